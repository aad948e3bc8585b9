"""Choose one of the sites for which a file holds spectra."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from wavetasks.arrays import Array, Floats
from wavetasks.errors import InputError
from wavetasks.readers.array_files import as_text
from wavetasks.recipe.sea import SpectrumFile

_STATION_DIMS = {"site", "station", "points", "nbstation", "node", "gid", "point", "location"}
_GRID_DIMS = {"x", "y", "xc", "yc", "lat", "lon", "latitude", "longitude"}
SITE_DIMS = _STATION_DIMS | _GRID_DIMS

_EARTH_RADIUS_KM = 6371.0
_FAR_KM = 30.0  # The user is told if the nearest site is further than this from the position.
# Degrees. Some readers put x and y in metres under the names of latitude and longitude.
_MAX_LATITUDE = 90
_MAX_LONGITUDE = 720
_MAX_SEARCH_BYTES = 2 * 10**8  # Larger spectra are not loaded just to suggest another site.
_MAX_LISTED_MATCHES = 3
_MAX_LISTED_NAMES = 10


@dataclass(frozen=True, eq=False)
class FileSites:
    """The sites of a Dataset, numbered from 0. The points of a grid are numbered row by row."""

    dataset: xr.Dataset
    variable: str  # the name of the spectra
    section: SpectrumFile  # of the recipe; it names the file and chooses the site

    @cached_property
    def sizes(self) -> dict[str, int]:
        """The size of each dimension of the spectra that runs over sites. There may be none."""
        sizes = self.dataset[self.variable].sizes
        return {str(dim): size for dim, size in sizes.items() if dim in SITE_DIMS}

    @cached_property
    def count(self) -> int:
        """The number of sites, which is 1 if no dimension runs over sites."""
        return int(np.prod(list(self.sizes.values())))

    @cached_property
    def positions(self) -> Floats | None:
        """Latitude and longitude in degrees, if the file gives them; shape (2, site)."""
        latitude = self._per_site("lat", "latitude")
        longitude = self._per_site("lon", "longitude")
        if latitude is None or longitude is None:
            return None
        positions = np.array([latitude, longitude], float)
        if (np.abs(positions) > [[_MAX_LATITUDE], [_MAX_LONGITUDE]]).any():
            return None
        return positions

    @cached_property
    def names(self) -> list[str]:
        """The name of each site, or an empty list if the file gives no names."""
        values = self._per_site("station_name", "site", "station")
        if values is None:
            return []
        if values.dtype.kind in "iuf" and not (values > self.count).any():
            return []  # These numbers only count the sites, from 0 or from 1.
        return [as_text(value).strip(" \0") for value in values.tolist()]

    def describe(self, index: int) -> str:
        """Return a site's number, with its name and position if they are known."""
        # Do not reword this: it is stored with ensembles.
        details = []
        if self.names:
            details.append(repr(self.names[index]))
        if self.positions is not None:
            latitude, longitude = self.positions[:, index]
            details.append(f"latitude {latitude:g}, longitude {longitude:g}")
        return f"site {index} ({', '.join(details)})" if details else f"site {index}"

    def select(self, index: int) -> xr.Dataset:
        """Return the data of one site. The dimensions of sites stay, with size 1."""
        indices = np.unravel_index(index, list(self.sizes.values())) if self.sizes else ()
        return self.dataset.isel({dim: [i] for dim, i in zip(self.sizes, indices, strict=True)})

    def choose(self) -> tuple[int, list[str]]:
        """Return the index of the site that the recipe asks for, and notes on that choice."""
        section = self.section
        if not self.count:
            raise InputError(f"{section.path}: holds no sites. Give a file with at least one.")
        if section.latitude is not None and section.longitude is not None:
            return self._nearest(section.latitude, section.longitude)
        if section.site is not None:
            return self._index_of(section.site), []
        if self.count == 1:
            return 0, []
        note = (
            f"it has {self.count:,} sites, and {self.describe(0)} was taken. Choose with site, or "
            "with latitude and longitude."
        )
        return 0, [note]

    def no_waves_error(self, index: int) -> InputError:
        """Return the error to raise for a site without waves, naming the nearest that has some."""
        if self.count == 1:
            remedy = "Fetch a file for open water."
        elif (nearest := self._nearest_with_waves(index)) is not None:
            remedy = f"The nearest with waves is {self.describe(nearest)}."
        else:
            remedy = "Choose another site."
        return InputError(
            f"{self.section.path}: {self.describe(index)} has only missing values or zeros: it is "
            f"on land, dry or under ice. {remedy}"
        )

    def _per_site(self, *names: str) -> Array | None:
        """Return the first of these variables that exists, at the first time; shape (site,)."""
        for name in names:
            if name in self.dataset.variables:
                values = self.dataset.variables[name]
                values = values.isel({dim: 0 for dim in values.dims if dim not in self.sizes})
                return np.ravel(values.set_dims(self.sizes).values)  # type: ignore[no-untyped-call]
        return None

    def _nearest(self, latitude: float, longitude: float) -> tuple[int, list[str]]:
        """Return the index of the site nearest to a position, with a note if it is far away."""
        distances = self._distances_km(latitude, longitude)
        index = int(distances.argmin())
        notes = []
        if distances[index] > _FAR_KM:
            notes.append(f"the nearest is {self.describe(index)}, {distances[index]:,.0f} km away.")
        return index, notes

    def _index_of(self, site: str) -> int:
        """Return the index of the one site that has this name or number."""
        path = self.section.path
        matches = {index for index, name in enumerate(self.names) if name.lower() == site.lower()}
        # With leading zeros, as in 007, digits are a name only.
        if site.isdecimal() and site == str(int(site)) and int(site) < self.count:
            matches.add(int(site))
        if len(matches) > 1:
            choices = " or ".join(map(self.describe, sorted(matches)[:_MAX_LISTED_MATCHES]))
            raise InputError(
                f"{path}: site '{site}' may be {choices}. Give latitude and longitude."
            )
        if not matches:
            choices = f"0 to {self.count - 1}"
            if self.names:
                choices += f", or by name: {', '.join(self.names[:_MAX_LISTED_NAMES])}"
            raise InputError(f"{path}: no site '{site}'. Choose from {choices}.")
        return matches.pop()

    def _distances_km(self, latitude: float, longitude: float) -> Floats:
        """Return the great-circle distance to each site, infinite where its position is missing."""
        if self.positions is None or np.isnan(self.positions).any(axis=0).all():
            raise InputError(f"{self.section.path}: has no latitudes and longitudes. Give site.")
        site_lat, site_lon = np.radians(self.positions)
        lat, lon = np.radians([latitude, longitude])
        zonal_term = np.cos(site_lat) * np.cos(lat) * np.sin((site_lon - lon) / 2) ** 2
        haversine = np.sin((site_lat - lat) / 2) ** 2 + zonal_term
        distances = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine).clip(max=1))
        return np.asarray(np.nan_to_num(distances, nan=np.inf))

    def _nearest_with_waves(self, index: int) -> int | None:
        """Return the site with waves that is nearest to another, in km or else in number."""
        spectra = self.dataset.variables[self.variable]
        if spectra.nbytes >= _MAX_SEARCH_BYTES:
            return None
        other_dims = [dim for dim in spectra.dims if dim not in self.sizes]
        with_waves = np.flatnonzero((abs(spectra) > 0).any(other_dims).values)
        if not len(with_waves):
            return None
        distances = np.abs(with_waves - index)
        if self.positions is not None and np.isfinite(self.positions).all():
            distances = self._distances_km(*self.positions[:, index])[with_waves]
        return int(with_waves[distances.argmin()])
