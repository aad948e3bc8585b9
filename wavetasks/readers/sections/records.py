"""Cases from the records of a spectra file, as arrays along the cases."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

import numpy as np

from wavetasks.arrays import Array
from wavetasks.errors import InputError
from wavetasks.readers.sections.cases import check_count
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.recipe.cases import RecordRange
from wavetasks.spectra.measured import DirectionBins, MeasuredSpectrum

_NAMED = 5


def record_cases(file: SpectraFile, keys: RecordRange) -> tuple[MeasuredSpectrum, dict[str, Array]]:
    """The first record, which stands for what all share, and the tables of a job."""
    chosen = _within(file, keys)
    faults = {index: fault for index in chosen if (fault := file.fault(index))}
    named = [
        f"record {index} {f'({file.time(index)}) ' * bool(file.time(index))}{fault}"
        for index, fault in faults.items()
    ]
    listed = (
        f"{len(faults):,} of {len(chosen):,} records cannot be used: {'; '.join(named[:_NAMED])}"
    )
    listed += "; ..." * (len(named) > _NAMED)
    if faults and (not keys.skip_bad or len(faults) == len(chosen)):
        raise InputError(f"{file.path}: {listed}. Set cases.records.skip_bad, or narrow the range.")
    good = [index for index in chosen if index not in faults]
    check_count(len(good))
    records = [file.spectrum(index) for index in good]
    tables = {
        "cases/record": np.array(good),
        "cases/record_time": np.array([record.time for record in records]),
        "records/density": file.density[good],
        "records/depth": np.array([record.depth or 0.0 for record in records]),
        "records/skipped": np.array(named, str),
        "records/notes": np.array([f"{listed}. They are skipped."] * bool(faults), str),
    }
    # Rounded, because the last bit of a sine differs between machines.
    if file.moments is not None:
        tables["records/moments"] = np.nan_to_num(file.moments[good], nan=9).round(9) + 0.0
    if file.bins:
        tables |= {
            "records/edges": file.bins.edges,
            "records/shares": file.bins.shares[good].round(9),
        }
    return records[0], tables


def _within(file: SpectraFile, keys: RecordRange) -> list[int]:
    """Both ends count. A time need not be that of a record."""
    inside = np.ones(len(file.times), bool)
    for end, compare in ((keys.start, np.greater_equal), (keys.end, np.less_equal)):
        if isinstance(end, datetime) and not np.isnat(file.times).any():
            inside &= compare(file.times, np.datetime64(end, "s"))
        elif end is not None:
            inside &= compare(np.arange(len(inside)), file.index_of(end))
    if not inside.any():
        raise InputError(
            f"cases.records: no record of {file.path} lies in that range. It has {len(inside):,}, "
            f"from {file.time(0) or 0} to {file.time(-1) or len(inside) - 1}."
        )
    return [int(index) for index in np.flatnonzero(inside)]


def record_of(first: MeasuredSpectrum, tables: Mapping[str, Array], case: int) -> MeasuredSpectrum:
    moments = bins = None
    if "records/moments" in tables and (known := tables["records/moments"][case] != 9).any():
        moments = np.where(known, tables["records/moments"][case], np.nan)
        if "records/shares" in tables and (shares := tables["records/shares"][case]).min() >= 0:
            bins = DirectionBins(tables["records/edges"], shares)
    density, depth = tables["records/density"][case], float(tables["records/depth"][case]) or None
    time = str(tables["cases/record_time"][case])
    return replace(first, density=density, moments=moments, bins=bins, depth=depth, time=time)
