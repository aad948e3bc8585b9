"""The part of a store that is asked for, and how it is read in pieces."""

import itertools
import math
import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

import wavestore
from wavestore.store import open_store
from wavetasks.arrays import Array
from wavetasks.dataset import ATTRIBUTES
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.recipe.fields import FIELD_GROUPS
from wavetasks.text import suggestion

PIECE_VALUES = 2**22
SITE_DIMS = ("point", "channel")


@dataclass(frozen=True)
class Choice:
    """As typed. An empty one stands for all."""

    cases: Sequence[str] = ()
    members: Sequence[str] = ()
    points: Sequence[str] = ()
    fields: Sequence[str] = ()
    start: float = 0.0  # s
    stop: float = math.inf


@dataclass(frozen=True, eq=False)
class Selection:
    """Lazy data. Chosen nodes of a grid have become points."""

    url: str
    ensemble: Ensemble
    data: xr.Dataset
    choice: Choice

    @property
    def step(self) -> float:
        return self.ensemble.recipe.time.step

    @property
    def site_dim(self) -> str | None:
        """None for a whole grid."""
        return next((dim for dim in SITE_DIMS if dim in self.data.dims), None)

    @property
    def moves(self) -> bool:
        return "speed" in self.data.coords and bool(self.data["speed"].any())

    def refuse_field_choice(self, reason: str) -> None:
        if self.choice.fields:
            raise InputError(f"--field: {reason}. Leave it out.")

    def realizations(self) -> list[tuple[int, int]]:
        """Each case with each member."""
        return list(
            itertools.product(*(self.data[dim].values.tolist() for dim in ("case", "member")))
        )


def select(url: str, choice: Choice) -> Selection:
    data = wavestore.open(url)
    data = data.assign_coords(data.coords.to_dataset().compute(scheduler="synchronous").coords)
    for dim, words in (("case", choice.cases), ("member", choice.members)):
        data = data.isel({dim: _indices(words, dim, data.sizes[dim])}) if words else data
    time, slack = data["time"].values, 1e-9 * (1 + data["time"].values[-1])
    inside = np.flatnonzero((time >= choice.start - slack) & (time < choice.stop - slack))
    if not len(inside):
        raise InputError(
            f"no sample lies between --start and --stop. Choose from 0 to {time[-1]:g} s."
        )
    data = data.isel(time=slice(inside[0], inside[-1] + 1))
    data = _at_points(data, choice.points) if choice.points else data
    return Selection(url, open_store(url).ensemble, data[_fields(data, choice.fields)], choice)


def _indices(words: Sequence[str], noun: str, count: int) -> list[int]:
    found: set[int] = set()
    for word in (part.strip() for each in words for part in each.split(",")):
        match = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", word)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span or span.stop > count:
            raise InputError(
                f"--{noun} {word}: the store has no such {noun}. Choose from 0 to {count - 1}, "
                "as in 0 or 0,2 or 0-3."
            )
        found.update(span)
    return sorted(found)


def _fields(data: xr.Dataset, words: Sequence[str]) -> list[str]:
    stored = [str(name) for name in data.data_vars if "time" in data[name].dims]
    names = [name for word in words for name in FIELD_GROUPS.get(word, [word])]
    for name in names:
        if name not in stored:
            raise InputError(f"--field {name}: not in the store. {suggestion(name, stored)}.")
    return list(dict.fromkeys(names)) or sorted(
        stored, key=lambda name: (name != "elevation", name)
    )


def _at_points(data: xr.Dataset, words: Sequence[str]) -> xr.Dataset:
    for dim in SITE_DIMS:
        if dim in data.dims:
            names = data[dim].values.tolist()
            if unknown := [word for word in words if word not in names]:
                hint = suggestion(unknown[0], names[:20])
                raise InputError(f"--point {unknown[0]}: the store has no such {dim}. {hint}.")
            return data.isel({dim: [names.index(word) for word in dict.fromkeys(words)]})
    nodes = list(dict.fromkeys(_node(data, word) for word in words))
    parts = [data.isel(x=column, y=row) for column, row in nodes]
    spatial = [name for name, array in data.data_vars.items() if "x" in array.dims]
    data = xr.concat(parts, "point", data_vars=spatial, coords=["x", "y"], compat="override")
    data = data.transpose(..., "point")
    names = [
        f"x{x:.10g}_y{y:.10g}" for x, y in zip(data["x"].values, data["y"].values, strict=True)
    ]
    return data.assign_coords(point=("point", np.array(names, object), ATTRIBUTES["point"]))


def _node(data: xr.Dataset, word: str) -> tuple[int, int]:
    try:
        x, y = map(float, word.split(","))
    except ValueError:
        raise InputError(f"--point {word}: on a grid, give x,y in metres, such as 0,0.") from None
    column, row = (int(np.abs(data[dim].values - at).argmin()) for dim, at in (("x", x), ("y", y)))
    nearest = float(data["x"][column]), float(data["y"][row])
    if not np.allclose(nearest, (x, y), rtol=1e-7, atol=1e-9):
        raise InputError(
            f"--point {word}: not a node of the grid, and values between nodes are not exact. "
            "The nearest is {:.10g},{:.10g}.".format(*nearest)
        )
    return column, row


def pieces(array: xr.DataArray) -> Iterator[dict[str, slice]]:
    """Regions of bounded size that cover an array. Each holds whole chunks."""
    runs, size = {}, math.prod(max(each) for each in array.chunks or ())
    for dim, lengths in reversed(list(array.variable.chunksizes.items())):
        joined = max(1, min(len(lengths), PIECE_VALUES // size))
        edges = np.cumsum([0, *lengths]).tolist()
        runs[str(dim)] = [
            slice(*each) for each in itertools.pairwise([*edges[:-1:joined], edges[-1]])
        ]
        size *= joined
    dims = list(map(str, array.dims))
    for region in itertools.product(*(runs[dim] for dim in dims)):
        yield dict(zip(dims, region, strict=True))


def values_of(array: xr.DataArray) -> Array:
    """Read here and one chunk at a time, whatever cluster is about. A hole stops the export."""
    remedy = "Run `wavetasks validate` on the store, and `wavetasks run` to mend it."
    try:
        values: Array = np.asarray(array.data.compute(scheduler="synchronous"))
    except (ValueError, KeyError, RuntimeError, OSError) as error:
        raise InputError(f"{array.name}: a chunk cannot be read ({error}). {remedy}") from None
    if np.isnan(values).any():
        raise InputError(f"{array.name}: a chunk is missing from the store. {remedy}")
    return values


def spilled(array: xr.DataArray, folder: Path) -> Array:
    """The values in a file without a name, to be read in an order that crosses the chunks."""
    if array.size <= PIECE_VALUES:
        return values_of(array)
    with tempfile.TemporaryFile(dir=folder) as file:
        values = np.memmap(file, array.dtype, "w+", shape=array.shape)
    for region in pieces(array):
        values[tuple(region.values())] = values_of(array.isel(region))
    return values
