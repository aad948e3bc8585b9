"""Call the readers of the wavespectra library, without its side effects."""

import logging
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

import xarray as xr


def wavespectra_function(module: str, function: str) -> Any:
    """Return a function of the module `wavespectra.input.<module>`."""
    root_logger = logging.getLogger()
    level = root_logger.level
    handlers = root_logger.handlers[:]
    try:
        # Saves 0.4 s of start-up.
        return getattr(import_module(f"wavespectra.input.{module}"), function)
    finally:
        # Importing wavespectra turns on INFO logging for the whole process.
        root_logger.setLevel(level)
        root_logger.handlers[:] = handlers


def read_with_wavespectra(
    module: str, content: str | bytes, file_name: str = "copy", **options: Any
) -> xr.Dataset:
    """Return what wavespectra's `read_<module>` makes of the content of a file, in memory.

    It reads a temporary copy called `file_name`, because it needs an unpacked file in UTF-8 and
    takes brackets in a name for a pattern. `options` are passed on to it.
    """
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, file_name)
        copy.write_bytes(content.encode() if isinstance(content, str) else content)
        dataset: xr.Dataset = wavespectra_function(module, f"read_{module}")(str(copy), **options)
        return dataset.load()
