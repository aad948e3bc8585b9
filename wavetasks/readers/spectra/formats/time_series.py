"""A measured time series as a spectrum."""

import numpy as np
import xarray as xr

from wavetasks.errors import InputError
from wavetasks.estimators.record_spectrum import MAX_SLOW_SHARE, record_spectrum
from wavetasks.estimators.spikes import find_spikes
from wavetasks.readers.series.records import Records
from wavetasks.readers.spectra.convention import noted
from wavetasks.text import counted


def spectrum_of_record(records: Records, channel: str | None) -> xr.Dataset:
    if channel is None and len(records.names) > 1:
        raise InputError(
            f"{records.path}: a time series with {len(records.names)} channels. Add the key "
            f"channel, with one of: {', '.join(records.names[:20])}."
        )
    index = 0 if channel is None else records.channel(channel)
    name, unit, values = records.names[index], records.units[index], records.values[:, index]
    if unit not in ("m", ""):
        raise InputError(f"{records.path}: '{name}' is in {unit}. Give a channel of elevation.")
    if not (estimate := record_spectrum(values, records.step)):
        raise InputError(
            f"{records.path}: '{name}' is flat, or holds too few waves between its gaps for a "
            "spectrum. Give a record of twenty waves or more."
        )
    notes = [] if unit else [f"'{name}' was taken to be in metres. Add the key unit if it is not."]
    if gaps := int(np.isnan(values).sum()):
        notes.append(f"its spectrum leaves out {counted(gaps, 'missing sample')}.")
    if spikes := len(find_spikes(values)):
        notes.append(f"its spectrum includes {counted(spikes, 'spike')}. See `wavetasks analyze`.")
    if estimate.slow_share > MAX_SLOW_SHARE:
        notes.append(
            f"{estimate.slow_share:.0%} of its variance is tide or drift, and is left out."
        )
    freq, density = estimate.waves
    # The Nyquist bin is half as wide as the others, and would reach past what the step can hold.
    return noted(xr.Dataset({"efth": ("freq", density[:-1])}, {"freq": freq[:-1]}), *notes)
