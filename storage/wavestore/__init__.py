"""Ensembles in Zarr. The names in `__all__` are the public interface; FORMAT.md has the layout."""

from wavestore.opening import open, status

__all__ = ["open", "status"]
