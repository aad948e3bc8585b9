"""Read a cross-spectral matrix from an npz or netCDF file."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array
from wavetasks.errors import InputError
from wavetasks.readers.array_files import as_text, is_netcdf, read_netcdf, read_npz
from wavetasks.readers.readings import reading_of
from wavetasks.readers.sections.joint_channels import choose_channels
from wavetasks.readers.vocabulary.units import parse_unit, unit_factor
from wavetasks.spectra.cross_spectrum import CrossSpectrum

# The names that arrays may have in the file, in order of preference.
_REAL_AND_IMAGINARY_KEYS = (("csd_real", "csd_imag"), ("csd_re", "csd_im"), ("real", "imag"))
_FREQUENCY_KEYS = ("freq", "frequency")
_OTHER_DENSITY = re.compile(
    r"(?:two|double|2)[\s_-]?sided|per rad|s ?/ ?rad$|s rad-1$|/\(?rad/s\)?$", re.MULTILINE
)
_NAME_KEYS = ("names", "channels", "channel", "channel_names")
_UNIT_KEYS = ("units", "unit")


def read_cross_spectrum(path: Path, channels: Sequence[str] | None) -> CrossSpectrum:
    """Return the one-sided cross-spectral density in a file, over ascending frequencies in Hz.

    Args:
        path: A file with `freq`, with `csd` as (frequency, channel, channel), and perhaps with the
            names and units of the channels.
        channels: The names of the channels to keep, or None for all.

    Raises:
        InputError: An array is absent or has the wrong shape, or the frequencies are unusable.
    """
    arrays = _read_arrays(path)
    freq, csd = _frequencies_and_matrix(arrays, path)
    n_channels = csd.shape[1]
    _describe(arrays, csd, path)
    names = _read_labels(arrays, _NAME_KEYS, n_channels, path)
    names = [name or f"channel_{number}" for number, name in enumerate(names, start=1)]
    units = _read_labels(arrays, _UNIT_KEYS, n_channels, path)
    chosen = choose_channels(names, channels, path)
    if channels:
        csd = csd[:, chosen][:, :, chosen]
    if (np.diff(freq) < 0).any():
        order = np.argsort(freq)
        freq = freq[order]
        csd = csd[order]
    if not (np.isfinite(freq).all() and freq[0] >= 0 and (np.diff(freq) > 0).all()):
        raise InputError(
            f"{path}: freq has negative, missing or repeated values. Give a one-sided spectrum."
        )
    return CrossSpectrum(
        freq=freq.astype(float),
        csd=np.ascontiguousarray(csd, complex),
        names=[names[index] for index in chosen],
        units=[units[index] for index in chosen],
        notes=[],
    )


def _describe(arrays: Mapping[str, Array], csd: Array, path: Path) -> None:
    """Record in the file's reading which arrays were used, and which were not."""
    reading = reading_of(path)
    reading.format = "cross-spectral matrix"
    reading.facts |= {"channels": f"{csd.shape[1]:,}", "frequencies": f"{len(csd):,}"}
    parts = next(keys for keys in [("csd",), *_REAL_AND_IMAGINARY_KEYS] if set(keys) <= set(arrays))
    reading.used |= dict.fromkeys(parts, "one-sided cross-spectral density, per Hz")
    meanings = {_FREQUENCY_KEYS: "frequency, in Hz", _NAME_KEYS: "names", _UNIT_KEYS: "units"}
    for keys, meaning in meanings.items():
        reading.used |= dict.fromkeys([key for key in keys if key in arrays][:1], meaning)
    # A second axis of channels repeats the names, or numbers them.
    axes = [
        name
        for name, array in arrays.items()
        if array.shape == csd.shape[1:2] and array.dtype.kind != "f"
    ]
    reading.leave_out(*(name for name in arrays if name not in [*reading.used, *axes]))


