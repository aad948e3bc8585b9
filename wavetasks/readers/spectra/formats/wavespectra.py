"""Calls wavespectra, and keeps its side effects and exceptions from the user."""

import logging
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import xarray as xr

from wavetasks.errors import InputError


def wavespectra_reader(module: str, function: str) -> Any:
    root = logging.getLogger()
    level, handlers = root.level, root.handlers[:]
    try:
        return getattr(import_module(f"wavespectra.input.{module}"), function)
    finally:  # importing it turns on INFO logging for the whole process
        root.setLevel(level)
        root.handlers[:] = handlers


@contextmanager
def reading(path: Path, kind: str) -> Iterator[None]:
    """Whatever a reader trips over is a fault of the file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error).strip().split("\n")[-1][:100] or type(error).__name__
        raise InputError(
            f"{path}: looks like {kind}, but is damaged or cut short ({cause}). Fetch it again."
        ) from None


def read_copy(module: str, content: str | bytes, name: str = "copy", **options: Any) -> xr.Dataset:
    """Its readers want a plain UTF-8 file, and take brackets in a name for a pattern."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, name)
        copy.write_bytes(content.encode() if isinstance(content, str) else content)
        dataset: xr.Dataset = wavespectra_reader(module, f"read_{module}")(str(copy), **options)
        return dataset.load()
