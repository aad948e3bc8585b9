"""Responses that are no sums over waves, and so are computed one point at a time.

Throughout, `waves` have their origin at that point.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.variables.model import Place, Variable, WaveSum
from wavetasks.kernels.point_series import Instants, sum_sinusoids
from wavetasks.numerics.geometry import Course, Sites
from wavetasks.responses.linearisation import LineSpectrum
from wavetasks.spectra.case import Case, SeaCase, as_sea
from wavetasks.spectra.lines import Lines
from wavetasks.waves.components import Waves, encountered, example_members, typical_waves
from wavetasks.waves.pairs import partners

# A response that is not linear may have exponential tails, and gets this much more packed range.
HEAVY_TAIL_FACTOR = 4
_TYPICAL_WAVES = 2**14


class PointModel(ABC):
    """A computation that gives one or more series from the waves at a point."""

    @abstractmethod
    def series(self, case: SeaCase, waves: Waves, course: Course, instants: Instants) -> Floats:
        """Return the outputs, in the shape (output, instant)."""

    @abstractmethod
    def spectra(self, case: SeaCase, course: Course) -> list[LineSpectrum]:
        """Return the spectrum of each output, as the closest linear model gives it."""

    @abstractmethod
    def cost(self, case: SeaCase, course: Course, instants: Instants) -> tuple[float, int]:
        """Return the estimated CPU seconds of `series`, and the most bytes that it holds."""

    @abstractmethod
    def describe(self, case: SeaCase, course: Course) -> str:
        """Return a few words on how it is computed, for `plan`."""


@dataclass(frozen=True, eq=False)
class ModelOutput(Variable):
    """One of the series that a `PointModel` gives."""

    model: PointModel
    index: int

    @property
    def depends_on_place(self) -> bool:
        return True

    def stds(self, case: Case, sites: Sites) -> Iterator[float]:
        """Yield the standard deviation on each course, widened for the mean and for heavy tails."""
        for course in self.courses(sites):
            spectrum = spectrum_of(self, as_sea(case), course)
            yield HEAVY_TAIL_FACTOR * spectrum.std + abs(spectrum.mean)


Signal = WaveSum | ModelOutput  # what can drive an oscillator


def seen_from(waves: Waves, sites: Sites, column: int) -> Waves:
    """Return the same waves with their origin at a named point."""
    x, y = sites.position(np.zeros(1, int), np.array([column]))
    return replace(waves, amplitude=waves.amplitudes_at(x, y)[0]) if x[0] or y[0] else waves


def sinusoids_of(
    variable: WaveSum, case: SeaCase, waves: Waves, place: Place
) -> tuple[Floats, Complexes]:
    """Return omega and c of a sum over waves and their pairs, as Re Σ c exp(-i omega t)."""
    free, bound = variable.terms(case, waves, place)
    omega, amplitude = encountered(free, place.course.velocity), free.amplitude
    if bound:
        (spectrum,) = bound.spectra_at(np.zeros(1), np.zeros(1))
        omega = np.append(omega, np.arange(len(spectrum)) * (2 * np.pi / case.lattice.period))
        amplitude = np.append(amplitude, spectrum)
    return omega, amplitude


def series_of(
    signal: Signal, case: SeaCase, waves: Waves, course: Course, instants: Instants
) -> Floats:
    """Return the values of a variable at any instants."""
    if isinstance(signal, ModelOutput):
        return np.asarray(signal.model.series(case, waves, course, instants)[signal.index])
    omega, amplitude = sinusoids_of(signal, case, waves, Place(course=course))
    return np.asarray(sum_sinusoids(omega, amplitude[None], case.lattice, instants)[0])


@lru_cache(maxsize=128)
def spectrum_of(signal: Signal, case: SeaCase, course: Course) -> LineSpectrum:
    """Return the expected spectrum of a variable, at the frequencies that a point meets."""
    if isinstance(signal, ModelOutput):
        return signal.model.spectra(case, course)[signal.index]
    place = Place(course=course)
    free = signal.linear_waves(case, typical_waves(case, _TYPICAL_WAVES), place)
    linear = LineSpectrum.of(np.abs(encountered(free, course.velocity)), free.amplitude)
    omega, variance = linear.omega, linear.variance

    (example,) = example_members(case, 1)
    if not (bound := signal.bound_waves(case, example, place)):
        return linear
    if isinstance(case.lattice, Lines):
        pairs_as_waves = list(bound.as_waves())
        omega = np.concatenate([omega, *(np.abs(each.omega) for each in pairs_as_waves)])
        squared = (np.abs(each.amplitude) ** 2 / 2 for each in pairs_as_waves)
        return LineSpectrum(omega, np.concatenate([variance, *squared]), bound.mean)
    # The phases of different pairs are independent, so their variances add.
    squares = np.abs(bound.waves.amplitude).astype(complex) ** 2
    omegas, variances = [omega], [variance]
    for pairs, _, coefficient in bound.batches():
        (sums,) = pairs.sums(np.abs(coefficient) ** 2, squares[None], partners(squares)[None])
        omegas.append(np.array(pairs.indices) * (2 * np.pi / case.lattice.period))
        variances.append(sums.real / 2)
    return LineSpectrum(np.concatenate(omegas), np.concatenate(variances), bound.mean)
