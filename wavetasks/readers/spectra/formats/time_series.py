"""A measured time series of elevation, whose spectrum is estimated."""

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.estimators.record_spectrum import MAX_SLOW_SHARE, record_spectrum
from wavetasks.estimators.spikes import find_spikes
from wavetasks.readers.readings import reading_of
from wavetasks.readers.series.from_table import may_have_times
from wavetasks.readers.series.records import Records, read_records, records_from_table
from wavetasks.readers.spectra.convention import spectra_from_dataset
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.format import table_format
from wavetasks.readers.tables.table import Table
from wavetasks.recipe.sea import SpectrumFile
from wavetasks.text import counted

_MAX_LISTED_CHANNELS = 20


def read_channel(section: SpectrumFile) -> SpectraFile:
    """Return the spectrum of a table or netCDF file that the recipe declares to be a time series.

    Raises:
        InputError: The channel is absent, is not an elevation, or is too short for a spectrum.
    """
    if section.directions:
        raise InputError(f"{section.path}: a time series has no directions. Remove that key.")
    records = read_records(section.path, rate=section.rate, unit=section.unit)
    return spectra_from_dataset(_estimate_spectrum(records, section.channel), section)


def _recognizes(table: Table) -> bool:
    """Return whether a table may have times, or has one column and so cannot be a spectrum."""
    return may_have_times(table) or table.n_columns == 1


def _convert(table: Table, section: SpectrumFile) -> xr.Dataset:
    """Return the spectrum of the only channel of a table."""
    return _estimate_spectrum(records_from_table(table), channel=None)


def _estimate_spectrum(records: Records, channel: str | None) -> xr.Dataset:
    """Return the spectrum of one channel, which need not be named if it is the only one."""
    if channel is None and len(records.names) > 1:
        raise InputError(
            f"{records.path}: a time series with {len(records.names)} channels. Add the key "
            f"channel, with one of: {', '.join(records.names[:_MAX_LISTED_CHANNELS])}."
        )
    index = 0 if channel is None else records.channel(channel)
    name = records.names[index]
    unit = records.units[index]
    elevation = records.values[:, index]
    if unit not in ("m", ""):
        raise InputError(f"{records.path}: '{name}' is in {unit}. Give a channel of elevation.")
    estimate = record_spectrum(elevation, records.step)
    if not estimate:
        raise InputError(
            f"{records.path}: '{name}' is flat, or holds too few waves between its gaps for a "
            "spectrum. Give a record of twenty waves or more."
        )
    freq, density = estimate.waves
    # The Nyquist bin is left out. At full width it would reach above the Nyquist frequency.
    dataset = xr.Dataset({"efth": ("freq", density[:-1])}, {"freq": freq[:-1]})
    reading_of(records.path).assume(*_notes(name, unit, elevation, estimate.slow_share))
    return dataset


def _notes(name: str, unit: str, elevation: Floats, slow_share: float) -> list[str]:
    """Return sentences that tell the user of an assumed unit, and of gaps, spikes and drift."""
    notes = []
    if not unit:
        notes.append(f"'{name}' was taken to be in metres. Add the key unit if it is not.")
    if n_missing := int(np.isnan(elevation).sum()):
        notes.append(f"its spectrum leaves out {counted(n_missing, 'missing sample')}.")
    if n_spikes := len(find_spikes(elevation)):
        notes.append(
            f"its spectrum includes {counted(n_spikes, 'spike')}. See `wavetasks analyze`."
        )
    if slow_share > MAX_SLOW_SHARE:
        notes.append(f"{slow_share:.0%} of its variance is tide or drift, and is left out.")
    return notes


FORMAT = table_format("time series", _recognizes, _convert, takes_keys=False)
