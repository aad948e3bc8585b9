"""What a second-order response should be like: its spectrum and its distribution.

The distribution is judged by four moments and by the characteristic function, which unlike high
moments is not dominated by a few large values.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.estimators.welch import Welch
from wavetasks.numerics.indexing import as_slice
from wavetasks.responses.kac_siegert import KacSiegert, kac_siegert
from wavetasks.responses.volterra import Response, response_waves
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.process import Process
from wavetasks.validation.limits import ROUNDING, Expectation, TailBound, Tally
from wavetasks.validation.theory.constants import (
    BOUND_SCALE,
    BOUND_VARIANCE,
    DRAW_STANDARD_ERRORS,
    ENERGY_SENSITIVITY,
    SECOND_ORDER_ERROR,
    TYPICAL_NEG_LOG_ALPHA,
    direction_draws,
)
from wavetasks.validation.theory.cross_spectrum import MatrixTheory
from wavetasks.waves.components import Waves, example_members
from wavetasks.waves.pairs import partners

_FEWEST_DRAWS, _EIGENVALUE_DRAWS = 16, 3  # of directions, if they matter
_POWERS = np.arange(1, 5)
_ARGUMENTS = np.array([0.5, 1, 2])  # of the characteristic function, times the standard deviation
_LABELS = [
    "mean less its target, in standard deviations",
    "variance over its target",
    "skewness",
    "kurtosis",
    *(
        f"shape of the distribution (mean {part} of {t:g} times the standardised value)"
        for part in ("cosine", "sine")
        for t in _ARGUMENTS
    ),
]
# Of a sine or cosine of the response: a chosen sensitivity to its scale, and its largest variance.
_SINUSOID_SENSITIVITY, _SINUSOID_VARIANCE = 0.3, 0.5
_SHORTEST_SEGMENT, _LONGEST_SEGMENT = 32, 2**13


class QuadraticTheory:
    """The statistics of a response in the records of an ensemble, whose rounding adds `noise`."""

    def __init__(
        self, label: str, response: Response, case: SeaCase, ensemble: Ensemble, noise: float
    ) -> None:
        samples, fixed = ensemble.sampling.samples, ensemble.recipe.amplitudes == "fixed"
        members = max(ensemble.recipe.members, _FEWEST_DRAWS)
        self._samples, self._step = samples, case.lattice.step
        draws = list(
            example_members(case, direction_draws(response.n_interacting, members, _FEWEST_DRAWS))
        )
        spectra = [_spectrum(response, case, waves) for waves in draws[:2]]
        if np.allclose(spectra[0], spectra[1], rtol=1e-9, atol=0):  # directions do not matter
            draws, spectra = draws[:1], spectra[:1]
        self._spectra = np.array(
            spectra + [_spectrum(response, case, waves) for waves in draws[2:]]
        )

        coefficients = np.array([response.drift(waves) for waves in draws])
        drift = 2 * case.energy[: response.n_interacting] * coefficients
        self.mean = float(drift.sum(axis=1).mean())
        # A member's mean level varies with its directions, and with its amplitudes if they do.
        level_variance = drift.var(axis=0) + (0 if fixed else (drift**2).mean(axis=0))
        self._spectra[:, 0] = level_variance.sum()
        self.std = math.sqrt(self._spectra.sum(axis=1).mean()) or 1.0

        freq = np.arange(self._spectra.shape[1]) / case.lattice.period
        energy = self._spectra.mean(axis=0)[:, None, None].astype(complex)
        self._process = Process([0], [label], freq, lambda cells: energy[as_slice(cells)])
        self._relative_energy_variance = min(
            1.0, case.concentration * case.lattice.length / samples
        )
        self._non_gaussian = case.concentration if fixed else 0.0  # few waves of fixed amplitude

        distributions = [
            kac_siegert(response, waves, case.energy) for waves in draws[:_EIGENVALUE_DRAWS]
        ]
        self.distribution = self._distribution(label, distributions)
        segment = min(_LONGEST_SEGMENT, 2 ** max(0, samples.bit_length() - 4))
        self.matrix = None
        if segment >= _SHORTEST_SEGMENT:
            self.matrix = self._matrix(Welch(segment, self._step), noise)

    def _distribution(self, label: str, distributions: list[KacSiegert]) -> Expectation:
        """Return the expectation of the statistics in `_LABELS`, from a few draws of directions."""
        by_draw = np.array([draw.central_moments(8) for draw in distributions])
        by_draw = by_draw / self.std ** np.arange(9)
        phasors = np.array([draw.characteristic(_ARGUMENTS / self.std) for draw in distributions])
        statistics = np.hstack([by_draw[:, _POWERS], phasors.real, phasors.imag])
        moments = by_draw.mean(axis=0)

        def with_sinusoids(of_powers: Array, of_sinusoids: float) -> Floats:
            return np.append(of_powers, np.full(2 * len(_ARGUMENTS), of_sinusoids))

        # Merging waves shows in the variance, which the spectrum gives exactly.
        relative_error = SECOND_ORDER_ERROR / 4 + abs(moments[2] - 1) + 4 * self._non_gaussian
        sensitivity = with_sinusoids(np.sqrt(moments[2 * _POWERS]), 2 * _SINUSOID_SENSITIVITY)
        rounding = ROUNDING * (1 + abs(self.mean) / self.std)
        bias_allowance = relative_error * sensitivity + 3 * statistics.std(axis=0) + rounding

        # The share of a record that varies together.
        process, duration = self._process, self._samples * self._step
        unresolved = float((process.energy * process.resolution_variance(duration)).sum())
        area = min(1, 2 * unresolved / self.std**4 + 2 * self._relative_energy_variance)
        variance = area * with_sinusoids(
            moments[2 * _POWERS] - moments[_POWERS] ** 2, _SINUSOID_VARIANCE
        )
        # That of the mean level follows from the spectrum.
        variance[0] = np.sinc(process.freq * duration) ** 2 @ process.energy[:, 0] / self.std**2

        x = TYPICAL_NEG_LOG_ALPHA
        eigenvalue = max(float(np.abs(draw.eigenvalues).max()) for draw in distributions) / self.std
        highest = 2 * eigenvalue * x + math.sqrt(2 * x)
        tail = TailBound(variance, area * with_sinusoids(highest**_POWERS, x) / x)
        labels = [f"{label}, {statistic}" for statistic in _LABELS]
        expected = statistics.mean(axis=0)
        return Expectation("", labels, "", expected, tail, bias_allowance, variance_estimated=True)

    def _matrix(self, welch: Welch, noise: float) -> MatrixTheory:
        """Return the theory of the spectrum, with the wider limits of a second-order process."""
        rounding = noise + (1e-6 * self.mean) ** 2
        matrix = MatrixTheory(self._process, welch, self._samples, (rounding,))
        by_draw = (welch.gains(self._process.freq)[0] @ self._spectra.T).T
        error = (
            DRAW_STANDARD_ERRORS
            * by_draw.std(axis=0)
            / math.sqrt(len(by_draw))
            / matrix.level[:, 0]
        )
        error = np.append(error, matrix.band_means(error[:, None], matrix.energetic))

        gaussian = matrix.spectrum
        with_energy = self._relative_energy_variance * gaussian.expected
        energy_scatter = TailBound(
            ENERGY_SENSITIVITY * with_energy * gaussian.expected,
            TYPICAL_NEG_LOG_ALPHA * with_energy,
        )
        relative_error = SECOND_ORDER_ERROR + 8 * self._non_gaussian
        matrix.spectrum = replace(
            gaussian,
            tail=gaussian.tail.widened(BOUND_VARIANCE, BOUND_SCALE) + energy_scatter,
            bias_allowance=gaussian.bias_allowance + error + relative_error * gaussian.expected,
        )
        return matrix

    def tallies(self, series: Floats) -> Iterator[Tally]:
        """Yield the tallies of records of the shape (member, time)."""
        centred = series - np.float64(self.mean)
        y = centred / self.std
        means = [(y**power).mean(axis=1) for power in _POWERS.tolist()]
        means += [part(t * y).mean(axis=1) for part in (np.cos, np.sin) for t in _ARGUMENTS]
        yield Tally.of(self.distribution, np.transpose(means))
        if self.matrix:
            yield from self.matrix.tallies(centred[:, None])


def _spectrum(response: Response, case: SeaCase, waves: Waves) -> Floats:
    """Return the variance at each index of the lattice, for one draw of directions."""
    lattice, count = case.lattice, response.n_interacting
    spectrum = np.zeros(max(lattice.indices.stop, 2 * (lattice.indices.start + count)))
    spectrum[as_slice(lattice.indices)] = np.abs(response.linear(waves)) ** 2 * case.energy
    energy = case.energy[None, :count].astype(complex)
    for pairs, _, coefficient in response_waves(response, case, waves).batches():
        sums = pairs.sums(np.abs(coefficient) ** 2, energy, partners(energy))
        spectrum[as_slice(pairs.indices)] += 2 * sums[0].real
    return spectrum[: lattice.length // 2 + 1]
