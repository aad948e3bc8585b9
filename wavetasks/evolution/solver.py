"""One case's sea from frame to frame: the ramp that starts it, and the guard against breaking.

Frames are counted from the first stored one, so those of the spin-up are negative. Inside, lengths
are multiplied by the peak wavenumber and g is 1, which suits single precision from tank to ocean.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.evolution.domain import Domain, Planes, opposite
from wavetasks.evolution.stepping import FRACTIONS, Stepper
from wavetasks.spectra.sea import Sea

# Measured: with these two, energy drifts by about 1e-5 in a peak period or less.
_MAX_TURN = 1.3  # radians in one step, of the shortest wave
_ADVECTION_WEIGHT = 3  # of the rate at which the orbital velocity of the peak turns that wave

# The guard is a numerical device, and no model of breaking.
_GUARDED_SLOPE = 0.7
_GUARD_RATE = 40  # of the shortest wave, per radian of the peak wave and unit of excess slope
_BLOWN_UP_SLOPE = 20  # chosen: far beyond any surface that the expansion describes

_SPIN_UP_RAMPS = 2  # by then the nonlinear terms are within 1e-7 of their full strength
_CHECKPOINT_STEPS = 256  # chosen: too few for another CPU's rounding to grow to any size


class State(NamedTuple):
    """All that the future of a member depends on. The field names are stored keys."""

    frame: int
    amplitude: Complexes  # of each mode, times the peak wavenumber; complex64
    initial: float  # the energy of the linear start, in the same units
    lost: float  # the share of that energy which the guard has taken


@dataclass(frozen=True, eq=False)
class Evolution:
    """How one sea is advanced. Its working arrays are its own, so threads must not share it."""

    sea: Sea
    domain: Domain  # in metres
    order: int
    frame_step: float  # s
    ramp: float  # s; the nonlinear terms are multiplied by 1 - exp(-(t / ramp)⁴)

    @cached_property
    def steps_per_frame(self) -> int:
        k, peak_k = self.domain.largest_wavenumber, self.sea.peak_wavenumber
        gradients = self.domain.vertical_gradient(np.array([k, peak_k]))
        omega, peak_omega = np.sqrt(self.sea.water.gravity * gradients)
        velocity = self.sea.water.gravity * peak_k / peak_omega * self.sea.hs / 2
        fastest = float(max(omega, _ADVECTION_WEIGHT * k * velocity))
        return math.ceil(fastest * self.frame_step / _MAX_TURN)

    @property
    def first_frame(self) -> int:
        """The frame of the linear start."""
        return -math.ceil(_SPIN_UP_RAMPS * self.ramp / self.frame_step)

    @property
    def checkpoint_frames(self) -> int:
        """The number of frames from one regular checkpoint to the next."""
        return max(1, _CHECKPOINT_STEPS // self.steps_per_frame)

    def step_count(self, samples: int) -> int:
        """Return the steps of one member with so many stored frames, its spin-up included."""
        return (samples - self.first_frame) * self.steps_per_frame

    def start(self, amplitude: Complexes) -> State:
        """Return the state of a linear sea, from the amplitude of each mode in metres."""
        scaled = amplitude * self.sea.peak_wavenumber
        initial = float((np.abs(scaled) ** 2).sum()) / 2
        return State(self.first_frame, scaled.astype(np.complex64), initial, 0.0)

    def advance(self, state: State) -> State:
        """Return the state one frame later. Raises InputError if the surface blows up."""
        amplitude, lost = state.amplitude, state.lost
        for step in range(self.steps_per_frame):
            time = (state.frame + step / self.steps_per_frame) * self.frame_step
            with np.errstate(over="ignore", invalid="ignore"):
                strength = self._strength(time + FRACTIONS * self._step)
                amplitude = self._stepper.advance(amplitude, strength)
                slope = self._stepper.steepest_slope(amplitude)
            if not slope < _BLOWN_UP_SLOPE:
                raise InputError(
                    f"the surface broke at {time:.4g} s, faster than the guard could damp it. Use "
                    "a coarser grid, a lower method.order or a less steep sea, with --overwrite."
                )
            if slope > _GUARDED_SLOPE:
                amplitude, taken = self._guard(amplitude, slope, time + self._step)
                lost += taken / state.initial
        return State(state.frame + 1, amplitude, state.initial, lost)

    def energy(self, state: State) -> float:
        """Return the energy that is left, over that of the linear start."""
        energy = self._energy(state.amplitude, state.frame * self.frame_step)
        return energy / state.initial if state.initial else 1.0

    def amplitudes(self, state: State) -> Complexes:
        """Return the amplitude of each mode in metres."""
        return np.asarray(state.amplitude.astype(complex) / self.sea.peak_wavenumber)

    def surface(self, state: State) -> tuple[Floats, Floats]:
        """Return the elevation in m and the potential on it in m²/s, each as (y, x)."""
        mirrored, k = opposite(state.amplitude), self.sea.peak_wavenumber
        modes = state.amplitude + mirrored + (state.amplitude - mirrored) * self._inverse_omega
        twice = self._nodes.sum_modes(modes)
        return twice.real * (0.5 / k), twice.imag * (0.5 * self._rate / k**2)

    def _strength(self, time: Floats) -> Floats:
        """Return the factor on the nonlinear terms at times in s from the first stored frame."""
        ramps = (time - self.first_frame * self.frame_step) / self.ramp
        return np.where(time < 0, -np.expm1(-(ramps**4)), 1.0)

    def _energy(self, amplitude: Complexes, time: float) -> float:
        return self._stepper.energy(amplitude, float(self._strength(np.array(time))))

    def _guard(self, amplitude: Complexes, slope: float, time: float) -> tuple[Complexes, float]:
        """Return the amplitudes with the short waves damped, and the energy that this took."""
        damped = amplitude * np.exp(-(slope - _GUARDED_SLOPE) * self._damping)
        return damped, self._energy(amplitude, time) - self._energy(damped, time)

    @property
    def _step(self) -> float:
        return self.frame_step / self.steps_per_frame

    @property
    def _rate(self) -> float:
        """The units of time in one second."""
        return math.sqrt(self.sea.water.gravity * self.sea.peak_wavenumber)

    @cached_property
    def _scaled(self) -> Domain:
        return self.domain.scaled(self.sea.peak_wavenumber)

    @cached_property
    def _stepper(self) -> Stepper:
        return Stepper(self._scaled, self.order, self._step * self._rate)

    @cached_property
    def _nodes(self) -> Planes:
        return Planes(self.domain, self.domain.shape, 1)

    @cached_property
    def _inverse_omega(self) -> Floats:
        return self._scaled.inverse_omega.astype(np.float32)

    @cached_property
    def _damping(self) -> Floats:
        shortness = np.abs(self.domain.wave_vector) / self.domain.largest_wavenumber
        radians = 2 * math.pi * self.sea.peak * self._step
        return np.asarray(_GUARD_RATE * radians * shortness**4, np.float32)
