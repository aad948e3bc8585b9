"""Read npz and netCDF files, checking the size of their arrays before loading them."""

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
from wavetasks.readers.files import (
    GZIP_SIGNATURE,
    ZIP_SIGNATURE,
    check_readable,
    read_bytes,
    read_start,
)
from wavetasks.text import byte_size

MAX_ARRAY_BYTES = 10**9
ROOT_GROUP = "/"

_CLASSIC_SIGNATURES = (b"CDF\x01", b"CDF\x02")
_NETCDF_SIGNATURES = (*_CLASSIC_SIGNATURES, b"CDF\x05", b"\x89HDF")
_MAX_FIRST_NAME_END = 300  # bytes into a zip archive
MAX_CAUSE_LENGTH = 120  # characters of a library's error that a message quotes

# What zipfile and NumPy raise for a file that is damaged or is not an npz file.
_NPZ_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    ValueError,
    EOFError,
    OSError,
    RuntimeError,
    SyntaxError,
)


def check_size(n_bytes: int, path: Path) -> None:
    """Raise InputError if the arrays of a file would take more than MAX_ARRAY_BYTES."""
    if n_bytes > MAX_ARRAY_BYTES:
        raise InputError(
            f"{path}: its arrays take {byte_size(n_bytes)}, more than the limit of "
            f"{byte_size(MAX_ARRAY_BYTES)}. Cut out the part that you need."
        )


def is_npz(path: Path) -> bool:
    """Return whether a plain or gzipped file is a zip archive that starts with a NumPy array."""
    start = read_start(path)
    return start.startswith(ZIP_SIGNATURE) and b".npy" in start[:_MAX_FIRST_NAME_END]


def read_npz(path: Path) -> dict[str, Array]:
    """Return the arrays that `numpy.savez` wrote to a file, by name.

    Raises:
        InputError: The file is damaged, holds pickled objects, or its arrays are too large.
    """
    try:
        check_readable(path)
        with path.open("rb") as file:
            gzipped = file.peek(2).startswith(GZIP_SIGNATURE)
            with zipfile.ZipFile(io.BytesIO(read_bytes(path)) if gzipped else file) as archive:
                names = archive.namelist()
                check_size(sum(_npy_size(archive, name, path) for name in names), path)
                return {name.removesuffix(".npy"): _read_npy(archive, name) for name in names}
    except InputError:
        raise
    except _NPZ_ERRORS:
        cause = "the npz file is damaged" if is_npz(path) else "not an npz file"
        raise InputError(f"{path}: {cause}. Write it with numpy.savez.") from None


def _read_npy(archive: zipfile.ZipFile, name: str) -> Array:
    """Return one array of an npz archive."""
    with archive.open(name) as file:
        return np.lib.format.read_array(file)


def _npy_size(archive: zipfile.ZipFile, name: str, path: Path) -> int:
    """Return the bytes that one array would take, from its header alone. Refuse a pickle."""
    with archive.open(name) as file:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if dtype.hasobject:
        raise InputError(
            f"{path}: '{name.removesuffix('.npy')}' is pickled, and reading a pickle can run any "
            "code. Save plain arrays of numbers or text."
        )
    return abs(math.prod(shape)) * dtype.itemsize


def is_netcdf(path: Path) -> bool:
    """Return whether a plain or gzipped file starts as a netCDF file does."""
    return read_start(path).startswith(_NETCDF_SIGNATURES)


def read_netcdf(path: Path) -> xr.Dataset:
    """Return the root group of a netCDF file, in memory, with missing values as NaN.

    Raises:
        InputError: The file is not netCDF, is damaged, or its arrays are too large.
    """
    with open_netcdf(path) as groups:
        return load_dataset(groups[ROOT_GROUP], path)


def load_dataset(dataset: xr.Dataset, path: Path) -> xr.Dataset:
    """Return all or part of an open group in memory and indexed, unless it is too large."""
    check_size(dataset.nbytes, path)
    axes = {dim: dataset.variables[dim].load() for dim in dataset.dims if dim in dataset.variables}
    return dataset.compute().assign_coords(axes)


@contextmanager
def open_netcdf(path: Path) -> Iterator[dict[str, xr.Dataset]]:
    """Open a netCDF file and yield its groups by their paths, such as "/" and "/Wave".

    No values are read yet, so a small part of a large file can be passed to `load_dataset`.

    Raises:
        InputError: The file is not netCDF, or proves damaged on opening or inside the block.
    """
    groups = _open_groups(path)
    try:
        yield groups
    except (OSError, RuntimeError) as error:
        raise _damage_error(path, error) from None
    finally:
        for dataset in groups.values():
            dataset.close()


def _open_groups(path: Path) -> dict[str, xr.Dataset]:
    """Return the open groups of a plain or gzipped netCDF file."""
    start = read_start(path)
    if not start.startswith(_NETCDF_SIGNATURES):
        raise InputError(f"{path}: not a netCDF file. Check the path.")
    with path.open("rb") as file:
        gzipped = file.read(2) == GZIP_SIGNATURE
    source = read_bytes(path) if gzipped else path
    is_classic = start.startswith(_CLASSIC_SIGNATURES)
    try:
        try:
            return _open_source(source, is_classic, decode_times=True)
        except (ValueError, OverflowError):
            # A unit such as "seconds since the start" gives no dates, but the file is sound.
            return _open_source(source, is_classic, decode_times=False)
    except Exception as error:  # Each engine raises its own kinds of error.
        raise _damage_error(path, error) from None


def _open_source(
    source: Path | bytes, is_classic: bool, decode_times: bool
) -> dict[str, xr.Dataset]:
    """Return the open groups of a netCDF file or of its content."""
    # Indexes would be read at once, whatever their size.
    options: dict[str, Any] = {"decode_timedelta": False, "create_default_indexes": False}
    options["decode_times"] = decode_times
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They concern attributes that users cannot change.
        if not is_classic:
            return xr.open_groups(source, engine="netcdf4", **options)
        # SciPy notices a file that is cut short. The netCDF library reads zeros in its place.
        file = source if isinstance(source, Path) else io.BytesIO(source)
        return {ROOT_GROUP: xr.open_dataset(file, engine="scipy", **options)}


def _damage_error(path: Path, error: Exception) -> InputError:
    """Return the error to raise when a netCDF library fails on a file."""
    cause = str(getattr(error, "strerror", None) or error)[:MAX_CAUSE_LENGTH]
    return InputError(f"{path}: the netCDF file is damaged or cut short ({cause}). Fetch it again.")


def as_text(value: object) -> str:
    """Return a name as text, whether a file holds it as bytes, as text or as a number."""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
