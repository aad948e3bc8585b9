"""The cross-spectral matrix of a `joint` section: read from a file, or estimated from records."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array
from wavetasks.errors import InputError
from wavetasks.readers.array_files import is_netcdf, read_netcdf, read_npz
from wavetasks.readers.series.cross_spectrum import estimate_matrix
from wavetasks.readers.series.records import read_records
from wavetasks.readers.tables.units import size_in, unit_named
from wavetasks.recipe.joint import Joint
from wavetasks.spectra.cross_spectrum import CrossSpectrum
from wavetasks.spectra.definiteness import describe_fault, faulty_rows, repaired
from wavetasks.text import suggestion

MAX_CHANNELS = 128
_PARTS = (("csd_real", "csd_imag"), ("csd_re", "csd_im"), ("real", "imag"))


def read_joint(keys: Joint) -> dict[str, Array]:
    """As a job's tables."""
    path = keys.records or keys.cross_spectrum or Path()
    if keys.records:
        records = read_records(path)
        kept = _chosen(records.names, keys.channels, path)
        names, units = ([each[i] for i in kept] for each in (records.names, records.units))
        records = replace(records, names=names, units=units, values=records.values[:, kept])
        cross = estimate_matrix(records, keys.segment)
    else:
        cross = _from_file(path, keys.channels)
    cross = _definite(cross, path, keys.repair)
    words = {"names": cross.names, "units": cross.units, "notes": cross.notes}
    arrays = {"freq": cross.freq, "csd": cross.csd}
    arrays |= {name: np.array(each, str) for name, each in words.items()}
    return {f"joint/{name}": values for name, values in arrays.items()}


def _chosen(names: Sequence[str], wanted: Sequence[str] | None, path: Path) -> list[int]:
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{path}: {count} channels are called '{name}'. Rename them.")
    for name in wanted or ():
        if name not in names:
            raise InputError(f"joint.channels: {path} has no '{name}'. {suggestion(name, names)}")
    if len(wanted or names) > MAX_CHANNELS:
        raise InputError(
            f"{path}: the limit is {MAX_CHANNELS} channels. Choose some with joint.channels."
        )
    return [names.index(name) for name in wanted or names]


def _arrays(path: Path) -> dict[str, Array]:
    """By lower-case name, with frequencies in Hz and first."""
    if not is_netcdf(path):
        return {name.lower(): values for name, values in read_npz(path).items()}
    dataset = read_netcdf(path)
    named = {str(name).lower(): variable for name, variable in dataset.variables.items()}
    freq = named.get("freq", named.get("frequency"))
    if freq is None or freq.ndim != 1:
        return {}
    unit = unit_named(str(freq.attrs.get("units", "")))
    if size_in("hz", unit, f"{path}, freq") != 1:
        raise InputError(f"{path}: freq is in {unit}. Give it in Hz, and csd as a density per Hz.")
    return {
        name: variable.transpose(*freq.dims, ...).values
        if variable.ndim > 2 and freq.dims[0] in variable.dims[1:]
        else variable.values
        for name, variable in named.items()
    }


def _matrix(arrays: Mapping[str, Array]) -> Array | None:
    """netCDF has no complex type, so there are several ways to write one."""
    if (csd := arrays.get("csd")) is None:
        parts = next((pair for pair in _PARTS if set(pair) <= set(arrays)), None)
        return arrays[parts[0]] + 1j * arrays[parts[1]] if parts else None
    if csd.dtype.names and len(csd.dtype.names) == 2:
        return np.asarray(csd[csd.dtype.names[0]] + 1j * csd[csd.dtype.names[1]])
    if csd.ndim == 4 and csd.shape[-1] == 2 and csd.dtype.kind == "f":
        return np.asarray(csd[..., 0] + 1j * csd[..., 1])
    return csd[:, None, None] if csd.ndim == 1 else csd


