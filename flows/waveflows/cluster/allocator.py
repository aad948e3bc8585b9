"""Undoes a setting of Dask's that makes array work slow."""

import ctypes
import os
import platform
from functools import cache

_DASKS_DEFAULT = "65536"
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's numbers for `mallopt`


@cache
def keep_freed_buffers() -> None:
    """Dask has its workers hand every buffer above 128 kB back to the system, so that each new
    one must fault its pages in. These are the limits that glibc reaches by itself. A user's own
    value is left alone."""
    if (
        os.environ.get("MALLOC_TRIM_THRESHOLD_") == _DASKS_DEFAULT
        and platform.libc_ver()[0] == "glibc"
    ):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_MMAP_THRESHOLD, 2**25)
        mallopt(_TRIM_THRESHOLD, 2**26)
