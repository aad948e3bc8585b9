"""The measured elevations that members are conditioned on."""

import numpy as np

from wavetasks.arrays import Array
from wavetasks.errors import InputError
from wavetasks.readers.series.records import read_records
from wavetasks.recipe.responses import Measured
from wavetasks.text import suggestion

MAX_MEASUREMENTS = 6000


def read_gauges(keys: Measured, duration: float) -> dict[str, Array]:
    """`values` as (time, gauge), with NaN in gaps, as far as they fall within the record."""
    records = read_records(keys.path)
    for gauge in keys.gauges:
        if gauge.name not in records.names:
            hint = suggestion(gauge.name, records.names)
            raise InputError(f"condition.measured: {keys.path} has no '{gauge.name}'. {hint}")
        if (unit := records.units[records.names.index(gauge.name)]) not in ("", "m"):
            raise InputError(f"{keys.path}: {gauge.name} is in {unit}, so it is not an elevation.")
    within = keys.start + np.arange(len(records.values)) * records.step < duration
    values = records.values[within][:, [records.names.index(gauge.name) for gauge in keys.gauges]]
    if not 0 < (count := int(np.isfinite(values).sum())) <= MAX_MEASUREMENTS:
        raise InputError(
            f"{keys.path}: {count:,} measurements fall within time.duration, and from 1 to "
            f"{MAX_MEASUREMENTS:,} can be met. Give fewer gauges, a shorter or thinner record, or "
            "an earlier start."
        )
    return {"values": np.where(np.isnan(values), np.nan, values), "step": np.array([records.step])}
