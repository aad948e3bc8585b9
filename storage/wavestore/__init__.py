"""Ensembles in Zarr. The names in `__all__` are the public interface; FORMAT.md has the layout."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wavestore.design_values import extremes
    from wavestore.exporting import export
    from wavestore.opening import open, status

__all__ = ["export", "extremes", "open", "status"]

_DEFINING_MODULES = {
    "export": "exporting",
    "extremes": "design_values",
    "open": "opening",
    "status": "opening",
}


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that the helper of a fork need not load xarray."""
    if name in __all__:
        return getattr(import_module(f"wavestore.{_DEFINING_MODULES[name]}"), name)
    raise AttributeError(f"module 'wavestore' has no attribute {name!r}")
