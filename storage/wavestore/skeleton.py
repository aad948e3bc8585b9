"""Everything in a store that follows from the recipe at once: metadata, coordinates, targets."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import Crc32cCodec
from zarr.storage import MemoryStore

from wavestore.ensemble import MEASURED, ROOT, Ensemble
from wavestore.measured import encode_measured
from wavetasks.dataset import ATTRIBUTES, coordinates, dimensions, target_spectra
from wavetasks.job import Job
from wavetasks.planning.layout import Layout

# Their objects are not arrays. As groups they draw no warning from readers that list the root.
FOLDERS = ("ledger", "validation", "factors")


def skeleton(job: Job, layout: Layout) -> dict[str, bytes]:
    """By key, without the root document."""
    objects: dict[str, Any] = {}
    root = zarr.create_group(MemoryStore(objects), zarr_format=3)
    coords = coordinates(job)
    _add_small_arrays(root, coords)
    _add_small_arrays(root.create_group("target"), target_spectra(job))
    for name in FOLDERS:
        root.create_group(name)
    for name, dims in dimensions(job).items():
        others = " ".join(
            key for key, each in coords.items() if key not in dims and set(each.dims) <= set(dims)
        )
        root.create_array(
            name,
            shape=stored_shape(layout.shape, dims, len(job.recipe.heights)),
            chunks=stored_shape(layout.chunk, dims, 1),
            dtype="float32",
            fill_value=math.nan,
            compressors=Crc32cCodec(),
            dimension_names=dims,
            attributes={**ATTRIBUTES[name], "coordinates": others},
        )
    del objects[ROOT]
    encoded = {key: content.to_bytes() for key, content in objects.items()}
    return encoded | {MEASURED: encode_measured(job.measured)}


def stored_shape(shape: tuple[Any, ...], dims: tuple[str, ...], level: Any) -> tuple[Any, ...]:
    """From values along (case, member, time, y, x), and one for z. Named points have no y."""
    if "point" in dims:
        return (*shape[:3], shape[4])
    return (*shape[:3], level, *shape[3:]) if "z" in dims else shape


def _add_small_arrays(group: zarr.Group, variables: Mapping[str, xr.Variable]) -> None:
    for name, variable in variables.items():
        kind = variable.dtype.kind
        array = group.create_array(
            name,
            shape=variable.shape,
            chunks=variable.shape,
            dtype=str if kind == "O" else variable.dtype,
            fill_value={"f": math.nan, "i": -1, "O": ""}[kind],
            compressors=Crc32cCodec(),
            dimension_names=[str(dim) for dim in variable.dims],
            attributes=variable.attrs,
            config={"write_empty_chunks": True},
        )
        array[...] = variable.values


def node_metadata(ensemble: Ensemble) -> dict[str, Any]:
    """The stored metadata of every array and group, by path."""
    job = ensemble.job
    targets = (f"target/{name}" for name in target_spectra(job))
    paths = [*dimensions(job), *coordinates(job), *FOLDERS, "target", *targets]
    return {path: json.loads(ensemble.location.get(f"{path}/{ROOT}") or b"") for path in paths}


def skeleton_faults(ensemble: Ensemble) -> list[str]:
    """Data under wrong coordinates or units is as wrong as wrong data."""
    job, faults = ensemble.job, []
    for key, content in skeleton(job, ensemble.layout).items():
        path = key.removesuffix(f"/{ROOT}")
        if path != key and _meaning(ensemble.location.get(key)) != _meaning(content):
            faults.append(f"the metadata of {path} is missing or changed")
    targets = {f"target/{name}": each for name, each in target_spectra(job).items()}
    for name, variable in (coordinates(job) | targets).items() if not faults else ():
        if not _holds(ensemble, name, variable):
            faults.append(f"the values of {name} are missing or changed")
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


def _holds(ensemble: Ensemble, name: str, variable: xr.Variable) -> bool:
    try:
        stored = np.asarray(ensemble.array(name)[...])
    except ValueError:
        return False
    if variable.dtype.kind != "f":
        return bool(stored.tolist() == variable.values.tolist())
    # Another machine may round what is derived from the spectrum differently.
    slack = 1e-9 * np.abs(variable.values).max() + (1e-5 if name == "from_direction" else 0)
    return bool(np.allclose(stored, variable.values, rtol=0, atol=slack))
