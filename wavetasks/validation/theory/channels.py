"""The moments to expect of channels that each have a spectrum of their own."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.estimators.welch import Welch, welch_for
from wavetasks.methods.registry import method_of
from wavetasks.spectra.case import Case
from wavetasks.spectra.process import Process
from wavetasks.validation.limits import ROUNDING, Expectation, TailBound
from wavetasks.validation.theory.hermite import record_tails

_SHORTEST_SEGMENT, _LONGEST_SEGMENT = 32, 2**13
_MAX_MATRIX_BITS = 22  # a segment's matrices have at most 2 to this power of entries
_VARIANCE_MARGIN = 1.2  # chosen, for the side lobes of a record's rectangular window
_STANDARD_ERRORS = 3  # allowed for a mean over a finite number of directions


def channel_welch(case: Case, samples: int, channels: int) -> Welch | None:
    """Return the estimator for channels, or None if the record is too short.

    The theory is exact for any window, so a short record takes a short one. So do many channels,
    whose matrices must fit in memory.
    """
    usual = welch_for(case.peak, samples, case.lattice.step)
    segment = usual.segment if usual else 2 ** max(0, samples.bit_length() - 3)
    fitting = 2 ** (_MAX_MATRIX_BITS - (channels**2 - 1).bit_length())
    segment = max(_SHORTEST_SEGMENT, min(segment, _LONGEST_SEGMENT, fitting))
    return Welch(segment, case.lattice.step) if samples >= segment else None


def segment_of(welch: Welch | None) -> int:
    """Return the segment length that the frequencies of a `Process` must resolve."""
    return welch.segment if welch else _SHORTEST_SEGMENT


@lru_cache(maxsize=1)
def processes_of(ensemble: Ensemble, case: Case, welch: Welch | None) -> list[Process]:
    """Return what the ensemble's method delivers at its sites."""
    return method_of(ensemble).delivers(ensemble).processes(case, segment_of(welch))


@lru_cache(maxsize=64)
def moment_expectations(process: Process, samples: int, step: float) -> list[Expectation]:
    """Return those of each channel's variance over its target, skewness and excess kurtosis."""
    # A grid of frequencies repeats itself, which the continuum that it stands for does not.
    lags = samples if process.edges is None else int(0.5 / (np.diff(process.freq).max() * step))
    shares = process.energy / process.variance
    tails = [record_tails(process.freq, channel, step, samples, lags) for channel in shares.T]
    skewness_tails, kurtosis_tails = zip(*tails, strict=True)
    return [
        _variance(process, samples, step),
        _hermite(process, "skewness", "skewness", 3, skewness_tails),
        _hermite(process, "kurtosis", "excess kurtosis", 4, kurtosis_tails),
    ]


def _variance(process: Process, samples: int, step: float) -> Expectation:
    shares = process.energy / process.variance
    unresolved = process.resolution_variance(samples * step)
    # Near 0 and the Nyquist frequency a wave beats with its own mirror image.
    cycles_to_edge = np.minimum(process.freq, 0.5 / step - process.freq) * samples * step
    mirroring = 1 + 1 / np.maximum(1, 2 * cycles_to_edge) ** 2
    weight = _VARIANCE_MARGIN / process.variance * mirroring[:, None]
    if process.draw_variance is None:
        variance = (shares * weight * unresolved).sum(axis=0)
    else:
        variance = (shares * weight * (unresolved - process.typical_wave)).sum(axis=0)
        variance += process.draw_variance / process.variance**2
    of_directions = (shares * process.typical_wave).sum(axis=0) / process.variance
    return Expectation(
        "variance",
        [f"variance of {name} over its target" for name in process.names],
        "",
        np.ones(len(process.names)),
        TailBound(variance, (weight * unresolved).max(axis=0)),
        ROUNDING + _STANDARD_ERRORS * np.sqrt(of_directions / process.n_directions),
        positive=True,
        variance_estimated=True,
    )


def _hermite(
    process: Process, name: str, label: str, degree: int, tails: Sequence[TailBound]
) -> Expectation:
    variance, scale = np.array([(tail.variance[0], tail.scale[0]) for tail in tails]).T
    few_waves = process.concentration ** (degree / 2)
    tail = TailBound(
        variance + math.factorial(degree) * few_waves, scale + 2 ** (degree / 2) * few_waves
    )
    bias_allowance = np.full(len(tails), ROUNDING)
    if degree == 4:
        bias_allowance += 3 * process.concentration  # a sum of few waves is not quite Gaussian
    return Expectation(
        name,
        [f"{label} of {channel}" for channel in process.names],
        "",
        np.zeros(len(tails)),
        tail,
        bias_allowance,
        degree=degree,
        log_multiplicity=math.log(2 ** (degree / 2) / scale.min()),
        variance_estimated=True,
    )
