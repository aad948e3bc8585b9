"""Turn a list of waves into a spectrum that has their energy."""

from pathlib import Path

import numpy as np
import xarray as xr

from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.readers.array_files import check_size
from wavetasks.readers.readings import reading_of
from wavetasks.readers.spectra.directions import bin_edges, distinct_directions, rounded_directions

_LINE_WIDTH = 0.01  # chosen: the relative width of the spectrum of a single frequency
_MAX_DIRECTIONS = 360  # more are rounded to whole degrees


def spectrum_of_waves(
    freq: Floats, amplitude: Floats, from_direction: Floats | None, path: Path
) -> xr.Dataset:
    """Return the density that spreads each wave's variance, amplitude² / 2, over its bin.

    The arrays have one entry for each wave, in Hz, metres and degrees.
    """
    if not (np.isfinite(freq) & np.isfinite(amplitude) & (freq >= 0)).all() or not freq.any():
        raise InputError(f"{path}: a wave has no usable frequency or amplitude. Correct it.")
    reading_of(path).assume(
        "it lists waves, whose energy was spread over bins of frequency. Members get new phases. "
        "The kind components keeps the waves as they are."
    )
    freq_axis, rows = np.unique(freq, return_inverse=True)
    if len(freq_axis) == 1:
        freq_axis, rows = freq_axis * (1 + _LINE_WIDTH * np.arange(-1, 2)), rows + 1
    widths = np.gradient(freq_axis)
    widths[0] = widths[0] / 2 + min(widths[0] / 2, freq_axis[0])  # no bin reaches below 0 Hz
    density = amplitude**2 / 2 / widths[rows]
    if from_direction is None:
        summed = np.bincount(rows, density, len(freq_axis))
        return xr.Dataset({"efth": ("freq", summed)}, {"freq": freq_axis})

    if not np.isfinite(from_direction).all():
        raise InputError(f"{path}: a wave has no usable direction. Correct it.")
    dir_axis, _ = distinct_directions(from_direction)
    if len(dir_axis) > _MAX_DIRECTIONS:
        dir_axis, from_direction = np.arange(360.0), from_direction.round()
    columns = dir_axis.searchsorted(rounded_directions(from_direction))
    check_size(8 * len(freq_axis) * len(dir_axis), path)
    matrix = np.zeros((len(freq_axis), len(dir_axis)))
    np.add.at(matrix, (rows, columns), density)
    matrix /= np.diff(bin_edges(dir_axis)).ravel()
    return xr.Dataset({"efth": (("freq", "dir"), matrix)}, {"freq": freq_axis, "dir": dir_axis})
