"""Read MATLAB files of version 5 to 7.3, checking the size of their arrays first."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from wavetasks.arrays import Array
from wavetasks.errors import InputError
from wavetasks.readers.array_files import MAX_ARRAY_BYTES, MAX_CAUSE_LENGTH, check_size
from wavetasks.readers.files import (
    read_bytes,
    read_start,
)
from wavetasks.readers.mat_elements import unpacked_size

_MAT_HDF5_OFFSET = 512
_MAT_NUMBER_CLASSES = re.compile(r"double|single|logical|u?int\d+")


def is_mat(path: Path) -> bool:
    """Return whether a plain or gzipped file starts as a MATLAB file of version 5 or later does."""
    start = read_start(path)
    return start.startswith(b"MATLAB") and (b"MAT-file" in start[:20] or b"\0" in start)


def read_mat_variables(path: Path) -> dict[str, Array]:
    """Return the variables of a MATLAB file as floats, complex numbers, strings or objects.

    Arrays keep MATLAB's shape, so a vector is (1, n) or (n, 1). The fields of a struct are named
    `wave.height`, and those of an array of structs `wave(2).height`.

    Raises:
        InputError: The file cannot be parsed, or its arrays are too large.
    """
    content = read_bytes(path, MAX_ARRAY_BYTES)
    is_hdf5 = content.startswith(b"\x89HDF", _MAT_HDF5_OFFSET)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = dict(_hdf5_mat(content, path) if is_hdf5 else _classic_mat(content, path))
    except InputError:
        raise
    except Exception as error:  # The parsers raise many kinds of error.
        raise InputError(
            f"{path}: this MATLAB file cannot be read ({str(error)[:MAX_CAUSE_LENGTH]}). "
            f"{_resave_advice(path)}"
        ) from None
    check_size(sum(value.size for value in found.values()) * np.dtype(float).itemsize, path)
    # MATLAB stores whole numbers in the smallest type that holds them, in which sums overflow.
    with np.errstate(invalid="ignore"):
        return {
            name: value.astype(float) if value.dtype.kind in "biuf" else value
            for name, value in found.items()
        }


def _resave_advice(path: Path) -> str:
    """Return the MATLAB commands that write a file in the version that is read best."""
    return f"In MATLAB, run: s = load('{path.name}'); save('new.mat', '-struct', 's', '-v7')"


def _classic_mat(content: bytes, path: Path) -> Iterator[tuple[str, Array]]:
    """Yield the variables of a file of version 5, 6 or 7."""
    from scipy.io import loadmat  # Saves 0.1 s of start-up.

    check_size(unpacked_size(content, MAX_ARRAY_BYTES), path)
    for name, value in loadmat(io.BytesIO(content)).items():
        if not name.startswith("__"):
            yield from _flatten_struct(name, value)


def _flatten_struct(name: str, value: Any) -> Iterator[tuple[str, Array]]:
    """Yield a variable, or each field of it if it is a struct."""
    if type(value) is not np.ndarray:  # a sparse matrix, a table or another object
        yield name, np.array(None)
    elif value.dtype.names:
        for index, element in enumerate(value.ravel(order="F"), start=1):
            prefix = name if value.size == 1 else f"{name}({index})"
            for field in value.dtype.names:
                yield from _flatten_struct(f"{prefix}.{field}", element[field])
    elif value.dtype.hasobject and all(_is_one_text(cell) for cell in value.flat):
        yield name, np.array([cell.item() for cell in value.flat], str)
    else:
        yield name, value


def _is_one_text(cell: Any) -> bool:
    """Return whether a cell of a cell array holds one string."""
    return isinstance(cell, np.ndarray) and cell.dtype.kind == "U" and cell.size == 1


def _hdf5_mat(content: bytes, path: Path) -> Iterator[tuple[str, Array]]:
    """Yield the variables of a file of version 7.3, which is HDF5 with a header before it."""
    import netCDF4  # Saves 0.1 s of start-up.

    with netCDF4.Dataset("memory", memory=content[_MAT_HDF5_OFFSET:]) as root:
        # The library passes over cells and objects, whose contents MATLAB keeps in these groups.
        if any(name.startswith("#") for name in root.groups):
            raise InputError(
                f"{path}: cells and objects in a MATLAB 7.3 file are not read. "
                f"{_resave_advice(path)}"
            )
        root.set_auto_maskandscale(False)
        variables = dict(_hdf5_variables(root, ""))
        n_values = sum(math.prod(each.shape) for each in variables.values())
        check_size(n_values * np.dtype(float).itemsize, path)
        for name, variable in variables.items():
            yield name, _hdf5_values(variable)


def _hdf5_variables(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    """Yield the variables of a group and of the structs in it, unread."""
    for name, variable in group.variables.items():
        yield prefix + name, variable
    for name, child in group.groups.items():
        yield from _hdf5_variables(child, f"{prefix}{name}.")


def _hdf5_values(variable: Any) -> Array:
    """Return the values of a variable of version 7.3, whose axes are stored in reverse."""
    kind = str(getattr(variable, "MATLAB_class", ""))
    if hasattr(variable, "MATLAB_empty"):
        return np.empty((0, 0))
    values = np.asarray(variable[:]).T
    if kind == "char":
        return np.array(["".join(map(chr, row)) for row in values])
    if not _MAT_NUMBER_CLASSES.fullmatch(kind):
        return np.array(None)
    return np.asarray(values["real"] + 1j * values["imag"]) if values.dtype.names else values
