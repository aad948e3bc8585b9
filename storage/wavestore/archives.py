"""Named arrays as one .npz object."""

import io
import zipfile
import zlib
from collections.abc import Mapping

import numpy as np

from wavetasks.arrays import Array


def encode_arrays(arrays: Mapping[str, Array]) -> bytes:
    """The same arrays give the same bytes."""
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, **arrays)
    return content.getvalue()


def decode_arrays(content: bytes) -> dict[str, Array]:
    """Raises ValueError if the archive fails its checksum, or is none."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return {
                name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)))
                for name in archive.namelist()
            }
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(error) from None
