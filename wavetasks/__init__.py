"""Random sea surfaces from wave spectra. The names in `__all__` are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wavetasks.errors import InputError
from wavetasks.version import __version__ as __version__

if TYPE_CHECKING:
    from wavetasks.api import analyze, components, simulate
    from wavetasks.recipe.model import Recipe

__all__ = ["InputError", "Recipe", "analyze", "components", "simulate"]

_DEFINING_MODULES = {
    "Recipe": "recipe.model",
    "analyze": "api",
    "components": "api",
    "simulate": "api",
}


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that `wavetasks --help` need not load SciPy."""
    if name not in _DEFINING_MODULES:
        raise AttributeError(f"module 'wavetasks' has no attribute {name!r}")
    return getattr(import_module(f"wavetasks.{_DEFINING_MODULES[name]}"), name)
