"""The measured elevations of a `condition.measured` section."""

import numpy as np

from wavetasks.ensemble.inputs import GaugeRecords
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.series.records import read_records
from wavetasks.recipe.responses import Measured
from wavetasks.text import suggestion

MAX_MEASUREMENTS = 6000  # conditioning factors a matrix of this size for each member


def read_gauges(section: Measured, duration: float) -> GaugeRecords:
    """Return the gauges' records, as far as they fall within `duration` seconds."""
    records = read_records(section.path, rate=section.rate)
    columns = []
    for gauge in section.gauges:
        if gauge.name not in records.names:
            hint = suggestion(gauge.name, records.names)
            raise InputError(f"condition.measured: {section.path} has no '{gauge.name}'. {hint}")
        columns.append(records.names.index(gauge.name))
        if (unit := records.units[columns[-1]]) not in ("", "m"):
            raise InputError(
                f"{section.path}: {gauge.name} is in {unit}, so it is not an elevation."
            )
        if not unit:
            reading_of(section.path).assume(
                "gauges without a unit are taken to be in metres. Put it in their headers, as in "
                "'a (m)'."
            )
    within = section.start + np.arange(len(records.values)) * records.step < duration
    values = records.values[within][:, columns]
    if not 0 < (count := int(np.isfinite(values).sum())) <= MAX_MEASUREMENTS:
        raise InputError(
            f"{section.path}: {count:,} measurements fall within time.duration, and from 1 to "
            f"{MAX_MEASUREMENTS:,} can be met. Give fewer gauges, a shorter or thinner record, or "
            "an earlier start."
        )
    # NaN has many bit patterns, and the hash of the ensemble must not depend on which it is.
    return GaugeRecords(np.where(np.isnan(values), np.nan, values), records.step)
