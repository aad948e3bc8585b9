"""Read measured time series onto an even time axis, in metres and with gaps as NaN."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.array_files import check_size, is_netcdf, is_npz, read_npz
from wavetasks.readers.mat_files import is_mat, read_mat_variables
from wavetasks.readers.readings import reading_of
from wavetasks.readers.series.channels import RawChannels
from wavetasks.readers.series.from_arrays import read_array_channels
from wavetasks.readers.series.from_netcdf import read_netcdf_channels
from wavetasks.readers.series.from_table import read_table_channels
from wavetasks.readers.series.missing_values import mask_missing_codes
from wavetasks.readers.series.time_axis import RATE_TOLERANCE
from wavetasks.readers.tables.table import Table, read_table
from wavetasks.readers.tables.titles import note_unit_in_titles
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.readers.vocabulary.units import UNIT_FACTORS, parse_unit, unit_factor

_METRES_PER_UNIT = UNIT_FACTORS["m"]


@dataclass(frozen=True, eq=False)
class Records:
    """Channels on one even time axis. Lengths are in metres; other units are as in the file."""

    path: Path
    names: list[str]
    units: list[str]  # empty where the file gives none
    step: float  # s
    values: Floats  # shape (time, channel), NaN in gaps

    def channel(self, name: str) -> int:
        """Return the index of a channel. An exact name is preferred to a normalized one."""
        if name in self.names:
            return self.names.index(name)
        for index, candidate in enumerate(self.names):
            if normalize_name(candidate) == normalize_name(name):
                return index
        raise InputError(f"{self.path}: no channel '{name}'. Choose from: {', '.join(self.names)}.")


def read_records(path: Path, *, rate: float | None = None, unit: str | None = None) -> Records:
    """Return the time series in a table, or in a netCDF, MATLAB or npz file.

    Args:
        path: The file, which may be gzipped.
        rate: The sample rate in Hz, for a file without times or with too coarse ones.
        unit: The unit of length of the channels for which the file gives no unit.

    Raises:
        InputError: The file holds no evenly sampled series, or contradicts `rate` or `unit`.
    """
    if rate is not None and not 0 < rate < np.inf:
        raise InputError(f"the rate is {rate:g}. Give a positive number of samples a second.")
    if is_netcdf(path):
        channels = read_netcdf_channels(path, rate)
    elif is_mat(path):
        reading_of(path).format = "MATLAB time series"
        channels = read_array_channels(read_mat_variables(path), path, rate)
    elif is_npz(path):
        reading_of(path).format = "npz time series"
        channels = read_array_channels(read_npz(path), path, rate)
    else:
        channels = read_table_channels(read_table(path), rate)
    if rate and abs(rate * channels.step - 1) > RATE_TOLERANCE:
        raise InputError(
            f"{path}: its times give {1 / channels.step:g} Hz, not {rate:g} Hz. Leave the rate out."
        )
    return _to_records(channels, path, unit)


def records_from_table(table: Table) -> Records:
    """Return the time series in a table that has been read already and has times."""
    return _to_records(read_table_channels(table, rate=None), table.path, default_unit=None)


def _to_records(channels: RawChannels, path: Path, default_unit: str | None) -> Records:
    """Return the channels in time order, with lengths in metres and NaN for missing samples."""
    units = _fill_in_units(channels.units, default_unit, path)
    _describe(channels, units, path)
    check_size((int(channels.sample_numbers.max()) + 1) * channels.values[0].nbytes, path)
    series = np.full((channels.sample_numbers.max() + 1, len(channels.names)), np.nan)
    series[channels.sample_numbers] = channels.values
    values = np.column_stack([mask_missing_codes(channel) for channel in series.T])
    values *= [_METRES_PER_UNIT.get(unit, 1.0) for unit in units]
    units = ["m" if unit in _METRES_PER_UNIT else unit for unit in units]
    return Records(path, channels.names, units, channels.step, values)


def _describe(channels: RawChannels, units: list[str], path: Path) -> None:
    """Record the channels, the rate and the length of a record in its file's reading."""
    reading = reading_of(path)
    for name, unit in zip(channels.names, units, strict=True):
        reading.used[name] = f"channel, in {unit}" if unit else "channel, without a unit"
    n_samples = int(channels.sample_numbers.max()) + 1
    reading.facts |= {
        "channels": f"{len(channels.names):,}",
        "rate": f"{1 / channels.step:.6g} Hz",
        "duration": f"{n_samples * channels.step:.6g} s",
        "samples": f"{n_samples:,}",
    }
    if n_absent := n_samples - len(channels.sample_numbers):
        reading.facts["absent samples"] = f"{n_absent:,}"
    if not all(units):
        note_unit_in_titles(channels.titles, path)


def _fill_in_units(file_units: list[str], default_unit: str | None, path: Path) -> list[str]:
    """Return the unit of each channel. The default must be a length and agree with the file."""
    default = parse_unit(default_unit or "")
    if not default:
        return file_units
    unit_factor("m", default, "the unit of the record")  # refuses anything but a length
    conflicting = [unit for unit in file_units if unit in _METRES_PER_UNIT and unit != default]
    if conflicting:
        raise InputError(
            f"{path}: it is in {min(conflicting)}, not in {default}. Leave the unit out."
        )
    return [unit or default for unit in file_units]
