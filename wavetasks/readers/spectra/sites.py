"""Chooses one of the places for which a file holds spectra."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from wavetasks.arrays import Array, Floats
from wavetasks.errors import InputError
from wavetasks.recipe.sea import SpectrumFile

_SITE_DIMS = {"site", "station", "points", "nbstation", "node", "x", "y", "xc", "yc"}
_SITE_DIMS |= {"lat", "lon", "latitude", "longitude"}
_EARTH_RADIUS = 6371.0  # km
_FAR = 30.0  # km
_MAX_SEARCH_BYTES = 2 * 10**8


@dataclass(frozen=True, eq=False)
class FileSites:
    """The points of a grid count as sites too, row by row."""

    dataset: xr.Dataset
    variable: str  # the spectra
    keys: SpectrumFile

    @cached_property
    def sizes(self) -> dict[str, int]:
        sizes = self.dataset[self.variable].sizes
        return {str(dim): size for dim, size in sizes.items() if dim in _SITE_DIMS}

    @cached_property
    def count(self) -> int:
        return int(np.prod(list(self.sizes.values())))

    def _per_site(self, *names: str) -> Array | None:
        for name in names:
            if name in self.dataset.variables:
                values = self.dataset.variables[name]
                values = values.isel({dim: 0 for dim in values.dims if dim not in self.sizes})
                return np.ravel(values.set_dims(self.sizes).values)  # type: ignore[no-untyped-call]
        return None

    @cached_property
    def positions(self) -> Floats | None:
        """Latitude and longitude, as (2, site)."""
        north, east = self._per_site("lat", "latitude"), self._per_site("lon", "longitude")
        if north is None or east is None:
            return None
        positions = np.array([north, east], float)
        # Some readers put x and y in metres under these names.
        return None if (np.abs(positions) > [[90], [720]]).any() else positions

    @cached_property
    def names(self) -> list[str]:
        if (values := self._per_site("station_name", "site", "station")) is None:
            return []
        if values.dtype.kind in "iuf" and not (values > self.count).any():
            return []  # a mere count, from 0 or from 1
        return [
            (each.decode(errors="replace") if isinstance(each, bytes) else str(each)).strip(" \0")
            for each in values.tolist()
        ]

    def describe(self, index: int) -> str:
        parts = [repr(self.names[index])] if self.names else []
        if self.positions is not None:
            parts.append("latitude {:g}, longitude {:g}".format(*self.positions[:, index]))
        return f"site {index}" + (f" ({', '.join(parts)})" if parts else "")

    def select(self, index: int) -> xr.Dataset:
        places = np.unravel_index(index, list(self.sizes.values())) if self.sizes else ()
        return self.dataset.isel({dim: [at] for dim, at in zip(self.sizes, places, strict=True)})

    def choose(self) -> tuple[int, list[str]]:
        """The site that the recipe asks for, and what the user should know of that choice."""
        keys = self.keys
        if not self.count:
            raise InputError(f"{keys.path}: holds no sites. Fetch the file again.")
        if keys.latitude is not None and keys.longitude is not None:
            distance = self._distances(keys.latitude, keys.longitude)
            index = int(distance.argmin())
            far = f"the nearest is {self.describe(index)}, {distance[index]:,.0f} km away."
            return index, [far] if distance[index] > _FAR else []
        if keys.site is not None:
            return self._named(keys.site), []
        note = (
            f"it has {self.count:,} sites, and {self.describe(0)} was taken. Choose with site, or "
            "with latitude and longitude."
        )
        return 0, [note] if self.count > 1 else []

    def _named(self, site: str) -> int:
        found = {index for index, name in enumerate(self.names) if name.lower() == site.lower()}
        if site.isdecimal() and site == str(int(site)) and int(site) < self.count:
            found.add(int(site))
        if len(found) > 1:
            choices = " or ".join(map(self.describe, sorted(found)[:3]))
            raise InputError(
                f"{self.keys.path}: site '{site}' may be {choices}. Give latitude and longitude."
            )
        if not found:
            names = f", or by name: {', '.join(self.names[:10])}" if self.names else ""
            raise InputError(
                f"{self.keys.path}: no site '{site}'. Choose from 0 to {self.count - 1}{names}."
            )
        return found.pop()

    def _distances(self, latitude: float, longitude: float) -> Floats:
        """In km along great circles."""
        if self.positions is None or np.isnan(self.positions).any(axis=0).all():
            raise InputError(f"{self.keys.path}: has no latitudes and longitudes. Give site.")
        north, east = np.radians(self.positions)
        to_north, to_east = np.radians([latitude, longitude])
        across = np.cos(north) * np.cos(to_north) * np.sin((east - to_east) / 2) ** 2
        chord = np.sqrt(np.sin((north - to_north) / 2) ** 2 + across).clip(max=1)
        return np.asarray(np.nan_to_num(2 * _EARTH_RADIUS * np.arcsin(chord), nan=np.inf))

    def on_land(self, index: int) -> InputError:
        """The refusal of a site without waves, with the nearest one that has some."""
        spectra = self.dataset.variables[self.variable]
        remedy = "Choose another site." if self.count > 1 else "Fetch a file for open water."
        if self.count > 1 and spectra.nbytes < _MAX_SEARCH_BYTES:
            others = [dim for dim in spectra.dims if dim not in self.sizes]
            wet = np.flatnonzero((abs(spectra) > 0).any(others).values)
            distance = np.abs(wet - index)
            if self.positions is not None and np.isfinite(self.positions).all():
                distance = self._distances(*self.positions[:, index])[wet]
            if len(wet):
                remedy = f"The nearest with waves is {self.describe(int(wet[distance.argmin()]))}."
        return InputError(
            f"{self.keys.path}: {self.describe(index)} has only missing values or zeros: it is on "
            f"land, dry or under ice. {remedy}"
        )
