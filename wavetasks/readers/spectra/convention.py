"""Turn a Dataset of spectra into checked records at one site.

Readers give their spectra in the convention of the wavespectra library, with a few additions.
Only `efth` and `freq` are required.

    efth            variance density in m²/Hz, or in m²/Hz/deg if it has the dimension `dir`
    freq            frequency in Hz
    dir             the direction that waves come from, in degrees clockwise from north
    time            the time of each record
    dpt             water depth in m
    lat, lon        the position of each site; `sites` lists the dimensions that count as sites
    dmf, dsprf      mean direction and spread at each frequency, in degrees
    first, second   (added) circular moments at each frequency, as `directions` defines them
    flaw            (added) for each record, why it cannot be used, or an empty text
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.readers.array_files import load_dataset
from wavetasks.readers.readings import reading_of
from wavetasks.readers.series.missing_values import MIN_FILL_VALUE
from wavetasks.readers.spectra.directions import (
    bin_edges,
    distinct_directions,
    moments_from_mean_and_spread,
)
from wavetasks.readers.spectra.file import SpectraFile, is_frequency_axis
from wavetasks.readers.spectra.sites import FileSites
from wavetasks.recipe.sea import SpectrumFile
from wavetasks.spectra.binned import bin_moments
from wavetasks.spectra.measured import DirectionBins

# Brings the loaded data of one site from a format's own convention into this one.
Conversion = Callable[[xr.Dataset], xr.Dataset]

_MAX_MOMENT = 1.02  # The true limit is 1, but files round their moments.

# Numbers that stand for a missing density. The positive ones do so with either sign.
_MISSING_CODES = np.array([999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, -99, -9])
_CODE_TOLERANCE = 1e-7  # relative; allows for a code that was stored in single precision

_NO_ENERGY = "holds no energy (dry, ice or a cold start)"
_REPEATED_TIME = "shares its time with a different record"


def mask_missing_density(density: Floats) -> Floats:
    """Return densities with missing-value codes as NaN. Call this before converting units."""
    missing = ~(np.abs(density) < MIN_FILL_VALUE)
    for code in _MISSING_CODES:
        compared = np.abs(density) if code > 0 else density
        missing |= np.abs(compared - code) < _CODE_TOLERANCE * abs(code)
    return np.where(missing, np.nan, density)


def spectra_from_dataset(
    dataset: xr.Dataset,
    section: SpectrumFile,
    variable: str = "efth",
    convert: Conversion | None = None,
) -> SpectraFile:
    """Return the records of a Dataset at the site that the recipe chooses. Only that is loaded.

    Args:
        dataset: The spectra at all sites, loaded or not.
        section: The part of the recipe that names the file and chooses the site.
        variable: The name of the spectra in `dataset`.
        convert: Needed unless `dataset` follows the convention already.

    Raises:
        InputError: The site is absent or has no waves, or an axis is unusable.
    """
    path = section.path
    sites = FileSites(dataset, variable, section)
    site_index, site_notes = sites.choose()
    site_data = _load_site(sites.select(site_index), variable, path)
    if convert:
        site_data = convert(site_data)
    file = _to_records(_sort_axes(_standardize_dims(site_data, path), path), path)

    flaws = {}
    # Only data with sites are checked. A model's zeros mean land, ice or a cold start, whereas a
    # table of zeros means flat water.
    if sites.sizes:
        if not np.nan_to_num(file.density).any():
            raise sites.no_waves_error(site_index)
        flaws = dict.fromkeys(np.flatnonzero(~file.density.any(axis=1)).tolist(), _NO_ENERGY)
    reading_of(path).assume(*site_notes)
    return replace(
        file,
        site=sites.describe(site_index) if sites.count > 1 else "",
        sites=sites.count,
        flaws={**flaws, **file.flaws},
    )


def _load_site(dataset: xr.Dataset, variable: str, path: Path) -> xr.Dataset:
    """Return a copy in memory that a conversion may change, with missing densities as NaN."""
    dataset = load_dataset(dataset, path)
    spectra = dataset[variable].copy(data=mask_missing_density(dataset[variable].values))
    return dataset.assign({variable: spectra}).copy(deep=True)


def _standardize_dims(dataset: xr.Dataset, path: Path) -> xr.Dataset:
    """Return a Dataset whose spectra have the dimensions time, freq and perhaps dir, only."""
    spectra = dataset["efth"]
    if "freq" not in spectra.dims or "freq" not in dataset.variables:
        raise InputError(f"{path}: its spectra have no 'freq' in Hz. Check the file.")
    other_dims = [dim for dim in spectra.dims if dim not in ("time", "freq", "dir")]
    for dim, size in spectra.sizes.items():
        if size == 0 or (dim in other_dims and size > 1):
            raise InputError(f"{path}: has {size} entries along '{dim}'. Cut out one of them.")
    dataset = dataset.isel(dict.fromkeys(other_dims, 0))
    if "time" not in spectra.dims:
        time = dataset["time"].values.ravel()[:1] if "time" in dataset.variables else [0]
        dataset = dataset.drop_vars("time", errors="ignore").expand_dims(time=time)
    return dataset


def _sort_axes(dataset: xr.Dataset, path: Path) -> xr.Dataset:
    """Return a Dataset with ascending times and frequencies."""
    if not is_frequency_axis(np.sort(dataset["freq"].values)):
        raise InputError(f"{path}: needs two or more frequencies, distinct and not negative.")
    order = {dim: np.argsort(dataset[dim].values, kind="stable") for dim in ("time", "freq")}
    return dataset.isel(order)


def _to_records(dataset: xr.Dataset, path: Path) -> SpectraFile:
    """Return the records of a sorted Dataset, with any directions reduced to moments and bins."""
    times = _times_to_the_second(dataset["time"].values, path)
    density = dataset["efth"].transpose("time", "freq", ...).values.astype(float)
    reader_flaws = _per_record(dataset, "flaw", "").tolist()
    moments = _stated_moments(dataset)
    bins = None
    if density.ndim == 3:
        if "dir" not in dataset.variables or not np.isfinite(dataset["dir"].values).all():
            raise InputError(f"{path}: its directions have no values. Add them to the file.")
        density, bins, moments = _integrate_directions(density, dataset["dir"].values.astype(float))
    flaws = {index: flaw for index, flaw in enumerate(reader_flaws) if flaw}
    flaws |= dict.fromkeys(_conflicting_records(times, density), _REPEATED_TIME)
    return SpectraFile(
        path=path,
        times=times,
        freq=dataset["freq"].values.astype(float),
        density=density,
        moments=_mask_impossible_moments(moments),
        bins=bins,
        depths=_per_record(dataset, "dpt", np.nan).astype(float),
        flaws=flaws,
    )


def _conflicting_records(times: Array, density: Floats) -> list[int]:
    """Return the indices of records that have the time of a neighbour, but another spectrum."""
    indices = []
    for index in np.flatnonzero(times[1:] == times[:-1]).tolist():
        if not np.array_equal(density[index], density[index + 1], equal_nan=True):
            indices += [index, index + 1]
    return indices


def _times_to_the_second(times: Array, path: Path) -> Array:
    """Return times as datetime64[s]. Plain numbers give NaT."""
    if times.dtype.kind == "O":  # the calendars of climate models
        try:
            times = np.array([time.isoformat() for time in times], "datetime64[ms]")
        except (AttributeError, ValueError):
            raise InputError(f"{path}: its times are not dates. Use the usual calendar.") from None
    if times.dtype.kind != "M":
        return np.full(len(times), "NaT", "datetime64[s]")
    if np.isnat(times).any():
        raise InputError(f"{path}: some of its times are missing. Cut out those records.")
    # Rounded, because times that were stored as days may fall just short of the second.
    return np.asarray((times + np.timedelta64(500, "ms")).astype("datetime64[s]"))


def _per_record(dataset: xr.Dataset, name: str, default: float | str) -> Array:
    """Return a variable, or the default if it is absent, with one value for each record."""
    values = dataset[name].values.ravel() if name in dataset.variables else np.array([default])
    return np.broadcast_to(values, dataset.sizes["time"])


def _stated_moments(dataset: xr.Dataset) -> Complexes | None:
    """Return the circular moments that a Dataset states, or None; shape (record, freq, 2)."""
    if "first" not in dataset and {"dmf", "dsprf"} <= set(dataset.variables):
        dataset = dataset.assign(moments_from_mean_and_spread(dataset["dmf"], dataset["dsprf"]))
    if "first" not in dataset:
        return None
    moments = [dataset[name].transpose("time", "freq").values for name in ("first", "second")]
    return np.stack(moments, axis=-1).astype(complex)


def _mask_impossible_moments(moments: Complexes | None) -> Complexes | None:
    """Set both moments to NaN, in place, where either exceeds 1. Return None if none was given."""
    if moments is None or np.isnan(moments).all():
        return None
    moments[(np.abs(moments) > _MAX_MOMENT).any(axis=-1)] = np.nan
    return moments


def _integrate_directions(
    spectra: Floats, degrees: Floats
) -> tuple[Floats, DirectionBins, Complexes]:
    """Return the density in m²/Hz, each direction's share of it, and the circular moments.

    `spectra` is in m²/Hz/deg with shape (record, freq, direction). Moments are NaN where there is
    no energy.
    """
    centres, indices = distinct_directions(degrees)
    edges = bin_edges(centres)
    bin_density = spectra[..., indices] * (edges[:, 1] - edges[:, 0])
    density = bin_density.sum(axis=-1)
    has_energy = density[..., None] > 0
    shares = np.divide(
        bin_density, density[..., None], out=np.zeros_like(bin_density), where=has_energy
    )
    moments = np.where(has_energy, shares @ bin_moments(edges, np.array([1, 2])), np.nan)
    return density, DirectionBins(edges, shares), moments
