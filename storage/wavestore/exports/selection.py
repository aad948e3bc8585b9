"""The part of a store that an export asks for, and reading it in pieces of bounded size."""

import itertools
import math
import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from wavestore import opening
from wavestore.arguments import grid_node
from wavestore.location import StoreUrl
from wavestore.store import open_store
from wavetasks.arrays import Array
from wavetasks.dataset.attributes import ATTRIBUTES
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.recipe.fields import FIELD_GROUPS
from wavetasks.text import suggestion

PIECE_VALUES = 2**22  # chosen: values read into memory at once
SITE_DIMS = ("point", "channel")
_MAX_SUGGESTED = 20  # chosen: names listed when a point is unknown
_TIME_TOLERANCE = 1e-9  # chosen, so that a typed time matches a stored one despite rounding


@dataclass(frozen=True)
class Choice:
    """The options that choose what to export, as the user typed them. An empty one means all.

    Attributes:
        cases, members: Indices and ranges, such as "0,2" or "0-3".
        points: Names of points or channels; on a grid, nodes as "x,y" in m.
        fields: Names of variables, or of groups of them.
        start, stop: The times to export, in s, from `start` up to but excluding `stop`.
        wide: Whether each member has its own columns in a table.
        labels: Whether a CSV file has the labels of the cases, and the variable in every heading.
        grid: Values for SeaState's grid, such as "NX=5,NY=3".
    """

    cases: Sequence[str] = ()
    members: Sequence[str] = ()
    points: Sequence[str] = ()
    fields: Sequence[str] = ()
    start: float = 0.0
    stop: float = math.inf
    wide: bool = False
    labels: bool = False
    grid: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Selection:
    """The chosen part of a store, not yet read.

    Attributes:
        url: Where the store is.
        ensemble: The description of the whole ensemble.
        data: The chosen variables. Chosen nodes of a grid lie along the dimension `point`.
        choice: The options that chose them.
        is_series: Whether this is the one site of a file that holds a single series.
        is_first_member: Whether no member before its own was chosen.
    """

    url: StoreUrl
    ensemble: Ensemble
    data: xr.Dataset
    choice: Choice
    is_series: bool = False
    is_first_member: bool = True

    @property
    def step(self) -> float:
        """The time between samples, in s."""
        return self.ensemble.recipe.time.step

    @property
    def site_dim(self) -> str | None:
        """The dimension of the sites, "point" or "channel"; None for a whole grid."""
        return next((dim for dim in SITE_DIMS if dim in self.data.dims), None)

    @property
    def moves(self) -> bool:
        """Whether any chosen point has a speed."""
        return "speed" in self.data.coords and bool(self.data["speed"].any())

    def refuse_field_choice(self, reason: str) -> None:
        """Raise InputError, giving the reason, if the user chose fields."""
        if self.choice.fields:
            raise InputError(f"--field: {reason}. Leave it out.")

    def realizations(self) -> list[tuple[int, int]]:
        """Return every chosen (case, member)."""
        cases = self.data["case"].values.tolist()
        members = self.data["member"].values.tolist()
        return list(itertools.product(cases, members))


def select(url: StoreUrl, choice: Choice) -> Selection:
    """Open a store and return the chosen part of it. Only coordinates are read.

    Raises:
        InputError: The store cannot be opened, or lacks something that was chosen.
    """
    data = opening.open(url)
    data = data.assign_coords(data.coords.to_dataset().compute(scheduler="synchronous").coords)
    for dim, words in (("case", choice.cases), ("member", choice.members)):
        if words:
            data = data.isel({dim: _parse_indices(words, dim, data.sizes[dim])})
    data = data.isel(time=_time_slice(data["time"].values, choice.start, choice.stop))
    if choice.points:
        data = _select_points(data, choice.points)
    ensemble = open_store(url).ensemble
    return Selection(url, ensemble, data[_variable_names(data, choice.fields)], choice)


def _time_slice(time: Array, start: float, stop: float) -> slice:
    """Return the samples with start <= time < stop."""
    tolerance = _TIME_TOLERANCE * (1 + time[-1])
    inside = np.flatnonzero((time >= start - tolerance) & (time < stop - tolerance))
    if not len(inside):
        raise InputError(
            f"no sample lies between --start and --stop. Choose from 0 to {time[-1]:g} s."
        )
    return slice(inside[0], inside[-1] + 1)


