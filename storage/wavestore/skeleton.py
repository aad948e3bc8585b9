"""Everything in a store that follows from the recipe at once: metadata, coordinates, targets."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec
from zarr.storage import MemoryStore

from wavestore.drafts import ROOT
from wavestore.inputs import encode_inputs
from wavestore.store import Store
from wavetasks.dataset.coordinates import coordinates, dimensions, target_spectra
from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.numerics.indexing import as_slice, spans
from wavetasks.planning.packing import HOLE

# Their objects are not arrays. As groups they draw no warning from readers that list the root.
FOLDERS = ("ledger", "validation", "factors")


_TIME_CHUNK = 2**18  # a long record's times are never held at once
_COMPRESSORS = {
    "none": [],
    "lz4": [BloscCodec(cname="lz4", clevel=5, shuffle="shuffle")],
    "zstd": [BloscCodec(cname="zstd", clevel=3, shuffle="shuffle")],
}


# Another machine may round what is derived from the spectrum differently.
_RELATIVE_TOLERANCE = 1e-9
_ROUNDED_COORDINATES = {"from_direction": 2e-5, "fit_error": 2e-5}


def array_names(ensemble: Ensemble) -> list[str]:
    """Return the names of the variables and the coordinates."""
    return [*dimensions(ensemble), *coordinates(ensemble, range(0))]


def skeleton(ensemble: Ensemble, store: Store) -> Iterator[tuple[str, bytes]]:
    """Yield the key and the content of each object, except the root document."""
    objects: dict[str, Any] = {}
    root = _nodes(ensemble, store, objects)
    yield from encode_inputs(ensemble.inputs).items()
    for path, part, variable in _small_arrays(ensemble):
        array = root[path]
        if isinstance(array, zarr.Array):
            array.with_config({"write_empty_chunks": True})[part] = variable.values
        for key in [key for key in objects if not key.endswith(ROOT)]:
            yield key, objects.pop(key).to_bytes()
    yield from ((key, content.to_bytes()) for key, content in objects.items() if key != ROOT)


def _small_arrays(ensemble: Ensemble) -> Iterator[tuple[str, slice, xr.Variable]]:
    """Yield coordinates and targets by path, each with the part of its array that it fills."""
    targets = {f"target/{name}": values for name, values in target_spectra(ensemble).items()}
    for path, variable in (coordinates(ensemble, range(0)) | targets).items():
        if path != "time":
            yield path, slice(None), variable
    for part in spans(ensemble.whole.time, _TIME_CHUNK):
        yield "time", as_slice(part), coordinates(ensemble, part)["time"]


def _nodes(ensemble: Ensemble, store: Store, objects: dict[str, Any]) -> zarr.Group:
    """Create every group and array, empty, in `objects`, and return the root."""
    layout, first = store.layout, store.generations[0]
    root = zarr.create_group(MemoryStore(objects), zarr_format=3)
    for name in (*FOLDERS, "target"):
        root.create_group(name)
    small = {path: variable for path, part, variable in _small_arrays(ensemble) if not part.start}
    for path, variable in small.items():
        kind = variable.dtype.kind
        # An extension adds chunks, and leaves those that readers know as they are.
        chunks = dict(variable.sizes) | {"case": first.cases, "member": first.members}
        # The spectra of several cases have other cells than that of one, and so need other keys.
        has_new_cells = "cell" in variable.dims and first.cases == 1 < len(ensemble.cases)
        root.create_array(
            path,
            shape=layout.shape[2] if path == "time" else variable.shape,
            chunks=tuple(chunks[dim] for dim in variable.dims),
            chunk_key_encoding={"name": "default", "separator": "." if has_new_cells else "/"},
            dtype=str if kind == "O" else variable.dtype,
            fill_value={"f": math.nan, "i": -1, "O": ""}[kind],
            compressors=Crc32cCodec(),
            dimension_names=[str(dim) for dim in variable.dims],
            attributes=variable.attrs,
        )
    output = ensemble.recipe.output
    for name, dims in dimensions(ensemble).items():
        auxiliary = " ".join(
            path
            for path, coordinate in small.items()
            if path not in dims and "/" not in path and set(coordinate.dims) <= set(dims)
        )
        attributes = ensemble.variables[name].description.attributes()
        packing = {"scale_factor": layout.steps[name], "_FillValue": HOLE} if layout.steps else {}
        root.create_array(
            name,
            shape=stored_shape(layout.shape, dims, len(ensemble.recipe.heights)),
            chunks=stored_shape(layout.chunk, dims, 1),
            shards=stored_shape(layout.block, dims, 1) if output.shards else None,
            dtype=output.dtype,
            fill_value=HOLE if packing else math.nan,
            compressors=[*_COMPRESSORS[output.compression], Crc32cCodec()],
            dimension_names=dims,
            attributes={**attributes, "coordinates": auxiliary, **packing},
        )
    return root


def stored_shape(shape: tuple[Any, ...], dims: tuple[str, ...], level: Any) -> tuple[Any, ...]:
    """Arrange values along (case, member, time, y, x), and one `level` for z, to match `dims`."""
    if dims[-1] == "time":
        return shape[:3]
    if "y" not in dims:
        return (*shape[:3], shape[4])
    return (*shape[:3], level, *shape[3:]) if "z" in dims else shape


def node_metadata(store: Store) -> dict[str, Any]:
    """Return the stored metadata of every array and group, by path."""
    ensemble = store.ensemble
    targets = (f"target/{name}" for name in target_spectra(ensemble))
    paths = [*array_names(ensemble), *FOLDERS, "target", *targets]
    return {path: json.loads(store.location.get(f"{path}/{ROOT}") or b"") for path in paths}


def skeleton_faults(store: Store) -> list[str]:
    """Return what is wrong with the coordinates and units, which matter as much as the data."""
    ensemble, faults = store.ensemble, []
    objects: dict[str, Any] = {}
    _nodes(ensemble, store, objects)
    for key, content in objects.items():
        if key != ROOT and _meaning(store.location.get(key)) != _meaning(content.to_bytes()):
            faults.append(f"the metadata of {key.removesuffix(f'/{ROOT}')} is missing or changed")
    for path, part, variable in _small_arrays(ensemble) if not faults else ():
        if not _holds(store, path, part, variable):
            faults.append(f"the values of {path} are missing or changed")
    return faults


def changed_coordinates(store: Store, ensemble: Ensemble) -> list[str]:
    """Return the coordinates of a store's cases to which a larger ensemble gives other values."""
    cases = slice(store.layout.shape[0])
    return [
        name
        for name, variable in coordinates(ensemble, range(0)).items()
        if variable.dims == ("case",) and name in store.array_names
        if not _holds(store, name, cases, variable[cases])
    ]


def _meaning(metadata: bytes | None) -> Any:
    """Return what decides how stored numbers are read. Users may add other attributes."""
    try:
        node = json.loads(metadata or b"")
        attributes = node.get("attributes", {})
    except (ValueError, AttributeError):
        return None
    keys = ("node_type", "shape", "data_type", "chunk_grid", "dimension_names", "fill_value")
    decoding = ("units", "scale_factor", "add_offset", "_FillValue", "missing_value")
    return [node.get(key) for key in keys], [attributes.get(key) for key in decoding]


def _holds(store: Store, name: str, part: slice, variable: xr.Variable) -> bool:
    """Return whether a part of a stored array has the values of `variable`."""
    try:
        stored = np.asarray(store.array(name)[part])
    except InputError:
        raise  # refused access is no damage
    except ValueError:
        return False
    if variable.dtype.kind != "f":
        return bool(stored.tolist() == variable.values.tolist())
    tolerance = _RELATIVE_TOLERANCE * np.abs(variable.values).max() + _ROUNDED_COORDINATES.get(
        name, 0
    )
    return bool(np.allclose(stored, variable.values, rtol=0, atol=tolerance))
