"""Tells the format of a spectrum file from its content."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.array_files import is_netcdf, open_netcdf
from wavetasks.readers.files import read_bytes, read_start, read_text
from wavetasks.readers.series.records import Records, has_times, read_records, records_of
from wavetasks.readers.spectra.convention import spectra_of
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.formats import buoys as reports
from wavetasks.readers.spectra.formats import netcdf
from wavetasks.readers.spectra.formats import swan_ww3 as models
from wavetasks.readers.spectra.formats import table as plain
from wavetasks.readers.spectra.formats.ndbc import read_ndbc
from wavetasks.readers.spectra.formats.wavespectra import read_copy, reading
from wavetasks.readers.tables.table import read_table
from wavetasks.recipe.sea import SpectrumFile, WaveSystem
from wavetasks.spectra.measured import MeasuredSpectrum

_NDBC = re.compile(r"^[ \t#]*YY(YY)?\s+MM\s+DD\s+hh\s", re.IGNORECASE | re.MULTILINE)
# Each format of text, what its first lines hold, and its reader.
_TEXT_FORMATS: list[tuple[str, str, Callable[[str, Path], xr.Dataset]]] = [
    ("a SWAN file", r"\A\s*SWAN +\d+(\s|$)", models.read_swan),
    ("a WAVEWATCH III file", r"\A\s*'WAVEWATCH III SPECTRA'", models.read_ww3),
    ("a TRIAXYS report", r"TRIAXYS BUOY (DATA )?REPORT", reports.read_triaxys),
    ("JSON", r"\A\s*\{", reports.read_json),
    ("an Obscape file", r"(?m)^# *Rows \[Hz\] *=", reports.read_obscape),
    ("an Octopus file", r"\A.*\nnfreqs,", reports.read_octopus),
    ("a Nortek AWAC file", r"(?m)^\$PNOR", reports.read_awac),
    ("a FUNWAVE file", r"\A\s*\d.*NumFreq", reports.read_funwave),
    ("a Datawell file", r"\A\s*([-+.\dEe]+ *\n *){12}([^,\n]+,){5}", reports.read_datawell),
]


def read_any(keys: SpectrumFile, directions: bool) -> SpectraFile:
    path = keys.path
    if keys.dataset:
        return _from_dataset(
            keys.dataset.content, keys.model_copy(update={"path": Path(path.name)})
        )
    if keys.channel or keys.rate or keys.unit:
        records = read_records(path, rate=keys.rate, unit=keys.unit)
        return spectra_of(_from_record(records, keys.channel), keys)
    if is_netcdf(path):
        return _from_netcdf(keys)
    if read_start(path).startswith(b"MATLAB"):
        with reading(path, "an XWaves file"):
            return spectra_of(read_copy("xwaves", read_bytes(path), "copy.mat"), keys)
    text = read_text(path)
    if _NDBC.search(text[:4096]):
        if keys.site not in (None, "0") or keys.latitude is not None:
            raise InputError(f"{path}: holds one site, and no position. Leave the choice out.")
        return read_ndbc(path, directions=directions)
    for kind, mark, read in _TEXT_FORMATS:
        if re.search(mark, text[:4096]):
            with reading(path, kind):
                return spectra_of(read(text, path), keys)
    return spectra_of(_from_table(path), keys)


def _from_dataset(content: xr.Dataset | xr.DataArray, keys: SpectrumFile) -> SpectraFile:
    dataset = content.to_dataset(name="efth") if isinstance(content, xr.DataArray) else content
    if file := netcdf.read_groups({"/": dataset}, keys):
        return file
    raise InputError("the Dataset has no 'efth' over 'freq'. Give it as wavespectra reads it.")


def _from_netcdf(keys: SpectrumFile) -> SpectraFile:
    with open_netcdf(keys.path) as groups:
        if file := netcdf.read_groups(groups, keys):
            return file
        names = [str(name) for dataset in groups.values() for name in dataset.data_vars]
    raise InputError(
        f"{keys.path}: holds no spectra in a known form (it has {', '.join(names[:8]) or 'nothing'}"
        "). Give a file of spectra, or name a series of elevation with channel."
    )


def _from_table(path: Path) -> xr.Dataset:
    table = read_table(path)
    if (dataset := plain.read_plain(table)) is not None:
        return dataset
    if has_times(table) or len(table.names) == 1:
        return _from_record(records_of(table), None)
    has = ", ".join(table.headers)[:100] if any(table.headers) else "no header"
    raise InputError(
        f"{path}: not a spectrum in any known format (it has {has}). A table needs columns such "
        "as 'frequency (Hz)' and 'density (m2/Hz)', or 'time (s)' and an elevation."
    )


def _from_record(records: Records, channel: str | None) -> xr.Dataset:
    from wavetasks.readers.spectra.formats.time_series import spectrum_of_record

    return spectrum_of_record(records, channel)


def read_spectra(keys: SpectrumFile, *, directions: bool) -> SpectraFile:
    """Every record of the file, at the site that `keys` choose."""

    file = read_any(keys, directions)
    return file if directions else replace(file, moments=None, bins=None)


def read_spectrum(system: WaveSystem) -> MeasuredSpectrum:
    """The one record that a system names."""
    if not isinstance(system.spectrum, SpectrumFile):
        raise TypeError(f"a {system.spectrum.kind} spectrum has no file")
    file = read_spectra(system.spectrum, directions=system.from_direction is None)
    return file.spectrum(file.index_of(system.spectrum.record))