def _from_file(path: Path, wanted: Sequence[str] | None) -> CrossSpectrum:
    arrays = _arrays(path)
    freq, csd = arrays.get("freq", arrays.get("frequency")), _matrix(arrays)
    if freq is None or csd is None or freq.dtype.kind not in "fiu" or csd.dtype.kind not in "fiuc":
        raise InputError(
            f"{path}: a cross-spectrum needs the numbers 'freq' and 'csd' (or 'csd_real' and "
            f"'csd_imag'), and this has {', '.join(arrays) or 'neither'}. Save them so."
        )
    if (
        freq.ndim != 1
        or len(freq) < 2
        or not csd.size
        or csd.shape != (len(freq), *csd.shape[-1:] * 2)
    ):
        raise InputError(
            f"{path}: freq has the shape {freq.shape} and csd {csd.shape}. Give two frequencies or "
            "more, and csd as (frequency, channel, channel)."
        )
    names = _words(arrays, ("names", "channels", "channel", "channel_names"), csd, path)
    names = [name or f"channel_{place + 1}" for place, name in enumerate(names)]
    units, kept = _words(arrays, ("units", "unit"), csd, path), _chosen(names, wanted, path)
    csd = csd[:, kept][:, :, kept] if wanted else csd
    if (np.diff(freq) < 0).any():
        freq, csd = np.sort(freq), csd[np.argsort(freq)]
    if not (np.isfinite(freq).all() and freq[0] >= 0 and (np.diff(freq) > 0).all()):
        raise InputError(
            f"{path}: freq has negative, missing or repeated values. Give a one-sided spectrum."
        )
    names, units = [names[i] for i in kept], [units[i] for i in kept]
    return CrossSpectrum(freq.astype(float), np.ascontiguousarray(csd, complex), names, units, [])


def _words(arrays: Mapping[str, Array], keys: Sequence[str], csd: Array, path: Path) -> list[str]:
    if (key := next((key for key in keys if key in arrays), None)) is None:
        return [""] * csd.shape[1]
    words = [
        " ".join((each.decode(errors="replace") if isinstance(each, bytes) else str(each)).split())
        for each in arrays[key].ravel().tolist()
    ]
    words *= csd.shape[1] if len(words) == 1 and key.startswith("unit") else 1
    if len(words) != csd.shape[1]:
        raise InputError(
            f"{path}: '{key}' has {len(words)} entries for {csd.shape[1]} channels. Give one each."
        )
    return words


def _definite(cross: CrossSpectrum, path: Path, repair: bool) -> CrossSpectrum:
    density = np.einsum("fii->fi", cross.csd)
    for name in np.array(cross.names)[(density.real <= 0).all(axis=0)]:
        raise InputError(f"{path}: {name} does not vary. Leave it out with joint.channels.")
    rows = faulty_rows(cross.csd) if np.isfinite(density).all() else np.arange(len(density))
    if not len(rows):
        return cross
    for row, i, j in np.argwhere(~np.isfinite(cross.csd[rows]))[:1]:
        raise InputError(
            f"{path}: at {cross.freq[rows[row]]:.6g} Hz the value for {cross.names[i]} and "
            f"{cross.names[j]} is missing or infinite. Fill it in, or remove that frequency."
        )
    if not repair:
        raise InputError(
            f"{path}: at {cross.freq[rows[0]]:.6g} Hz the matrix "
            f"{describe_fault(cross.csd, rows[0], cross.names)}. {len(rows):,} of "
            f"{len(cross.freq):,} frequencies are at fault. Mend the file, or set "
            "joint.repair: true."
        )
    csd, largest = repaired(cross.csd, rows)
    mended = replace(cross, csd=csd)
    change = np.trapezoid(np.abs(csd - cross.csd), cross.freq, axis=0)
    share = (change / np.sqrt(np.outer(mended.variance, mended.variance))).max()
    note = (
        f"The matrix was repaired at {len(rows):,} of {len(cross.freq):,} frequencies. That "
        f"changed a coherence by up to {largest:.3g}, and a covariance by up to {share:.2%} of "
        "the variance."
    )
    return replace(mended, notes=[*cross.notes, note])
