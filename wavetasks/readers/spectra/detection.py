"""Read a file of wave spectra, detecting its format from its content.

To add a format, write a module in `formats` that defines FORMAT, and list that in FORMATS.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import xarray as xr

from wavetasks.errors import InputError
from wavetasks.readers.array_files import ROOT_GROUP, is_netcdf, open_netcdf
from wavetasks.readers.foreign import refuse_foreign_format
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.file import SpectraFile
from wavetasks.readers.spectra.format import Format, Source
from wavetasks.readers.spectra.formats import (
    awac,
    cdip,
    datawell,
    era5,
    funwave,
    json_spectra,
    labelled_arrays,
    matlab,
    ndbc_netcdf,
    ndbc_text,
    obscape,
    octopus,
    sofar,
    spotter_card,
    spotter_parser,
    spotter_table,
    swan_netcdf,
    swan_text,
    table_list,
    table_matrix,
    time_series,
    triaxys,
    unread,
    wavespectra_netcdf,
    ww3_netcdf,
    ww3_text,
    wwm,
    xbeach,
)
from wavetasks.readers.spectra.meaning import keyed_density_unit
from wavetasks.recipe.sea import SpectrumFile, WaveSystem
from wavetasks.spectra.measured import MeasuredSpectrum
from wavetasks.text import counted

# The first format that recognizes a source reads it.
FORMATS: tuple[Format, ...] = (
    # Groups of netCDF files, and Datasets.
    wavespectra_netcdf.FORMAT,
    ww3_netcdf.FORMAT,
    swan_netcdf.FORMAT_2D,
    swan_netcdf.FORMAT_1D,
    era5.FORMAT,
    wwm.FORMAT,
    ndbc_netcdf.FORMAT,
    cdip.FORMAT_FLAT,
    cdip.FORMAT_GROUPED,
    sofar.FORMAT,
    labelled_arrays.FORMAT,
    # Other binary files. They must precede text, because reading one as text is an error.
    matlab.FORMAT,
    # Text with a signature. It must precede tables, because reading it as a table may be an error.
    ndbc_text.FORMAT,
    swan_text.FORMAT,
    ww3_text.FORMAT,
    triaxys.FORMAT,
    json_spectra.FORMAT,
    obscape.FORMAT,
    octopus.FORMAT,
    awac.FORMAT,
    funwave.FORMAT,
    datawell.FORMAT,
    spotter_card.FORMAT,
    xbeach.FORMAT,
    *unread.FORMATS,
    # Tables, from the most specific layout to the least.
    spotter_table.FORMAT,
    spotter_parser.FORMAT,
    table_matrix.FORMAT,
    table_list.FORMAT_WITHOUT_HEADER,
    table_list.FORMAT,
    time_series.FORMAT,
)

_MAX_LISTED_VARIABLES = 8
_MAX_QUOTED_HEADERS = 100  # characters


def read_spectra(section: SpectrumFile, *, directions: bool) -> SpectraFile:
    """Return every record of a spectrum file, at the site that the recipe chooses.

    Args:
        section: The part of the recipe that names the file, or holds a Dataset.
        directions: Whether to keep the directions. If not, only the frequency spectra are kept.

    Raises:
        InputError: The format is unknown, the file cannot be parsed, or the site is absent or dry.
    """
    if not section.dataset:
        refuse_foreign_format(section.path)
    if section.dataset:
        file = _read_in_memory(section.dataset.content, section, directions)
    elif section.channel or section.rate or (section.unit and not keyed_density_unit(section)):
        file = time_series.read_channel(section)  # Only a time series takes these keys.
    elif is_netcdf(section.path):
        file = _read_netcdf(section, directions)
    else:
        file = _read_other_file(section, directions)
    _record_contents(file)
    return file if directions else replace(file, moments=None, bins=None)


def read_spectrum(system: WaveSystem) -> MeasuredSpectrum:
    """Return the one record that a wave system names.

    The file's directions are kept unless the system gives its own `from_direction`.

    Raises:
        InputError: As `read_spectra`, or if the record is absent or unusable.
        TypeError: The system's spectrum does not come from a file.
    """
    if not isinstance(system.spectrum, SpectrumFile):
        raise TypeError(f"a {system.spectrum.kind} spectrum has no file")
    file = read_spectra(system.spectrum, directions=system.from_direction is None)
    index = file.index_of(system.spectrum.record)
    spectrum = file.spectrum(index)
    reading_of(file.path).facts["record taken"] = file.describe(index)
    return spectrum


def _record_contents(file: SpectraFile) -> None:
    """Record what every format has: records, sites, frequencies and the kind of directions."""
    facts = reading_of(file.path).facts
    span = " to ".join(dict.fromkeys([file.time(0), file.time(-1)]))
    facts["records"] = f"{len(file.times):,}" + (f", {span} UTC" if span else "")
    facts["sites"] = f"{file.sites:,}" + (f"; {file.site} is taken" if file.site else "")
    facts["frequencies"] = f"{len(file.freq):,}, {file.freq[0]:.4g} to {file.freq[-1]:.4g} Hz"
    if file.moments is None:
        facts["directions"] = "none"
    else:
        kind = counted(len(file.bins.edges), "bin") if file.bins else "moments"
        convention = facts.pop("directions", "as this format defines them")
        facts["directions"] = f"{kind}; {convention.partition('; ')[2] or convention}"


def _read_source(source: Source) -> SpectraFile | None:
    """Return the spectra as the first format to recognize them reads them, or None."""
    for file_format in FORMATS:
        if file_format.recognizes(source):
            section, reading = source.section, reading_of(source.path)
            if (section.directions or section.unit) and not file_format.takes_keys:
                raise InputError(
                    f"{source.path}: {file_format.name} fixes its own units and directions. "
                    "Remove the keys unit and directions."
                )
            reading.format = file_format.name
            reading.used |= file_format.used
            return file_format.read(source)
    return None


def _read_groups(
    groups: Mapping[str, xr.Dataset], section: SpectrumFile, directions: bool
) -> SpectraFile | None:
    """Return the spectra of the first group that has any, or None."""
    for group in groups.values():
        if file := _read_source(Source(section, directions, group, tuple(groups.values()))):
            return file
    return None


def _read_in_memory(
    content: xr.Dataset | xr.DataArray, section: SpectrumFile, directions: bool
) -> SpectraFile:
    """Return the spectra of a Dataset or DataArray that was given in place of a path."""
    dataset = content.to_dataset(name="efth") if isinstance(content, xr.DataArray) else content
    # The path is a placeholder, so messages should not show the folder that it was resolved in.
    section = section.model_copy(update={"path": Path(section.path.name)})
    if file := _read_groups({ROOT_GROUP: dataset}, section, directions):
        return file
    raise InputError("the Dataset has no 'efth' over 'freq'. Give it as wavespectra reads it.")


def _read_netcdf(section: SpectrumFile, directions: bool) -> SpectraFile:
    """Return the spectra of a netCDF file."""
    with open_netcdf(section.path) as groups:
        if file := _read_groups(groups, section, directions):
            return file
        names = [str(name) for group in groups.values() for name in group.data_vars]
    listed = ", ".join(names[:_MAX_LISTED_VARIABLES]) or "nothing"
    raise InputError(
        f"{section.path}: holds no spectra in a known form (it has {listed}). "
        "Give a file of spectra, or name a series of elevation with channel."
    )


def _read_other_file(section: SpectrumFile, directions: bool) -> SpectraFile:
    """Return the spectra of a file that is not netCDF."""
    source = Source(section, directions)
    if file := _read_source(source):
        return file
    headers = source.table.describe_headers()[:_MAX_QUOTED_HEADERS]
    raise InputError(
        f"{section.path}: not a spectrum in any known format (it has {headers}). A table needs "
        "columns such as 'frequency (Hz)' and 'density (m2/Hz)', or 'time (s)' and an elevation."
    )
