"""The `cases.records` section: a case for each record of a file of spectra."""

from datetime import datetime

import numpy as np

from wavetasks.ensemble.inputs import UNKNOWN_MOMENT, CaseTable, RecordSeries
from wavetasks.errors import InputError
from wavetasks.readers.sections.cases import check_count
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.recipe.cases import RecordRange
from wavetasks.spectra.measured import DirectionBins, MeasuredSpectrum

_MAX_LISTED = 5
_DECIMALS = 9  # directions are rounded, because the last bit of a sine differs between machines


def record_cases(
    file: SpectraFile, section: RecordRange
) -> tuple[MeasuredSpectrum, CaseTable, RecordSeries]:
    """Return the first usable record, the coordinates of all cases, and their spectra."""
    chosen = _indices_within(file, section)
    faults = {index: fault for index in chosen if (fault := file.fault(index))}
    skipped = [f"{_record_name(file, index)} {fault}" for index, fault in faults.items()]
    summary = f"{len(faults):,} of {len(chosen):,} records cannot be used: "
    summary += "; ".join(skipped[:_MAX_LISTED])
    if len(skipped) > _MAX_LISTED:
        summary += "; ..."
    if faults and (not section.skip_bad or len(faults) == len(chosen)):
        raise InputError(
            f"{file.path}: {summary}. Set cases.records.skip_bad, or narrow the range."
        )

    usable = [index for index in chosen if index not in faults]
    check_count(len(usable))
    spectra = [file.spectrum(index) for index in usable]
    moments = bins = None
    if file.moments is not None:
        # Adding zero turns -0.0 into 0.0.
        moments = np.nan_to_num(file.moments[usable], nan=UNKNOWN_MOMENT).round(_DECIMALS) + 0.0
    if file.bins:
        bins = DirectionBins(file.bins.edges, file.bins.shares[usable].round(_DECIMALS))
    series = RecordSeries(
        density=file.density[usable],
        depth=np.array([spectrum.depth or 0.0 for spectrum in spectra]),
        skipped=skipped,
        notes=[f"{summary}. They are skipped."] if faults else [],
        moments=moments,
        bins=bins,
    )
    times = np.array([spectrum.time for spectrum in spectra])
    return spectra[0], {"record": np.array(usable), "record_time": times}, series


def _record_name(file: SpectraFile, index: int) -> str:
    return f"record {index} ({file.time(index)})" if file.time(index) else f"record {index}"


def _indices_within(file: SpectraFile, section: RecordRange) -> list[int]:
    """Return the records from `start` to `end`, inclusive. A time need not be that of a record."""
    inside = np.ones(len(file.times), bool)
    for limit, compare in ((section.start, np.greater_equal), (section.end, np.less_equal)):
        if isinstance(limit, datetime) and not np.isnat(file.times).any():
            inside &= compare(file.times, np.datetime64(limit, "s"))
        elif limit is not None:
            inside &= compare(np.arange(len(inside)), file.index_of(limit))
    if not inside.any():
        raise InputError(
            f"cases.records: no record of {file.path} lies in that range. It has {len(inside):,}, "
            f"from {file.time(0) or 0} to {file.time(-1) or len(inside) - 1}."
        )
    return [int(index) for index in np.flatnonzero(inside)]
