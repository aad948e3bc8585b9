"""Named arrays as one .npz object."""

import io
import zipfile
import zlib
from collections.abc import Mapping

import numpy as np

from wavetasks.arrays import Array


def encode_arrays(arrays: Mapping[str, Array], owner: str = "") -> bytes:
    """Return named arrays as the bytes of an .npz file. Equal arrays give equal bytes.

    `owner` is stored as the zip comment, for `decode_arrays` to check.
    """
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, **arrays)
    if owner:
        with zipfile.ZipFile(content, "a") as archive:
            archive.comment = owner.encode()
    return content.getvalue()


def decode_arrays(content: bytes, owner: str = "") -> dict[str, Array]:
    """Return the named arrays in the bytes of an .npz file.

    Raises:
        ValueError: The bytes are no archive, fail their checksum, or name another `owner`.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if archive.comment not in (b"", owner.encode()):
                raise ValueError("the archive has another owner")
            return {
                name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)))
                for name in archive.namelist()
            }
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(error) from None