def _read_arrays(path: Path) -> dict[str, Array]:
    """Return the arrays of a file by lower-case name. From netCDF, frequency comes first."""
    if not is_netcdf(path):
        return {name.lower(): values for name, values in read_npz(path).items()}
    dataset = read_netcdf(path)
    variables = {str(name).lower(): variable for name, variable in dataset.variables.items()}
    freq = variables.get("freq", variables.get("frequency"))
    if freq is None or freq.ndim != 1:
        return {}
    unit = parse_unit(str(freq.attrs.get("units", "")))
    if unit_factor("hz", unit, f"{path}, freq") != 1:
        raise InputError(f"{path}: freq is in {unit}. Give it in Hz, and csd as a density per Hz.")
    (freq_dim,) = freq.dims
    arrays = {}
    for name, variable in variables.items():
        attributes = "\n".join(map(str, variable.attrs.values())).lower()
        if variable.ndim > 2 and (match := _OTHER_DENSITY.search(attributes)):
            raise InputError(
                f"{path}: the attributes of {name} say '{match[0]}'. Give a one-sided density "
                "per Hz."
            )
        if variable.ndim > 2 and freq_dim in variable.dims[1:]:
            variable = variable.transpose(freq_dim, ...)
        arrays[name] = variable.values
    return arrays


def _frequencies_and_matrix(arrays: Mapping[str, Array], path: Path) -> tuple[Array, Array]:
    """Return the frequencies and the matrix, after checking their types and shapes."""
    freq = arrays.get("freq", arrays.get("frequency"))
    csd = _assemble_matrix(arrays)
    if freq is None or csd is None or freq.dtype.kind not in "fiu" or csd.dtype.kind not in "fiuc":
        raise InputError(
            f"{path}: a cross-spectrum needs the numbers 'freq' and 'csd' (or 'csd_real' and "
            f"'csd_imag'), and this has {', '.join(arrays) or 'neither'}. Save them so."
        )
    is_square = csd.ndim == 3 and csd.shape[1] == csd.shape[2] > 0
    if not (is_square and freq.ndim == 1 and len(freq) == len(csd) >= 2):
        raise InputError(
            f"{path}: freq has the shape {freq.shape} and csd {csd.shape}. Give two frequencies or "
            "more, and csd as (frequency, channel, channel)."
        )
    return freq, csd


def _assemble_matrix(arrays: Mapping[str, Array]) -> Array | None:
    """Return the matrix, or None if there is none.

    netCDF has no complex type. So the real and imaginary parts may be two arrays, two fields of a
    compound type, or the two entries of a last axis.
    """
    if "csd" not in arrays:
        for real, imaginary in _REAL_AND_IMAGINARY_KEYS:
            if real in arrays and imaginary in arrays:
                return np.asarray(arrays[real] + 1j * arrays[imaginary])
        return None
    csd = arrays["csd"]
    if csd.dtype.names and len(csd.dtype.names) == 2:
        real, imaginary = csd.dtype.names
        return np.asarray(csd[real] + 1j * csd[imaginary])
    if csd.ndim == 4 and csd.shape[-1] == 2 and csd.dtype.kind == "f":
        return np.asarray(csd[..., 0] + 1j * csd[..., 1])
    if csd.ndim == 1:  # the spectrum of a single channel
        return csd[:, None, None]
    return csd


def _read_labels(
    arrays: Mapping[str, Array], keys: Sequence[str], n_channels: int, path: Path
) -> list[str]:
    """Return a text for each channel from the first of `keys` that exists, or empty texts.

    A single unit applies to every channel.
    """
    key = next((key for key in keys if key in arrays), None)
    if key is None:
        return [""] * n_channels
    labels = [" ".join(as_text(label).split()) for label in arrays[key].ravel().tolist()]
    if len(labels) == 1 and key in _UNIT_KEYS:
        return labels * n_channels
    if len(labels) != n_channels:
        raise InputError(
            f"{path}: '{key}' has {len(labels)} entries for {n_channels} channels. Give one each."
        )
    return labels
