"""Obtain a valid cross-spectral matrix for the `joint` section, from a file or from records."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from wavetasks.arrays import Ints
from wavetasks.errors import InputError
from wavetasks.readers.sections.joint_channels import choose_channels
from wavetasks.readers.sections.joint_file import read_cross_spectrum
from wavetasks.readers.series.cross_spectrum import estimate_cross_spectrum
from wavetasks.readers.series.records import read_records
from wavetasks.recipe.joint import Joint
from wavetasks.spectra.cross_spectrum import CrossSpectrum
from wavetasks.spectra.definiteness import describe_fault, faulty_rows, repaired


def read_joint(section: Joint) -> CrossSpectrum:
    """Return the cross-spectrum of a joint process.

    Raises:
        InputError: The file is unusable, a channel is constant, or the matrix is not Hermitian and
            positive semidefinite and the section does not ask for its repair.
    """
    path = section.records or section.cross_spectrum or Path()
    if section.records:
        cross = _estimate_from_records(path, section)
    else:
        cross = read_cross_spectrum(path, section.channels)
    return _check_or_repair(cross, path, section.repair)


def _estimate_from_records(path: Path, section: Joint) -> CrossSpectrum:
    """Return the cross-spectrum of the chosen channels of a file of time series."""
    records = read_records(path, rate=section.rate)
    chosen = choose_channels(records.names, section.channels, path)
    records = replace(
        records,
        names=[records.names[index] for index in chosen],
        units=[records.units[index] for index in chosen],
        values=records.values[:, chosen],
    )
    return estimate_cross_spectrum(records, section.segment)


def _check_or_repair(cross: CrossSpectrum, path: Path, repair: bool) -> CrossSpectrum:
    """Return a matrix that is a valid cross-spectrum at every frequency, or raise InputError."""
    auto_spectra = np.einsum("fii->fi", cross.csd)
    constant = (auto_spectra.real <= 0).all(axis=0)
    if constant.any():
        name = cross.names[constant.argmax()]
        raise InputError(f"{path}: {name} does not vary. Leave it out with joint.channels.")
    # The indices of the frequencies at fault. The test for them needs a finite diagonal.
    all_finite = np.isfinite(auto_spectra).all()
    faulty = faulty_rows(cross.csd) if all_finite else np.arange(len(cross.freq))
    if not len(faulty):
        return cross
    _check_finite(cross, faulty, path)
    if not repair:
        raise InputError(
            f"{path}: at {cross.freq[faulty[0]]:.6g} Hz the matrix "
            f"{describe_fault(cross.csd, faulty[0], cross.names)}. {len(faulty):,} of "
            f"{len(cross.freq):,} frequencies are at fault. Correct the file, or set "
            "joint.repair: true."
        )
    return _repair(cross, faulty)


def _check_finite(cross: CrossSpectrum, freq_indices: Ints, path: Path) -> None:
    """Raise InputError at the first value at these frequencies that is missing or infinite."""
    not_finite = np.argwhere(~np.isfinite(cross.csd[freq_indices]))
    if len(not_finite):
        position, row, column = not_finite[0]
        raise InputError(
            f"{path}: at {cross.freq[freq_indices[position]]:.6g} Hz the value for "
            f"{cross.names[row]} and {cross.names[column]} is missing or infinite. "
            "Fill it in, or remove that frequency."
        )


def _repair(cross: CrossSpectrum, freq_indices: Ints) -> CrossSpectrum:
    """Return the matrix repaired at these frequencies, with a note on how much that changed it."""
    csd, coherence_change = repaired(cross.csd, freq_indices)
    valid = replace(cross, csd=csd)
    covariance_change = np.trapezoid(np.abs(csd - cross.csd), cross.freq, axis=0)
    relative_change = (covariance_change / np.sqrt(np.outer(valid.variance, valid.variance))).max()
    note = (
        f"The matrix was repaired at {len(freq_indices):,} of {len(cross.freq):,} frequencies. "
        f"That changed a coherence by up to {coherence_change:.3g}, and a covariance by up to "
        f"{relative_change:.2%} of the variance."
    )
    return replace(valid, notes=[*cross.notes, note])
