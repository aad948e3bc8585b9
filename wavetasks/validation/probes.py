"""The sites whose series are examined, alone and in pairs.

*Anchors* are spread evenly over the tiles. Each has *partners* at set distances from it.
"""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Ints
from wavetasks.ensemble.model import Ensemble
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Region, Window, spans
from wavetasks.spectra.case import SeaCase

# Pairs lie this many radians of the peak wave apart, or 0.13 and 0.4 of its length. The near one
# tells direction best, and the far one spreading.
_PAIR_PHASES = (0.8, 2.5)
_MAX_PAIR_PHASE = 500  # of the shortest wave; beyond it the expected coherence is slow to compute
_MAX_NAMED_ANCHORS = 12

# The theory of spots costs the square of their number, and many cases make up for few spots.
_SPOTS, _SPOTS_OF_MANY_CASES, _MANY_CASES = 1024, 128, 16
_SPOT_SIZE = 0.2  # of the peak period and wavelength
# Multiples of these fill a cube evenly: the powers of 1/r, where r^4 = r + 1.
_SPOT_STEPS = 1.2207440846057595 ** -np.arange(1, 4)

Site = tuple[int, int]  # row and column
PairsByLabel = dict[str, list[tuple[Site, Site]]]


@dataclass(frozen=True, eq=False)
class ProbePairs:
    """Pairs of probes with the same lag, in metres from the first to the second."""

    label: str
    lag_x: float
    lag_y: float
    first: Ints
    second: Ints


@dataclass(frozen=True, eq=False)
class Probes:
    """The rows and columns of the probes: first the anchors, and then their partners."""

    y: Ints
    x: Ints
    anchors: int
    pairs: list[ProbePairs]


def probe_every_channel(region: Region) -> Probes:
    return Probes(np.zeros(len(region.x), int), np.array(region.x), len(region.x), [])


def place_probes(sites: Sites, case: SeaCase, region: Region, tile: tuple[int, ...]) -> Probes:
    """Return probes in every tile of `region`. `tile` is a block's size along y and x."""
    choose = _on_grid if sites.kind == "grid" else _at_points
    anchors, pairs_by_label = choose(sites, case, region, tile)
    paired = [site for pairs in pairs_by_label.values() for pair in pairs for site in pair]
    index_of = {site: index for index, site in enumerate(dict.fromkeys([*anchors, *paired]))}
    classes = []
    for label, pairs in pairs_by_label.items():
        x, y = sites.position(*np.array(pairs[0]).T)
        lag_x, lag_y = float(x[1] - x[0]), float(y[1] - y[0])
        if math.hypot(lag_x, lag_y) * case.wavenumber.max() <= _MAX_PAIR_PHASE:
            first, second = np.array([(index_of[a], index_of[b]) for a, b in pairs]).T
            classes.append(ProbePairs(label, lag_x, lag_y, first, second))
    rows, columns = np.array(list(index_of)).T
    return Probes(rows, columns, len(anchors), classes)


def _middles(indices: range, tile: int, fewest: int) -> list[int]:
    """Return the middle of each tile, or of `fewest` equal parts if there are fewer tiles."""
    size = tile if len(indices) > (fewest - 1) * tile else math.ceil(len(indices) / fewest)
    return [part[len(part) // 2] for part in spans(indices, size)]


def _on_grid(
    sites: Sites, case: SeaCase, region: Region, tile: tuple[int, ...]
) -> tuple[list[Site], PairsByLabel]:
    """Pair each anchor along both axes, and add pairs across the seams between tiles."""
    columns = _middles(region.x, tile[1], 2)
    anchors = [(row, column) for row in _middles(region.y, tile[0], 2) for column in columns]
    pairs: PairsByLabel = defaultdict(list)

    def add_pair(label: str, through: Site, axis: int, start: int, steps: int) -> None:
        row, column = through
        a, b = ((end, column) if axis == 0 else (row, end) for end in (start, start + steps))
        if (a, b) not in pairs[label]:
            pairs[label].append((a, b))

    axes = zip("yx", (region.y, region.x), sites.spacing or (), strict=True)
    for axis, (name, extent, spacing) in enumerate(axes):
        wanted = (round(phase / (case.sea.peak_wavenumber * spacing)) for phase in _PAIR_PHASES)
        for steps in sorted({min(max(1, steps), len(extent) - 1) for steps in wanted} - {0}):
            for anchor in anchors:
                start = min(anchor[axis], extent[-1] - steps)
                add_pair(
                    f"between points {steps * spacing:g} m apart in {name}",
                    anchor,
                    axis,
                    start,
                    steps,
                )
        # Different tasks wrote the two sides of a seam.
        for index, seam in enumerate(extent[tile[axis] :: tile[axis]]):
            anchor = anchors[index * (len(columns) + 1) % len(anchors)]
            add_pair(f"across the seams of blocks in {name}", anchor, axis, seam - 1, 1)
    return anchors, pairs


def _at_points(
    sites: Sites, case: SeaCase, region: Region, tile: tuple[int, ...]
) -> tuple[list[Site], PairsByLabel]:
    """Pair each anchor with the point whose distance from it best shows direction."""
    columns = _middles(region.x, tile[1], _MAX_NAMED_ANCHORS)
    anchors = [(0, column) for column in columns]
    pairs: PairsByLabel = {}
    if len(region.x) == 1:
        return anchors, pairs
    x, y = sites.position(np.zeros(len(region.x), int), np.array(region.x))
    for column in columns:
        here = column - region.x.start
        phase = np.hypot(x - x[here], y - y[here]) * case.sea.peak_wavenumber
        misfit = np.abs(np.log(np.maximum(phase, 1e-9) / _PAIR_PHASES[0]))
        misfit[here] = np.inf
        a, b = sorted([column, region.x[int(misfit.argmin())]])
        pairs[f"from {sites.names[a]} to {sites.names[b]}"] = [((0, a), (0, b))]
    return anchors, pairs


def clip_spots(ensemble: Ensemble, case: SeaCase, window: Window) -> Ints:
    """Return small boxes spread over a short record, as indices (corner, spot, time or y or x).

    A box spans a fifth of the peak period and wavelength, or half the window if that is less.
    """
    length = 2 * np.pi * _SPOT_SIZE / case.sea.peak_wavenumber
    wanted = _SPOT_SIZE / case.peak, length, length
    steps = case.lattice.step, *(ensemble.sites.spacing or (0, 0))
    box = [
        min(max(1, round(lag / step)), size // 2) if step else 0
        for lag, step, size in zip(wanted, steps, window.shape, strict=True)
    ]
    room = np.subtract(window.shape, box)
    count = _SPOTS if len(ensemble.cases) <= _MANY_CASES else _SPOTS_OF_MANY_CASES
    if room.prod() <= count:
        spots = np.indices(room.tolist()).reshape(3, -1).T
    else:
        spots = ((0.5 + np.outer(np.arange(count), _SPOT_STEPS)) % 1 * room).astype(int)
    corners = np.array(list(itertools.product(*(sorted({0, side}) for side in box))))
    return np.asarray(corners[:, None] + spots + [indices.start for indices in window])
