"""Files of arrays: npz and netCDF."""

import io
import math
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from wavetasks.arrays import Array
from wavetasks.errors import InputError
from wavetasks.readers.files import read_bytes, read_start
from wavetasks.text import byte_size

MAX_ARRAY_BYTES = 10**9

_CLASSIC = (b"CDF\x01", b"CDF\x02")
_NETCDF = (*_CLASSIC, b"CDF\x05", b"\x89HDF")


def read_npz(path: Path) -> dict[str, Array]:
    """The arrays that `numpy.savez` wrote. Sizes are checked before anything is unpacked."""
    try:
        read_start(path)
        with path.open("rb") as raw:
            source = io.BytesIO(read_bytes(path)) if raw.peek(2).startswith(b"\x1f\x8b") else raw
            with zipfile.ZipFile(source) as archive:
                names = archive.namelist()
                check_size(sum(_npy_size(archive, name, path) for name in names), path)
                return {name.removesuffix(".npy"): _read_npy(archive, name) for name in names}
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        ValueError,
        EOFError,
        OSError,
        RuntimeError,
        SyntaxError,
    ):
        raise InputError(
            f"{path}: not an npz file, or a damaged one. Write it with numpy.savez."
        ) from None


def _read_npy(archive: zipfile.ZipFile, name: str) -> Array:
    with archive.open(name) as file:
        return np.lib.format.read_array(file)


def _npy_size(archive: zipfile.ZipFile, name: str, path: Path) -> int:
    with archive.open(name) as file:
        first = np.lib.format.read_magic(file) == (1, 0)
        read = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
        shape, _, dtype = read(file)
    if dtype.hasobject:
        raise InputError(
            f"{path}: '{name.removesuffix('.npy')}' is pickled, and reading a pickle can run any "
            "code. Save plain arrays of numbers or text."
        )
    return abs(math.prod(shape)) * dtype.itemsize


def check_size(size: int, path: Path) -> None:
    if size > MAX_ARRAY_BYTES:
        raise InputError(
            f"{path}: its arrays take {byte_size(size)}, more than the limit of "
            f"{byte_size(MAX_ARRAY_BYTES)}. Cut out the part that you need."
        )


def is_netcdf(path: Path) -> bool:
    return read_start(path).startswith(_NETCDF)


def read_netcdf(path: Path, group: str | None = None) -> xr.Dataset:
    """One group, in memory, with missing values as NaN."""
    with open_netcdf(path) as groups:
        if (name := f"/{group or ''}") not in groups:
            raise InputError(f"{path}: no group '{group}'. It has {', '.join(groups)}.")
        return loaded(groups[name], path)


def loaded(dataset: xr.Dataset, path: Path) -> xr.Dataset:
    check_size(dataset.nbytes, path)
    axes = {dim: dataset.variables[dim].load() for dim in dataset.dims if dim in dataset.variables}
    return dataset.compute().assign_coords(axes)


@contextmanager
def open_netcdf(path: Path) -> Iterator[dict[str, xr.Dataset]]:
    """Every group by its path, unread, so that a part of a large file can be `loaded`."""
    start = read_start(path)
    if not start.startswith(_NETCDF):
        raise InputError(f"{path}: not a netCDF file. Check the path.")
    with path.open("rb") as file:
        zipped = not file.read(4).startswith(_NETCDF)
    groups: dict[str, xr.Dataset] = {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about other people's attributes
            groups = _open_groups(read_bytes(path) if zipped else path, start.startswith(_CLASSIC))
    except InputError:
        raise
    except Exception as error:  # each library beneath has its own kinds
        raise _damaged(path, error) from None
    try:
        yield groups
    except (OSError, RuntimeError) as error:
        raise _damaged(path, error) from None
    finally:
        for dataset in groups.values():
            dataset.close()


def _open_groups(source: Path | bytes, classic: bool) -> dict[str, xr.Dataset]:
    # Indexes would be read at once, whatever their size.
    options: dict[str, Any] = {"decode_timedelta": False, "create_default_indexes": False}
    if classic:
        # SciPy notices a file that is cut short. The netCDF library reads zeros in its place.
        file = source if isinstance(source, Path) else io.BytesIO(source)
        return {"/": xr.open_dataset(file, engine="scipy", **options)}
    return xr.open_groups(source, engine="netcdf4", **options)


def _damaged(path: Path, error: Exception) -> InputError:
    cause = str(getattr(error, "strerror", None) or error)[:120]
    return InputError(f"{path}: the netCDF file is damaged or cut short ({cause}). Fetch it again.")
