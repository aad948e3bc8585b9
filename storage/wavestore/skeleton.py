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

from wavestore.inputs import encode_measured
from wavestore.npz import encode_arrays
from wavestore.store import MEASURED, ROOT, TABLES, Store
from wavetasks.dataset import coordinates, dimensions, target_spectra, variable_attributes
from wavetasks.ensemble.model import Ensemble
from wavetasks.numerics.indexing import as_slice, spans
from wavetasks.planning.layout import Layout
from wavetasks.planning.packing import HOLE

# Their objects are not arrays. As groups they draw no warning from readers that list the root.
FOLDERS = ("ledger", "validation", "factors")


_TIME_CHUNK = 2**18  # a long record's times are never held at once
_COMPRESSORS = {
    "none": [],
    "lz4": [BloscCodec(cname="lz4", clevel=5, shuffle="shuffle")],
    "zstd": [BloscCodec(cname="zstd", clevel=3, shuffle="shuffle")],
}


def array_names(ensemble: Ensemble) -> list[str]:
    return [*dimensions(ensemble), *coordinates(ensemble, range(0))]


def skeleton(ensemble: Ensemble, layout: Layout) -> Iterator[tuple[str, bytes]]:
    """Each key and its content, without the root document."""
    objects: dict[str, Any] = {}
    root = _nodes(ensemble, layout, objects)
    yield MEASURED, encode_measured(ensemble.measured)
    yield TABLES, encode_arrays(ensemble.tables)
    for path, part, variable in _small_arrays(ensemble):
        array = root[path]
        if isinstance(array, zarr.Array):
            array.with_config({"write_empty_chunks": True})[part] = variable.values
        for key in [key for key in objects if not key.endswith(ROOT)]:
            yield key, objects.pop(key).to_bytes()
    yield from ((key, content.to_bytes()) for key, content in objects.items() if key != ROOT)


def _small_arrays(ensemble: Ensemble) -> Iterator[tuple[str, slice, xr.Variable]]:
    """Coordinates and targets by path, each with the part of its array that it fills."""
    targets = {f"target/{name}": each for name, each in target_spectra(ensemble).items()}
    for path, variable in (coordinates(ensemble, range(0)) | targets).items():
        if path != "time":
            yield path, slice(None), variable
    for part in spans(ensemble.whole.time, _TIME_CHUNK):
        yield "time", as_slice(part), coordinates(ensemble, part)["time"]


def _nodes(ensemble: Ensemble, layout: Layout, objects: dict[str, Any]) -> zarr.Group:
    """Every group and array, empty."""
    root = zarr.create_group(MemoryStore(objects), zarr_format=3)
    for name in (*FOLDERS, "target"):
        root.create_group(name)
    small = {path: variable for path, part, variable in _small_arrays(ensemble) if not part.start}
    for path, variable in small.items():
        kind = variable.dtype.kind
        root.create_array(
            path,
            shape=layout.shape[2] if path == "time" else variable.shape,
            chunks=variable.shape,
            dtype=str if kind == "O" else variable.dtype,
            fill_value={"f": math.nan, "i": -1, "O": ""}[kind],
            compressors=Crc32cCodec(),
            dimension_names=[str(dim) for dim in variable.dims],
            attributes=variable.attrs,
        )
    output = ensemble.recipe.output
    for name, dims in dimensions(ensemble).items():
        others = " ".join(
            key
            for key, each in small.items()
            if key not in dims and "/" not in key and set(each.dims) <= set(dims)
        )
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
            attributes={**variable_attributes(ensemble, name), "coordinates": others, **packing},
        )
    return root


def stored_shape(shape: tuple[Any, ...], dims: tuple[str, ...], level: Any) -> tuple[Any, ...]:
    """From values along (case, member, time, y, x), and one for z. Named points have no y."""
    if "y" not in dims:
        return (*shape[:3], shape[4])
    return (*shape[:3], level, *shape[3:]) if "z" in dims else shape


def node_metadata(store: Store) -> dict[str, Any]:
    """The stored metadata of every array and group, by path."""
    ensemble = store.ensemble
    targets = (f"target/{name}" for name in target_spectra(ensemble))
    paths = [*array_names(ensemble), *FOLDERS, "target", *targets]
    return {path: json.loads(store.location.get(f"{path}/{ROOT}") or b"") for path in paths}


def skeleton_faults(store: Store) -> list[str]:
    """Data under wrong coordinates or units is as wrong as wrong data."""
    ensemble, faults = store.ensemble, []
    objects: dict[str, Any] = {}
    _nodes(ensemble, store.layout, objects)
    for key, content in objects.items():
        if key != ROOT and _meaning(store.location.get(key)) != _meaning(content.to_bytes()):
            faults.append(f"the metadata of {key.removesuffix(f'/{ROOT}')} is missing or changed")
    for path, part, variable in _small_arrays(ensemble) if not faults else ():
        if not _holds(store, path, part, variable):
            faults.append(f"the values of {path} are missing or changed")
    return faults


def _meaning(metadata: bytes | None) -> Any:
    """What decides how stored numbers are read. Users may add other attributes."""
    try:
        node = json.loads(metadata or b"")
        attributes = node.get("attributes", {})
    except (ValueError, AttributeError):
        return None
    keys = ("node_type", "shape", "data_type", "chunk_grid", "dimension_names", "fill_value")
    decoding = ("units", "scale_factor", "add_offset", "_FillValue", "missing_value")
    return [node.get(key) for key in keys], [attributes.get(key) for key in decoding]


def _holds(store: Store, name: str, part: slice, variable: xr.Variable) -> bool:
    try:
        stored = np.asarray(store.array(name)[part])
    except ValueError:
        return False
    if variable.dtype.kind != "f":
        return bool(stored.tolist() == variable.values.tolist())
    # Another machine may round what is derived from the spectrum differently.
    slack = 1e-9 * np.abs(variable.values).max() + (
        2e-5 if name in ("from_direction", "fit_error") else 0
    )
    return bool(np.allclose(stored, variable.values, rtol=0, atol=slack))
