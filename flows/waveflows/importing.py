"""Importing large packages without the garbage collector, which takes a fifth of that time."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def uncollected() -> Iterator[None]:
    """Collect no garbage during the body, and never search what its imports have made.

    Modules last as long as the process, so no search of them finds anything. Forks also go on
    sharing their memory, which a search would write to.
    """
    was_enabled, n_modules = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > n_modules:
            gc.freeze()
        if was_enabled:
            gc.enable()
