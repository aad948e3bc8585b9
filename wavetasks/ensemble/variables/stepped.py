"""An oscillator that is stepped in time, because it or its input is not linear."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.variables.model import Variable
from wavetasks.ensemble.variables.nonlinear import (
    ModelOutput,
    PointModel,
    Signal,
    series_of,
    spectrum_of,
)
from wavetasks.kernels.point_series import Instants
from wavetasks.numerics.geometry import Course
from wavetasks.responses.linearisation import Linearised, LineSpectrum, linearise
from wavetasks.responses.oscillator import Body
from wavetasks.responses.stepping import FORCES_PER_STEP, Stepping, plan_stepping, step_through
from wavetasks.spectra.case import SeaCase
from wavetasks.waves.components import Waves

_HARMONICS = 2  # chosen: a nonlinear input is resolved as if its frequencies were so much higher
_SECONDS_PER_STEP, _TABLE_FACTOR = 1.2e-7, 4  # fitted, with the sum of the force
_BYTES_PER_FORCE = 100  # in validation, which holds more than the synthesis


@dataclass(frozen=True, eq=False)
class SteppedOscillator(PointModel):
    """A body under the force `gain` times `input`, for one unit of mass. It gives x and v."""

    body: Body
    input: Signal
    gain: float

    def force_spectrum(self, case: SeaCase, course: Course) -> LineSpectrum:
        return spectrum_of(self.input, case, course).times(self.gain)

    def linearised(self, case: SeaCase, course: Course) -> Linearised:
        return _theory(self, case, course)[0]

    def stepping(self, case: SeaCase, course: Course) -> Stepping:
        return _theory(self, case, course)[1]

    def spectra(self, case: SeaCase, course: Course) -> list[LineSpectrum]:
        motion = self.linearised(case, course).motion
        return [motion, motion.derivative()]

    def force_instants(self, case: SeaCase, course: Course, first: int, last: int) -> Instants:
        """Return the instants at which the force is needed between two stored samples."""
        refinement = FORCES_PER_STEP * self.stepping(case, course).substeps
        return Instants(range(first * refinement, last * refinement + 1), refinement)

    def cost(self, case: SeaCase, course: Course, instants: Instants) -> tuple[float, int]:
        first, last = _samples_around(instants)
        lead = self.stepping(case, course).lead
        forces = self.force_instants(case, course, min(first, 0) - lead, last)
        count = forces.indices.stop - forces.indices.start  # `len` overflows for absurd bodies
        seconds = count / FORCES_PER_STEP * _SECONDS_PER_STEP
        seconds *= _TABLE_FACTOR if self.body.table else 1
        held = _BYTES_PER_FORCE * count
        if isinstance(self.input, ModelOutput):
            more_seconds, more_held = self.input.model.cost(case, course, forces)
            return seconds + more_seconds, held + more_held
        return seconds, held

    def describe(self, case: SeaCase, course: Course) -> str:
        stepping, (low, high) = self.stepping(case, course), self.body.limits
        step, lead = case.lattice.step / stepping.substeps, case.lattice.step * stepping.lead
        words = f"in steps of {step:.3g} s or less, from {lead:,.0f} s before the record"
        return f"{words}; it ends at {low:.4g} or {high:.4g}" if high < np.inf else words

    def series(self, case: SeaCase, waves: Waves, course: Course, instants: Instants) -> Floats:
        substeps, (first, last) = self.stepping(case, course).substeps, _samples_around(instants)
        states = self._states(case, waves, course, 0, last)
        if instants.refinement == 1 and first >= 0:
            return states[:, first * substeps :: substeps]
        if first < 0:
            # A run of its own, since an earlier start would change a sensitive record.
            states = np.hstack([self._states(case, waves, course, first, 0)[:, :-1], states])
        position = np.array(instants.indices) / instants.refinement - min(first, 0)
        step = case.lattice.step / substeps
        x, v = _between_steps(states, position * substeps, step)
        return np.array([x.clip(*self.body.limits), v])

    def _states(self, case: SeaCase, waves: Waves, course: Course, first: int, last: int) -> Floats:
        """Return x and v at every step from one stored sample to another."""
        stepping = self.stepping(case, course)
        start, substeps = first - stepping.lead, stepping.substeps
        instants = self.force_instants(case, course, start, last)
        force = series_of(self.input, case, waves, course, instants)
        force = np.multiply(force, self.gain, dtype=np.float32)
        step = case.lattice.step / substeps
        states = step_through(self.body, stepping, force, step, early=-start * substeps)
        return states[:, stepping.lead * substeps :]


def oscillator_of(variable: Variable) -> SteppedOscillator | None:
    """Return the stepped oscillator whose displacement a variable is, if it is one."""
    if isinstance(variable, ModelOutput) and variable.index == 0:
        return variable.model if isinstance(variable.model, SteppedOscillator) else None
    return None


@lru_cache(maxsize=128)
def _theory(model: SteppedOscillator, case: SeaCase, course: Course) -> tuple[Linearised, Stepping]:
    force = model.force_spectrum(case, course)
    linear = linearise(model.body, force)
    if isinstance(model.input, ModelOutput):
        force = force._replace(omega=_HARMONICS * force.omega)
    return linear, plan_stepping(model.body, linear, force, case.lattice.step)


def _samples_around(instants: Instants) -> tuple[int, int]:
    """Return the stored samples at or before the first instant, and at or after the last."""
    indices, refinement = instants
    return indices.start // refinement, -((1 - indices.stop) // refinement)


def _between_steps(states: Floats, position: Floats, step: float) -> tuple[Floats, Floats]:
    """Return x and v at fractional step numbers, from the cubic through x and v at both ends."""
    before = np.minimum(position.astype(int), states.shape[1] - 2)
    s, (x0, v0), (x1, v1) = position - before, states[:, before], states[:, before + 1]
    mean_v = (x1 - x0) / step
    second, third = 3 * mean_v - 2 * v0 - v1, v0 + v1 - 2 * mean_v
    return x0 + step * s * (v0 + s * (second + s * third)), v0 + s * (2 * second + 3 * s * third)
