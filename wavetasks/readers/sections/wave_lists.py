"""Read given waves: from a table, a FUNWAVE wavemaker file or a SeaState `.Comp` file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.foreign import refuse_foreign_format
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.format import Source, report_as_unreadable
from wavetasks.readers.spectra.formats import funwave, table_columns, table_list
from wavetasks.readers.spectra.meaning import stated_angle_unit
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.waves import AMPLITUDE, DIRECTION, HEIGHT, PHASE, SENSES
from wavetasks.recipe.sea import SpectrumFile, WaveListFile
from wavetasks.spectra.given import WaveList
from wavetasks.spectra.lattice import MAX_WAVES
from wavetasks.spectra.spreading import heading_of

_PHASE_CONVENTION = "cos(k · x - omega t + phase)"


def read_wave_list(section: WaveListFile) -> WaveList:
    """Return the waves in the file of a spectrum of the kind `components`.

    Raises:
        InputError: The file is no list of waves, or one of them is unusable.
    """
    path = section.path
    refuse_foreign_format(path)
    source = Source(SpectrumFile(kind="file", path=path, directions=section.directions), True)
    is_funwave = funwave.FORMAT.recognizes(source)
    if section.directions and (is_funwave or path.suffix.lower() == ".comp"):
        raise InputError(
            f"{path}: this format fixes its own directions. Remove the key directions."
        )
    if is_funwave:
        waves = _from_funwave(source)
    elif path.suffix.lower() == ".comp":
        waves = _from_seastate(source.table)
    else:
        waves = _from_table(source.table, source.section)
    return _checked(waves, path)


def _checked(waves: WaveList, path: Path) -> WaveList:
    """Return the waves that have an amplitude, with that made positive."""
    if not (np.isfinite(waves.freq) & np.isfinite(waves.amplitude) & (waves.freq >= 0)).all():
        raise InputError(f"{path}: a wave has no usable frequency or amplitude. Correct it.")
    if waves.amplitude[waves.freq == 0].any():
        raise InputError(f"{path}: a wave has a frequency of 0, which is no wave. Remove it.")
    if not (waves := waves.take(waves.freq > 0)).amplitude.any():
        raise InputError(f"{path}: none of its waves has an amplitude. Check the file.")
    if len(waves.freq) > MAX_WAVES:
        raise InputError(f"{path}: lists more than the limit of {MAX_WAVES:,} waves. Give fewer.")
    reading = reading_of(path)
    reading.facts["waves"] = f"{len(waves.freq):,}"
    if np.isnan(waves.phase).any():
        reading.assume("it gives no phases, so each member draws its own.")
    phase = waves.phase + np.where(waves.amplitude < 0, np.pi, 0)
    return replace(waves, amplitude=np.abs(waves.amplitude), phase=phase)


def _from_funwave(source: Source) -> WaveList:
    reading_of(source.path).format = funwave.FORMAT.name
    with report_as_unreadable(source.path, funwave.FORMAT.name):
        freq, amplitude, directions, phase = funwave.parse_waves(source.text, source.path)
    unknown = np.full(len(freq), np.nan)
    if phase is not None:
        reading_of(source.path).used["Phase"] = f"phase, in deg, within {_PHASE_CONVENTION}"
    phase = unknown if phase is None else np.radians(phase)
    return WaveList(freq, amplitude, phase, np.radians(directions), unknown)


def _from_seastate(table: Table) -> WaveList:
    """Return the waves of WaveMod 7, which go as cos(omega t - k · x + phase)."""
    if table.n_columns != 4 or any("SEAFileGenerator" in line for line in table.preamble):
        raise InputError(
            f"{table.path}: a .Comp file has four columns: omega (rad/s), height (m), heading "
            "(deg) and phase (deg). Give another table a name that ends in .csv."
        )
    reading = reading_of(table.path)
    reading.format = "SeaState components"
    reading.facts["directions"] = SENSES["cartesian"]
    omega, height, heading, phase = (table.numbers(column) for column in range(4))
    unknown = np.full(len(omega), np.nan)
    return WaveList(
        omega / (2 * np.pi), height / 2, -np.radians(phase), np.radians(heading), unknown
    )


def _from_table(table: Table, section: SpectrumFile) -> WaveList:
    columns = table_columns.identify(table)[0] if table_columns.holds_spectrum(table) else {}
    if AMPLITUDE not in columns and HEIGHT not in columns:
        raise InputError(
            f"{table.path}: not a list of waves (it has {table.describe_headers()}). It needs "
            "columns such as 'frequency (Hz)', 'amplitude (m)' and 'phase (deg)'. For a spectrum, "
            "use the kind file."
        )
    reading_of(table.path).format = "table of waves"
    unknown = np.full(len(table), np.nan)
    heading = wavenumber = unknown
    if has_vectors := table.has("kx") and table.has("ky"):
        kx, ky = table.numbers("kx"), table.numbers("ky")
        heading, wavenumber = np.arctan2(ky, kx), np.hypot(kx, ky)
        for name in ("kx", "ky"):
            table.record_use(table.column(name), "wavenumber, in rad/m")
    directions = table_list.from_directions(table, columns.get(DIRECTION), section)
    if directions is not None:
        heading = heading_of(directions)
    phase = _phases(table, columns[PHASE], has_vectors) if PHASE in columns else unknown
    amplitude = table_list.amplitudes(table, columns)
    return WaveList(table.frequency(), amplitude, phase, heading, wavenumber)


def _phases(table: Table, column: int, is_own_layout: bool) -> Floats:
    """Return a column of phases in radians."""
    values, unit = (
        table.numbers(column),
        stated_angle_unit(f"{table.headers[column]} {table.units[column]}"),
    )
    if not unit and 0 < np.abs(values).max() <= 2 * np.pi + 0.01:
        raise InputError(
            f"{table.path}: the phases may be radians. Head them 'phase (deg)' or 'phase (rad)'."
        )
    if not is_own_layout and values.any():
        reading_of(table.path).assume(
            f"its phases were taken as in {_PHASE_CONVENTION}. Negate them if they belong to "
            "cos(omega t - k · x + phase)."
        )
    return values if unit == "rad" else np.radians(values)
