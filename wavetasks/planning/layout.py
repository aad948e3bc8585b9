"""How an ensemble is cut into chunks, blocks and frequency bands.

A *chunk* is what the store keeps as one object. A *block* is a box of whole chunks that one task
makes and writes. A layout depends on the recipe alone, never on the cluster, so any run can resume
any other.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.kernels.costs import MAX_BLOCK
from wavetasks.kernels.space_nufft import FRAME_PATCH
from wavetasks.methods.model import Cost, Splits
from wavetasks.methods.registry import method_of
from wavetasks.numerics.indexing import Region, even_part
from wavetasks.planning.packing import packing_steps
from wavetasks.text import byte_size

Shape = tuple[int, ...]  # along (case, member, time, y, x)
CASE, MEMBER, TIME, Y, X = range(5)

# Sizes in values of 4 bytes.
_CHUNK = 2**20
_SMALL_CHUNK = 2**18  # for chunks that suit one way of reading, or that small members share
_SMALL_BLOCK = 2**22  # a block grows to this size, to keep the ledger short

_STREAMED_SAMPLES = 2**16  # in a block of filtered noise: far more than a filter remembers
_BLOCK_SECONDS = 1.0  # members share a block until it takes this long


@dataclass(frozen=True)
class Layout:
    """The sizes of an ensemble's parts. The field names are stored keys."""

    shape: Shape
    chunk: Shape
    block: Shape
    bands: int  # of each case
    streamed: bool = False  # validation reads one block in time, and not whole records
    steps: dict[str, float] = field(default_factory=dict)  # of each variable, if packed as int16
    sequential: bool = False  # a block goes on from the one before it in time

    def __post_init__(self) -> None:
        # Two writers in one chunk lose data without an error.
        for size, chunk, block in zip(self.shape, self.chunk, self.block, strict=True):
            if block % chunk and block < size:
                raise ValueError(f"blocks of {self.block} would split chunks of {self.chunk}")

    @property
    def counts(self) -> Shape:
        """The number of blocks along each dimension."""
        sizes = zip(self.shape, self.block, strict=True)
        return tuple(math.ceil(size / block) for size, block in sizes)

    @property
    def blocks(self) -> int:
        return math.prod(self.counts)

    @property
    def chain_length(self) -> int:
        """How many consecutive blocks one task must make in order. They form a *chain*."""
        return self.counts[TIME] if self.sequential else 1

    def region(self, block: int) -> Region:
        """Return the indices of a block. Blocks are numbered in C order."""
        axes = zip(np.unravel_index(block, self.counts), self.block, self.shape, strict=True)
        return Region(*(range(size)[n * step : (n + 1) * step] for n, step, size in axes))

    def block_at(self, region: Region) -> int:
        """Return the number of the block in which a region begins."""
        place = [indices.start // step for indices, step in zip(region, self.block, strict=True)]
        return int(np.ravel_multi_index(place, self.counts))


def lay_out(ensemble: Ensemble) -> Layout:
    """Return the layout of an ensemble.

    Raises:
        InputError: The chunks that the recipe asks for are too large, or int16 is too coarse.
    """
    method, shape = method_of(ensemble), ensemble.whole.shape
    splits, cost = method.splits(ensemble), method.cost(ensemble)
    chunk = _chunk(ensemble, splits)
    if math.prod(chunk) > MAX_BLOCK:
        raise InputError(
            f"output.chunks: one chunk would hold {byte_size(4 * math.prod(chunk))}, more than "
            f"the limit of {byte_size(4 * MAX_BLOCK)}. Choose smaller chunks."
        )
    smallest = chunk
    if method.delivers(ensemble).by_channel:
        # Channels are made together and judged together.
        smallest = (*chunk[:X], chunk[X] * math.ceil(shape[X] / chunk[X]))
    if splits.sequential:
        smallest = _whole_frames(chunk, shape)
    if splits.streamed:
        limit = max(_CHUNK, _STREAMED_SAMPLES * math.prod(smallest) // chunk[TIME])
        block = _grown(smallest, shape, (TIME, MEMBER), limit)
    else:
        block = _block(ensemble, smallest, splits, cost)
    steps = packing_steps(ensemble)
    return Layout(shape, chunk, block, cost.bands, splits.streamed, steps, splits.sequential)


def _whole_frames(chunk: Shape, shape: Shape) -> Shape:
    """Return the smallest box of chunks that holds whole frames."""
    sides = zip(chunk[Y:], shape[Y:], strict=True)
    box = (*chunk[:Y], *(side * math.ceil(size / side) for side, size in sides))
    if math.prod(box) > MAX_BLOCK:
        raise InputError(
            f"output.chunks: this method makes whole frames in order, and with these chunks a task "
            f"would hold {byte_size(4 * math.prod(box))} of them. Use chunks: frames, or at most "
            f"{max(1, MAX_BLOCK // math.prod(box[Y:])):,} samples of one member in a chunk."
        )
    return box


def _block(ensemble: Ensemble, smallest: Shape, splits: Splits, cost: Cost) -> Shape:
    shape = ensemble.whole.shape
    # First take in what the kernel makes in one go, so that none of its work is thrown away.
    if splits.frames:
        one_frame_patch = (*shape[:Y], min(shape[Y], FRAME_PATCH), min(shape[X], FRAME_PATCH))
        block = _grown(smallest, one_frame_patch, (X, Y), MAX_BLOCK)
    else:
        block = _grown(smallest, shape, (TIME,), MAX_BLOCK)
    if splits.patch:
        block = _grown(block, (*shape[:Y], *splits.patch), (X, Y), MAX_BLOCK)
    block = _grown(block, shape, (TIME, X, Y), _SMALL_BLOCK)

    # Members that take long to make stay apart, so that workers can share them.
    member_seconds = cost.member_seconds * len(ensemble.layers)
    values_per_block = int(math.prod(shape[TIME:]) * _BLOCK_SECONDS / member_seconds)
    block = _grown(block, shape, (MEMBER, CASE), min(_SMALL_BLOCK, values_per_block))

    if splits.preferred_block:
        held_per_sample = max(1, cost.held_per_record / block[TIME])
        block = _grown(block, shape, (X, Y, MEMBER), int(splits.preferred_block / held_per_sample))
    return block


def _chunk(ensemble: Ensemble, splits: Splits) -> Shape:
    """Return the chunk that the recipe asks for, with any size that it leaves open filled in."""
    cases, members, samples, _, _ = ensemble.whole.shape
    asked = ensemble.recipe.output.chunks
    y, x = _chunk_tile(ensemble, splits)
    room = _SMALL_CHUNK if asked.read_by == "frames" else _CHUNK
    if splits.sequential and asked.read_by != "series":
        room = min(room, _SMALL_BLOCK * y * x // ensemble.sites.count)  # a block has whole frames
    time = min(samples, asked.time or even_part(samples, room // (y * x)))

    # Small members share a chunk: a store of many tiny objects is slow to write and to read.
    values_per_site = time
    if not splits.frames:
        values_per_site = max(samples, 2 * len(ensemble.slowest_case.lattice.indices))
    sharing = _SMALL_CHUNK // (values_per_site * y * x)
    case = min(cases, asked.case or max(1, sharing // members))
    return case, min(members, asked.member or max(1, sharing)), time, y, x


def _chunk_tile(ensemble: Ensemble, splits: Splits) -> tuple[int, int]:
    """Return the rows and columns of a chunk."""
    _, _, samples, ny, nx = ensemble.whole.shape
    asked = ensemble.recipe.output.chunks
    if splits.frames and not asked.read_by:
        return min(ny, asked.y or FRAME_PATCH), min(nx, asked.x or FRAME_PATCH)

    sites = splits.tile_sites
    if asked.read_by == "frames":
        sites = _CHUNK
    elif asked.read_by == "series":
        sites = max(1, _SMALL_CHUNK // samples)
    rows = min(ny, asked.y or math.isqrt(sites))
    x = min(nx, asked.x or asked.point or asked.channel or even_part(nx, sites // rows))
    return min(ny, asked.y or even_part(ny, sites // x)), x


def _grown(box: Shape, reach: Shape, axes: Shape, limit: int) -> Shape:
    """Return `box` multiplied along each of `axes` in turn, up to `reach` and `limit` values."""
    grown = list(box)
    for axis in axes:
        factor = math.ceil(reach[axis] / grown[axis])
        if math.prod(grown) // grown[axis] * reach[axis] > limit:
            factor = even_part(factor, limit // math.prod(grown))
        grown[axis] *= factor
    return tuple(grown)