def _parse_indices(words: Sequence[str], dim: str, count: int) -> list[int]:
    """Return the sorted indices that options such as "0,2" and "0-3" name along a dimension."""
    indices: set[int] = set()
    for word in (part.strip() for option in words for part in option.split(",")):
        match = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", word)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span or span.stop > count:
            raise InputError(
                f"--{dim} {word}: the store has no such {dim}. Choose from 0 to {count - 1}, "
                "as in 0 or 0,2 or 0-3."
            )
        indices.update(span)
    return sorted(indices)


def _variable_names(data: xr.Dataset, words: Sequence[str]) -> list[str]:
    """Return the variables that `words` name, or else all series with the elevation first."""
    stored = [str(name) for name in data.data_vars if "time" in data[name].dims]
    names = [name for word in words for name in FIELD_GROUPS.get(word, [word])]
    for name in names:
        if name not in stored:
            raise InputError(f"--field {name}: not in the store. {suggestion(name, stored)}.")
    if names:
        return list(dict.fromkeys(names))
    return sorted(stored, key=lambda name: (name != "elevation", name))


def _select_points(data: xr.Dataset, words: Sequence[str]) -> xr.Dataset:
    """Return the data at the named points or channels, or at the given nodes of a grid."""
    for dim in SITE_DIMS:
        if dim in data.dims:
            names = data[dim].values.tolist()
            if unknown := [word for word in words if word not in names]:
                hint = suggestion(unknown[0], names[:_MAX_SUGGESTED])
                raise InputError(f"--point {unknown[0]}: the store has no such {dim}. {hint}.")
            return data.isel({dim: [names.index(word) for word in dict.fromkeys(words)]})
    return _nodes_as_points(data, words)


def _nodes_as_points(data: xr.Dataset, words: Sequence[str]) -> xr.Dataset:
    """Return the data at nodes of the grid along a new dimension `point`, named by position."""
    axes = data["x"].values, data["y"].values
    nodes = list(dict.fromkeys(tuple(grid_node(word, axes)) for word in words))
    parts = [data.isel(x=column, y=row) for column, row in nodes]
    spatial = [name for name, array in data.data_vars.items() if "x" in array.dims]
    data = xr.concat(parts, "point", data_vars=spatial, coords=["x", "y"], compat="override")
    data = data.transpose(..., "point")
    names = [
        f"x{x:.10g}_y{y:.10g}" for x, y in zip(data["x"].values, data["y"].values, strict=True)
    ]
    return data.assign_coords(point=("point", np.array(names, object), ATTRIBUTES["point"]))


def pieces(array: xr.DataArray) -> Iterator[dict[str, slice]]:
    """Yield regions of whole chunks that cover an array.

    Chunks are joined, along the last dimensions first, into at most `PIECE_VALUES` values.
    """
    slices: dict[str, list[slice]] = {}
    n_values = math.prod(max(lengths) for lengths in array.chunks or ())
    for dim, lengths in reversed(list(array.variable.chunksizes.items())):
        n_joined = max(1, min(len(lengths), PIECE_VALUES // n_values))
        chunk_edges = np.cumsum([0, *lengths]).tolist()
        edges = [*chunk_edges[:-1:n_joined], chunk_edges[-1]]
        slices[str(dim)] = [slice(start, stop) for start, stop in itertools.pairwise(edges)]
        n_values *= n_joined
    dims = list(map(str, array.dims))
    for region in itertools.product(*(slices[dim] for dim in dims)):
        yield dict(zip(dims, region, strict=True))


def values_of(array: xr.DataArray) -> Array:
    """Read an array in this process, one chunk at a time, even if a Dask cluster is active.

    Raises:
        InputError: A chunk is missing or damaged.
    """
    remedy = "Run `wavetasks validate` on the store, and `wavetasks run` to repair it."
    try:
        values: Array = np.asarray(array.data.compute(scheduler="synchronous"))
    except (ValueError, KeyError, RuntimeError, OSError) as error:
        raise InputError(f"{array.name}: a chunk cannot be read ({error}). {remedy}") from None
    if np.isnan(values).any():
        raise InputError(f"{array.name}: a chunk is missing from the store. {remedy}")
    return values


def buffered_values(array: xr.DataArray, folder: Path) -> Array:
    """Read an array for access in any order, without reading a chunk more than once.

    A large array is copied to a memory-mapped temporary file in `folder`, which has no name and
    is removed with the result.
    """
    if array.size <= PIECE_VALUES:
        return values_of(array)
    with tempfile.TemporaryFile(dir=folder) as file:
        values = np.memmap(file, array.dtype, "w+", shape=array.shape)
    for region in pieces(array):
        values[tuple(region.values())] = values_of(array.isel(region))
    return values
