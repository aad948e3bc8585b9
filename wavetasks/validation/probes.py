"""The sites whose series are examined, alone and in pairs."""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Ints
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.numerics.indexing import Region, Window

PROBES_PER_TILE = 20  # at most: four anchors with four partners each

# Pairs lie this many radians of the peak wave apart. The near one tells direction best, and the
# far one spreading.
_PAIR_PHASES = (0.8, 2.5)
_MAX_NAMED_ANCHORS = 12
_MAX_PAIR_PHASE = 500  # beyond this the expected coherence is dear to compute

_SPOTS = 1024
# Multiples of these fill a cube evenly: the powers of 1/r, where r^4 = r + 1.
_SPOT_STEPS = 1.2207440846057595 ** -np.arange(1, 4)

Site = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pairs of probes with the same lag, in metres from the first to the second."""

    label: str
    lag_x: float
    lag_y: float
    first: Ints
    second: Ints


@dataclass(frozen=True, eq=False)
class Probes:
    y: Ints
    x: Ints
    anchors: int  # the probes before this index are spread evenly; the others are their partners
    pairs: list[Pairs]


def place_probes(ensemble: Ensemble, case: Case, region: Region, tile: tuple[int, ...]) -> Probes:
    """Probes in every tile of `region`. `tile` is a block's size along y and x."""
    if ensemble.recipe.by_channel:
        return Probes(np.zeros(len(region.x), int), np.array(region.x), len(region.x), [])
    place = _on_grid if ensemble.sites.spacing else _at_points
    anchors, links = place(ensemble, case, region, tile)
    partners = [site for pairs in links.values() for pair in pairs for site in pair]
    number = {site: index for index, site in enumerate(dict.fromkeys([*anchors, *partners]))}
    classes = []
    for label, pairs in links.items():
        x, y = ensemble.sites.position(*np.array(pairs[0]).T)
        lag_x, lag_y = float(x[1] - x[0]), float(y[1] - y[0])
        if math.hypot(lag_x, lag_y) * case.wavenumber[-1] <= _MAX_PAIR_PHASE:
            first, second = np.array([(number[a], number[b]) for a, b in pairs]).T
            classes.append(Pairs(label, lag_x, lag_y, first, second))
    rows, columns = np.array(list(number)).T
    return Probes(rows, columns, len(anchors), classes)


Links = dict[str, list[tuple[Site, Site]]]


def _spread(indices: range, tile: int, fewest: int) -> list[int]:
    """The middle of each tile, or of each of `fewest` equal parts if there are fewer tiles."""
    step = tile if len(indices) > (fewest - 1) * tile else math.ceil(len(indices) / fewest)
    parts = (indices[start : start + step] for start in range(0, len(indices), step))
    return [part[len(part) // 2] for part in parts]


def _on_grid(
    ensemble: Ensemble, case: Case, region: Region, tile: tuple[int, ...]
) -> tuple[list[Site], Links]:
    extents = region.y, region.x
    rows, columns = (_spread(each, size, 2) for each, size in zip(extents, tile, strict=True))
    anchors = [(y, x) for y in rows for x in columns]
    links: Links = defaultdict(list)

    def link(label: str, site: Site, axis: int, start: int, cells: int) -> None:
        a, b = ((at, site[1]) if axis == 0 else (site[0], at) for at in (start, start + cells))
        if (a, b) not in links[label]:
            links[label].append((a, b))

    for axis, (extent, step) in enumerate(zip(extents, ensemble.sites.spacing or (), strict=True)):
        name = "yx"[axis]
        wanted = (round(phase / (case.sea.peak_wavenumber * step)) for phase in _PAIR_PHASES)
        for cells in sorted({min(max(1, each), len(extent) - 1) for each in wanted} - {0}):
            for site in anchors:
                start = min(site[axis], extent[-1] - cells)
                link(f"{cells * step:g} m along {name}", site, axis, start, cells)
        # Different tasks wrote the two sides of a seam.
        for index, seam in enumerate(extent[tile[axis] :: tile[axis]]):
            site = anchors[index * (len(columns) + 1) % len(anchors)]
            link(f"across seams in {name}", site, axis, seam - 1, 1)
    return anchors, links


def _at_points(
    ensemble: Ensemble, case: Case, region: Region, tile: tuple[int, ...]
) -> tuple[list[Site], Links]:
    """Each anchor is paired with the point whose distance from it best shows direction."""
    names = [point.name for point in ensemble.recipe.points or ()]
    columns = _spread(region.x, tile[1], _MAX_NAMED_ANCHORS)
    x, y = ensemble.sites.position(np.zeros(len(region.x), int), np.array(region.x))
    links: Links = {}
    for anchor in columns if len(region.x) > 1 else ():
        here = anchor - region.x.start
        phase = np.hypot(x - x[here], y - y[here]) * case.sea.peak_wavenumber
        misfit = np.abs(np.log(np.maximum(phase, 1e-9) / _PAIR_PHASES[0]))
        misfit[here] = np.inf
        a, b = sorted([anchor, region.x[int(misfit.argmin())]])
        links[f"from {names[a]} to {names[b]}"] = [((0, a), (0, b))]
    return [(0, column) for column in columns], links


def clip_spots(ensemble: Ensemble, case: Case, window: Window) -> Ints:
    """Small boxes spread over a window, as indices of (corner, spot, time or y or x).

    A box spans a fifth of the peak period and wavelength, or half the window if that is less.
    """
    # Their theory costs the square of their number, and many cases make up for few spots.
    sites, count = ensemble.sites, _SPOTS if len(ensemble.cases) <= 16 else _SPOTS // 8
    wanted = 0.2 / case.sea.peak, *[0.4 * np.pi / case.sea.peak_wavenumber] * 2
    sizes = zip(wanted, (case.lattice.step, *(sites.spacing or (0, 0))), window.shape, strict=True)
    box = [min(max(1, round(lag / step)), size // 2) if step else 0 for lag, step, size in sizes]
    room = np.subtract(window.shape, box)
    if room.prod() <= count:
        spots = np.indices(room.tolist()).reshape(3, -1).T
    else:
        spots = ((0.5 + np.outer(np.arange(count), _SPOT_STEPS)) % 1 * room).astype(int)
    corners = np.array(list(itertools.product(*(sorted({0, side}) for side in box))))
    return np.asarray(corners[:, None] + spots + [indices.start for indices in window])
