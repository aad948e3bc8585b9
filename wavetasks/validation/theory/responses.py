"""A second-order response against theory: its spectrum, its first four cumulants, and the
characteristic function, which unlike high cumulants is not ruled by a few large values."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Case
from wavetasks.estimators.welch import Welch
from wavetasks.kernels.bound import response_waves
from wavetasks.numerics.indexing import as_slice
from wavetasks.numerics.random import NO_CASE, RandomStream
from wavetasks.responses.kac_siegert import kac_siegert
from wavetasks.responses.volterra import Response
from wavetasks.validation.limits import ROUNDING, Expectation, TailBound, Tally
from wavetasks.validation.theory.channels import Process
from wavetasks.validation.theory.cross_spectrum import MatrixTheory, matrix_checks
from wavetasks.validation.theory.elevation import THEORY_ERROR
from wavetasks.waves.components import Waves, draw_waves, factor_band
from wavetasks.waves.pairs import pair_batches, partners

_DRAWS, _EIGEN_DRAWS = 16, 3  # of directions, if they matter
_POINTS = np.array([0.5, 1, 2])  # of the characteristic function, in one over the deviation
_RARITY = 20  # at which the heavy tails are fitted
_LABELS = [
    "mean less its target, in deviations",
    "variance over its target",
    "third cumulant, in deviations",
    "fourth cumulant plus 3, in deviations",
    *(f"mean of {f}({t:g} y / deviation)" for f in ("cos", "sin") for t in _POINTS),
]


class QuadraticTheory:
    def __init__(
        self, label: str, response: Response, case: Case, samples: int, fixed: bool, noise: float
    ) -> None:
        self.label, self.samples = label, samples
        factor = factor_band(case.sea, case.lattice)
        draws = [
            draw_waves(factor, case.lattice, RandomStream(0, NO_CASE, n), "fixed")
            for n in range(_DRAWS)
        ]
        spectra = [_spectrum(response, case, waves) for waves in draws[:2]]
        if np.allclose(spectra[0], spectra[1], rtol=1e-9, atol=0):
            draws, spectra = draws[:1], spectra[:1]
        spectra += [_spectrum(response, case, waves) for waves in draws[2:]]
        drift = (
            2 * case.energy[: response.n_interacting] * [response.drift(waves) for waves in draws]
        )
        self.mean, self.spectra = float(drift.sum(axis=1).mean()), np.array(spectra)
        # A member's mean level is its own.
        self.spectra[:, 0] = ((drift**2).mean(axis=0) * (not fixed) + drift.var(axis=0)).sum()
        self.deviation = math.sqrt(self.spectra.sum(axis=1).mean()) or 1.0
        freq = np.arange(self.spectra.shape[1]) / case.lattice.period
        energy = self.spectra.mean(axis=0)[:, None, None].astype(complex)
        self.process = Process([0], [label], freq, lambda cells: energy[as_slice(cells)])
        grain = float(((case.energy / case.variance) ** 2).sum())
        self.unsteadiness = min(1.0, grain * case.lattice.length / samples)
        self.grain = grain * fixed  # few fixed amplitudes are not quite Gaussian
        self.distribution = self._distribution(response, case, draws[:_EIGEN_DRAWS])
        segment = min(2**13, 2 ** max(0, samples.bit_length() - 4))
        self.welch = Welch(segment, case.lattice.step) if segment >= 32 else None
        self.matrix = self._matrix(self.welch, noise) if self.welch else None

    def _distribution(self, response: Response, case: Case, draws: list[Waves]) -> Expectation:
        laws = [kac_siegert(response, waves, case.energy) for waves in draws]
        powers, t = np.arange(1, 5), _POINTS / self.deviation
        moments = np.array([law.central_moments(8) for law in laws]) / self.deviation ** np.arange(
            9
        )
        turns = np.array([law.characteristic(t) for law in laws])
        each, moments = (
            np.hstack([moments[:, powers], turns.real, turns.imag]),
            moments.mean(axis=0),
        )
        size = np.append(np.sqrt(moments[2 * powers]) / powers, np.full(2 * len(t), 0.3))
        degree = np.append(powers, np.full(2 * len(t), 2))
        # Merging waves shows in the variance, which the spectrum gives exactly.
        error = THEORY_ERROR / 4 + abs(moments[2] - 1) + 4 * self.grain
        offset = abs(self.mean) / self.deviation
        slack = error * degree * size + 3 * each.std(axis=0) + ROUNDING * (1 + offset)
        lumps = self.process.lumps(self.samples * case.lattice.step)
        area = min(
            1,
            2 * float((self.process.energy * lumps).sum()) / self.deviation**4
            + 2 * self.unsteadiness,
        )
        spread = np.append(moments[2 * powers] - moments[powers] ** 2, np.full(2 * len(t), 0.5))
        widest = max(float(np.abs(law.eigenvalues).max()) for law in laws) / self.deviation
        tallest = 2 * widest * _RARITY + math.sqrt(2 * _RARITY)
        scale = area * np.append(tallest**powers, np.full(2 * len(t), _RARITY)) / _RARITY
        variance = area * spread
        # That of the mean level follows from the spectrum.
        passed = np.sinc(self.process.freq * self.samples * case.lattice.step) ** 2
        variance[0] = passed @ self.process.energy[:, 0] / self.deviation**2
        labels = [f"{self.label}, {each}" for each in _LABELS]
        return Expectation(
            "", labels, "", each.mean(axis=0), TailBound(variance, scale), slack, rough=True
        )

    def _matrix(self, welch: Welch, noise: float) -> MatrixTheory:
        """A few pairs of waves may rule a bin, and all bins follow the energy of the member."""
        matrix = MatrixTheory(self.process, welch, self.samples, (noise + (1e-6 * self.mean) ** 2,))
        theory, per_draw = matrix.spectrum, (welch.gains(self.process.freq)[0] @ self.spectra.T).T
        doubt = 4 * per_draw.std(axis=0) / math.sqrt(len(per_draw)) / matrix.level[:, 0]
        doubt = np.append(doubt, matrix.band_means(doubt[:, None], matrix.energetic))
        swing = self.unsteadiness * theory.expected
        scatter = theory.scatter.widened(3, 10) + TailBound(
            10 * swing * theory.expected, 20 * swing
        )
        slack = theory.slack + doubt + (THEORY_ERROR + 8 * self.grain) * theory.expected
        matrix.spectrum = replace(theory, scatter=scatter, slack=slack)
        return matrix

    def checks(self, series: Floats) -> Iterator[Tally]:
        """`series` is (member, time)."""
        centred = series - np.float64(self.mean)
        y = centred / self.deviation
        means = [(y**power).mean(axis=1) for power in range(1, 5)]
        means += [f(t * y).mean(axis=1) for f in (np.cos, np.sin) for t in _POINTS]
        yield Tally.of(self.distribution, np.transpose(means))
        if self.matrix:
            yield from matrix_checks(centred[:, None], self.matrix)


def _spectrum(response: Response, case: Case, waves: Waves) -> Floats:
    """The variance at each index of the lattice, for one draw of directions."""
    lattice, bound = case.lattice, response_waves(case, waves, response)
    spectrum = np.zeros(
        max(lattice.indices.stop, 2 * (lattice.indices.start + response.n_interacting))
    )
    spectrum[as_slice(lattice.indices)] = np.abs(response.linear(waves)) ** 2 * case.energy
    energy = case.energy[None, : response.n_interacting].astype(complex)
    for pairs in pair_batches(bound.waves, lattice.indices.start):
        power = np.abs(bound.coefficients(pairs, pairs.modes(case.sea))) ** 2
        spectrum[as_slice(pairs.indices)] += 2 * pairs.sums(power, energy, partners(energy))[0].real
    return spectrum[: lattice.length // 2 + 1]
