"""Reversal of a memory allocator setting by which Dask slows down array work."""

import ctypes
import os
import platform
from functools import cache

_DASK_TRIM_THRESHOLD = "65536"  # what Dask puts in the environment of its workers
# glibc's parameter numbers for `mallopt`.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
# The limits that glibc reaches by itself when nothing is set.
_MMAP_THRESHOLD_BYTES = 2**25
_TRIM_THRESHOLD_BYTES = 2**26


@cache
def keep_freed_buffers() -> None:
    """Let this process reuse freed memory instead of returning it to the system.

    Under Dask's setting a worker returns every buffer above 128 kB, so each new array must fault
    its pages in again. A value that the user has set is left alone.
    """
    set_by_dask = os.environ.get("MALLOC_TRIM_THRESHOLD_") == _DASK_TRIM_THRESHOLD
    if set_by_dask and platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, _MMAP_THRESHOLD_BYTES)
        mallopt(_M_TRIM_THRESHOLD, _TRIM_THRESHOLD_BYTES)
