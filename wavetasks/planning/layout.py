"""How an ensemble is cut into chunks, blocks and frequency bands.

A layout depends on the recipe alone, never on the cluster, so any run can resume any other.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.errors import InputError
from wavetasks.kernels.choice import (
    FRAME_PATCH,
    MAX_BLOCK,
    bound_tile,
    likely_ranks,
    made_in_frames,
    member_seconds,
    tile_sites,
)
from wavetasks.numerics.indexing import Region, even_part
from wavetasks.planning.packing import packing_steps
from wavetasks.spectra.lattice import Lattice
from wavetasks.spectra.spreading import QUANTILE_LEVELS
from wavetasks.text import byte_size

Shape = tuple[int, ...]  # along (case, member, time, y, x)
_CASE, _MEMBER, _TIME, _Y, _X = range(5)

# In values of 4 bytes.
_CHUNK = 2**20
_SMALL_BLOCK = 2**22  # a block grows to this size, to keep the ledger short
_STREAMED_SAMPLES = 2**16  # far more than a filter remembers

_BLOCK_SECONDS = 1.0
_BAND_BYTES = 64 * 2**20
_BAND_WAVES = 1024


@dataclass(frozen=True)
class Layout:
    shape: Shape
    chunk: Shape
    block: Shape
    bands: int  # of each case
    streamed: bool = False  # validation reads one block in time, and not whole records
    steps: dict[str, float] = field(default_factory=dict)  # by variable, if packed

    def __post_init__(self) -> None:
        # Two writers in one chunk lose data without an error.
        for size, chunk, block in zip(self.shape, self.chunk, self.block, strict=True):
            if block % chunk and block < size:
                raise ValueError(f"blocks of {self.block} would split chunks of {self.chunk}")

    @property
    def counts(self) -> Shape:
        """Blocks along each dimension."""
        return tuple(-(-size // block) for size, block in zip(self.shape, self.block, strict=True))

    @property
    def blocks(self) -> int:
        return math.prod(self.counts)

    def region(self, block: int) -> Region:
        places = zip(np.unravel_index(block, self.counts), self.block, self.shape, strict=True)
        return Region(*(range(size)[at * step : (at + 1) * step] for at, step, size in places))

    def band(self, case: Case, band: int) -> Lattice:
        indices = case.lattice.indices
        start, stop = (len(indices) * edge // self.bands for edge in (band, band + 1))
        return case.lattice.part(indices[start:stop])


def lay_out(ensemble: Ensemble) -> Layout:
    shape, case = ensemble.whole.shape, ensemble.extreme_cases[0]
    frames = made_in_frames(ensemble, case)
    chunk = _chunk(ensemble, frames)
    if math.prod(chunk) > MAX_BLOCK:
        raise InputError(
            f"output.chunks: one chunk would hold {byte_size(4 * math.prod(chunk))}, more than "
            f"the limit of {byte_size(4 * MAX_BLOCK)}. Choose smaller chunks."
        )
    least = chunk
    if ensemble.recipe.by_channel:
        # Channels are made together and judged together.
        least = (*chunk[:_X], chunk[_X] * math.ceil(shape[_X] / chunk[_X]))
    if streamed := ensemble.recipe.streamed:
        limit = max(_CHUNK, _STREAMED_SAMPLES * math.prod(least) // chunk[_TIME])
        block, bands = _grown(least, shape, (_TIME, _MEMBER), limit), 1
    else:
        block, bands = _block(ensemble, case, least, frames), _band_count(ensemble)
    return Layout(shape, chunk, block, bands, streamed, packing_steps(ensemble))


def _block(ensemble: Ensemble, case: Case, least: Shape, frames: bool) -> Shape:
    shape = ensemble.whole.shape
    # First take in what the kernel makes in one go, so that none of its work is thrown away.
    reach = (*shape[:_Y], *(min(side, FRAME_PATCH) for side in shape[_Y:]))
    block = _grown(least, reach, (_X, _Y) if frames else (_TIME,), MAX_BLOCK)
    if case.n_interacting and not frames and (tile := bound_tile(ensemble, case)):
        block = _grown(block, (*shape[:_Y], *tile), (_X, _Y), MAX_BLOCK)
    block = _grown(block, shape, (_TIME, _X, _Y), _SMALL_BLOCK)
    # Members that are dear to make or have many layers stay apart, so that workers can share them.
    seconds = member_seconds(ensemble, case) * len(ensemble.layers)
    worth = int(math.prod(shape[_TIME:]) * _BLOCK_SECONDS / seconds)
    block = _grown(block, shape, (_MEMBER, _CASE), min(_SMALL_BLOCK, worth))
    if ensemble.recipe.method.kind == "cholesky":
        # Every block reads all factors, so few large blocks are cheapest. Its spectra, over the
        # whole repeat period, may be larger than its samples.
        spare = max(1, 2 * len(case.lattice.indices) / block[_TIME])
        block = _grown(block, shape, (_X, _Y, _MEMBER), int(_cholesky_block(ensemble) / spare))
    return block


def _cholesky_block(ensemble: Ensemble) -> int:
    """A block about as large as the factors spends more time on sums than on reading them."""
    return min(MAX_BLOCK, max(_SMALL_BLOCK, factor_bytes(ensemble) // 8))


def _chunk(ensemble: Ensemble, frames: bool) -> Shape:
    _, _, samples, ny, nx = shape = ensemble.whole.shape
    asked = ensemble.recipe.output.chunks
    longest = max(samples, 2 * len(ensemble.extreme_cases[0].lattice.indices))
    sites = FRAME_PATCH**2 if frames else tile_sites(ensemble, ensemble.extreme_cases[0])
    if asked.read_by == "frames":
        sites = _CHUNK
    elif asked.read_by == "series":
        sites = max(1, _CHUNK // 4 // samples)
    x = (
        asked.x
        or asked.point
        or asked.channel
        or even_part(nx, sites // min(ny, asked.y or math.isqrt(sites)))
    )
    y = asked.y or even_part(ny, sites // min(x, nx))
    if frames and not asked.read_by:
        y, x = asked.y or min(ny, FRAME_PATCH), asked.x or min(nx, FRAME_PATCH)
    y, x = min(y, ny), min(x, nx)
    room = _CHUNK // 4 if asked.read_by == "frames" else _CHUNK
    time = min(samples, asked.time or even_part(samples, room // (y * x)))
    # Small members share a chunk: a store of many tiny objects is slow to write and to read.
    sharing = _CHUNK // 4 // (max(time, 1 if frames else longest) * y * x)
    members = min(shape[_MEMBER], asked.member or max(1, sharing))
    return min(shape[_CASE], asked.case or max(1, sharing // shape[_MEMBER])), members, time, y, x


def _grown(box: Shape, reach: Shape, axes: Shape, limit: int) -> Shape:
    """`box` multiplied along each of `axes` in turn, up to `reach` and `limit` values."""
    grown = list(box)
    for axis in axes:
        steps = math.ceil(reach[axis] / grown[axis])
        if math.prod(grown) // grown[axis] * reach[axis] <= limit:
            grown[axis] *= steps
        else:
            grown[axis] *= even_part(steps, limit // math.prod(grown))
    return tuple(grown)


def factor_bytes(ensemble: Ensemble) -> int:
    """An upper estimate, for one case."""
    case = ensemble.extreme_cases[0]
    if ensemble.recipe.method.kind == "cholesky":
        return int(likely_ranks(ensemble, case).sum()) * ensemble.sites.count * 8
    if not ensemble.recipe.has_waves:
        return 8 * len(case.lattice.indices) * ensemble.sites.count**2
    # The other cases may have longer tables of directions, and each band repeats a row.
    systems = len(case.sea.systems)
    rows = 2 * max(map(_direction_rows, ensemble.extreme_cases)) + systems * _band_count(ensemble)
    return 24 * systems * len(case.lattice.indices) + 8 * rows * len(QUANTILE_LEVELS)


def _direction_rows(case: Case) -> int:
    freq = case.lattice.freq[:: math.ceil(len(case.lattice.indices) / _BAND_WAVES)]
    return sum(len(system.spreading.quantiles(freq)[0]) for system in case.sea.systems)


def _band_count(ensemble: Ensemble) -> int:
    case = ensemble.extreme_cases[0]
    waves = len(case.lattice.indices)
    count = math.ceil(waves / _BAND_WAVES)
    if ensemble.recipe.method.kind == "cholesky":
        widest = int(likely_ranks(ensemble, case).max()) * ensemble.sites.count * 8
        count = max(count * (1 if case.joint else 4), math.ceil(waves * widest / _BAND_BYTES))
    return min(count, *(len(each.lattice.indices) for each in ensemble.extreme_cases))
