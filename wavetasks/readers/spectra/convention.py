"""From spectra in wavespectra's convention to checked records.

A Dataset has `efth` over `freq` in Hz, and may have `dir` (from, in degrees; `efth` is then per
degree), `time`, sites and `dpt`. Readers here may add `first` and `second`, the circular moments;
`flaw`, a text for each record; and the attribute `wavetasks_notes`.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.readers.array_files import loaded
from wavetasks.readers.spectra.directions import bin_edges, distinct_directions, of_mean_and_spread
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.sites import FileSites
from wavetasks.recipe.sea import SpectrumFile
from wavetasks.spectra.binned import bin_moments
from wavetasks.spectra.measured import DirectionBins

Conversion = Callable[[xr.Dataset], xr.Dataset]

_NOTES = "wavetasks_notes"
_CODES = np.array([999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, -99, -9])
_MAX_MOMENT = 1.02  # files round them


def noted(dataset: xr.Dataset, *notes: str) -> xr.Dataset:
    """With sentences that tell the user what was assumed."""
    return dataset.assign_attrs({_NOTES: [*dataset.attrs.get(_NOTES, []), *notes]})


def without_codes(density: Floats) -> Floats:
    """With missing-value codes as NaN. To be applied before units are converted."""
    coded = ~(np.abs(density) < 1e20)
    for code in _CODES:
        coded |= np.abs((np.abs(density) if code > 0 else density) - code) < 1e-7 * abs(code)
    return np.where(coded, np.nan, density)


def spectra_of(
    dataset: xr.Dataset,
    keys: SpectrumFile,
    variable: str = "efth",
    convert: Conversion = lambda dataset: dataset,
) -> SpectraFile:
    """Only the chosen site is read, and `convert` then brings it into the convention."""
    sites = FileSites(dataset, variable, keys)
    index, notes = sites.choose()
    part = loaded(sites.select(index), keys.path)
    part = part.assign({variable: part[variable].copy(data=without_codes(part[variable].values))})
    part = convert(part.copy(deep=True))
    file = _records(_in_order(part, keys.path), keys.path)
    if sites.sizes and not np.nan_to_num(file.density).any():
        raise sites.on_land(index)
    # A model's zeros are ice, ebb or a cold start. A table of zeros is flat water.
    empty = np.flatnonzero(~file.density.any(axis=1)).tolist() if sites.sizes else []
    return replace(
        file,
        site=sites.describe(index) if sites.count > 1 else "",
        notes=tuple(f"{keys.path.name}: {note}" for note in (*notes, *part.attrs.get(_NOTES, []))),
        flaws={**dict.fromkeys(empty, "holds no energy (dry, ice or a cold start)"), **file.flaws},
    )


def _in_order(dataset: xr.Dataset, path: Path) -> xr.Dataset:
    """Over time, freq and perhaps dir alone, each ascending."""
    spectra = dataset["efth"]
    if "freq" not in spectra.dims or "freq" not in dataset.variables:
        raise InputError(f"{path}: its spectra have no 'freq' in Hz. Check the file.")
    others = [dim for dim in spectra.dims if dim not in ("time", "freq", "dir")]
    for dim, size in spectra.sizes.items():
        if not size or (dim in others and size > 1):
            raise InputError(f"{path}: has {size} entries along '{dim}'. Cut out one of them.")
    dataset = dataset.isel(dict.fromkeys(others, 0))
    if "time" not in spectra.dims:
        time = dataset["time"].values.ravel()[:1] if "time" in dataset.variables else [0]
        dataset = dataset.drop_vars("time", errors="ignore").expand_dims(time=time)
    freq = np.sort(dataset["freq"].values)
    if len(freq) < 2 or not (freq[0] >= 0 and (np.diff(freq) > 0).all() and freq[-1] < np.inf):
        raise InputError(f"{path}: needs two or more frequencies, distinct and not negative.")
    order = {dim: np.argsort(dataset[dim].values, kind="stable") for dim in ("time", "freq")}
    return dataset.isel(order)


def _records(dataset: xr.Dataset, path: Path) -> SpectraFile:
    times = _times(dataset["time"].values, path)
    spectra = dataset["efth"].transpose("time", "freq", ...).values.astype(float)
    flaws = dict(enumerate(_per_record(dataset, "flaw", "").tolist()))
    moments, bins = _moments(dataset), None
    if spectra.ndim == 3:
        if "dir" not in dataset.variables or not np.isfinite(dataset["dir"].values).all():
            raise InputError(f"{path}: its directions are missing. Fetch the file again.")
        spectra, bins, moments = _integrated(spectra, dataset["dir"].values.astype(float))
    moments = None if moments is None or np.isnan(moments).all() else moments
    if moments is not None:
        moments[(np.abs(moments) > _MAX_MOMENT).any(axis=-1)] = np.nan
    for later in np.flatnonzero(times[1:] == times[:-1]).tolist():
        if not np.array_equal(spectra[later], spectra[later + 1], equal_nan=True):
            flaws |= dict.fromkeys((later, later + 1), "shares its time with a different record")
    return SpectraFile(
        path,
        times,
        dataset["freq"].values.astype(float),
        spectra,
        moments,
        bins,
        _per_record(dataset, "dpt", np.nan).astype(float),
        flaws={index: flaw for index, flaw in flaws.items() if flaw},
    )


def _times(values: Array, path: Path) -> Array:
    if values.dtype.kind == "O":  # the calendars of climate models
        try:
            values = np.array([each.isoformat() for each in values], "datetime64[ms]")
        except (AttributeError, ValueError):
            raise InputError(f"{path}: its times are not dates. Use the usual calendar.") from None
    if values.dtype.kind != "M":
        return np.full(len(values), "NaT", "datetime64[s]")
    if np.isnat(values).any():
        raise InputError(f"{path}: some of its times are missing. Fetch the file again.")
    # Times kept as days fall just short of the second.
    return np.asarray((values + np.timedelta64(500, "ms")).astype("datetime64[s]"))


def _per_record(dataset: xr.Dataset, name: str, default: float | str) -> Array:
    values = dataset[name].values.ravel() if name in dataset.variables else np.array([default])
    return np.broadcast_to(values, dataset.sizes["time"])


def _moments(dataset: xr.Dataset) -> Complexes | None:
    if "first" not in dataset and {"dmf", "dsprf"} <= set(dataset.variables):
        dataset = dataset.assign(of_mean_and_spread(dataset["dmf"], dataset["dsprf"]))
    if "first" not in dataset:
        return None
    pair = [dataset[name].transpose("time", "freq").values for name in ("first", "second")]
    return np.stack(pair, axis=-1).astype(complex)


def _integrated(spectra: Floats, degrees: Floats) -> tuple[Floats, DirectionBins, Complexes]:
    centres, kept = distinct_directions(degrees)
    edges = bin_edges(centres)
    energy = spectra[..., kept] * (edges[:, 1] - edges[:, 0])
    density = energy.sum(axis=-1)
    filled = density[..., None] > 0
    shares = np.divide(energy, density[..., None], out=np.zeros_like(energy), where=filled)
    moments = np.where(filled, shares @ bin_moments(edges, np.array([1, 2])), np.nan)
    return density, DirectionBins(edges, shares), moments
