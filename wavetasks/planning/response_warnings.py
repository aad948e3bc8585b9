"""Where the tables or the lattice fall short of what a response needs."""

from collections.abc import Iterator

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Variable
from wavetasks.ensemble.variables.nonlinear import spectrum_of
from wavetasks.ensemble.variables.responses import WAVE_INPUTS
from wavetasks.ensemble.variables.stepped import SteppedOscillator, oscillator_of
from wavetasks.numerics.geometry import Course
from wavetasks.recipe.responses import Morison, Oscillator, Qtf, Tabulated
from wavetasks.responses.linearisation import decay_rate_of
from wavetasks.responses.tables import (
    QtfTable,
    ResponseTable,
    bracket,
    bracket_heading,
)
from wavetasks.spectra.case import GivenCase, SeaCase
from wavetasks.waves.components import typical_waves

_NOTABLE_SHARE = 1e-3  # of the energy
# The sum over a lattice misses the integral of a resonance by 2 exp(-decay rate x repeat period),
# which is about 1% at this product.
_DECAYS_PER_PERIOD = 5
_NO_SLOPE = 1e-6  # across a ship, over that along it
_SLENDER = 0.2  # the usual limit of Morison's equation, in diameters over the wavelength
_NEAR_LIMIT = 5  # standard deviations
_LONG_CRESTED = 0.99  # the magnitude of the mean of exp(i heading)


def response_warnings(ensemble: Ensemble, case: SeaCase) -> Iterator[str]:
    """Yield the warnings of all responses in one case."""
    for section in ensemble.recipe.responses:
        variable = ensemble.variables[section.name]
        if isinstance(section, Oscillator):
            for course in variable.courses(ensemble.sites):
                yield from _oscillator_warnings(section, variable, case, course)
        elif isinstance(section, Morison):
            yield from _pile_warnings(section, case, ensemble.recipe.stretched)
        else:
            table = ensemble.inputs.responses[section.name]
            yield from _table_warnings(section, table, case, variable.courses(ensemble.sites))


def _pile_warnings(section: Morison, case: SeaCase, is_stretched: bool) -> Iterator[str]:
    if not is_stretched:
        yield (
            f"{section.name} ends at still water, so it lacks the load in the crests. Set "
            "sea.stretching to include it."
        )
    ratio = section.diameter * case.sea.peak_wavenumber / (2 * np.pi)
    if ratio > _SLENDER and not section.maccamy_fuchs:
        yield (
            f"The pile of {section.name} is {ratio:.2f} of the peak wavelength across. Above "
            f"{_SLENDER} it diffracts the waves; set maccamy_fuchs: true."
        )


def _oscillator_warnings(
    section: Oscillator, variable: Variable, case: SeaCase, course: Course
) -> Iterator[str]:
    if section.input == "slope" and course.heading is not None:
        across, along = (
            spectrum_of(WAVE_INPUTS["slope"], case, Course(heading=course.heading + turn)).std
            for turn in (0, 90)
        )
        if across <= _NO_SLOPE * along:
            yield (
                f"On the heading {course.heading:g}° the waves run along the ship, so the slope "
                f"across it does not drive {section.name}. Turn the heading, or leave it out."
            )
            return
    decay_rate = decay_rate_of(
        section.damping / section.mass, (section.stiffness or 0) / section.mass
    )
    if model := oscillator_of(variable):
        if not model.force_spectrum(case, course).std:
            return
        decay_rate = model.linearised(case, course).decay_rate
        yield from _stepping_warnings(section.name, model, case, course)
    # The frequencies of given waves need resolve nothing.
    if not isinstance(case, GivenCase) and decay_rate * case.lattice.period < _DECAYS_PER_PERIOD:
        yield (
            f"{section.name} rings for {1 / decay_rate:.4g} s, and the frequencies of this sea are "
            "too far apart to resolve that. Use plane-waves with a repeat_period of "
            f"{1.1 * _DECAYS_PER_PERIOD / decay_rate:.2g} s or more."
        )


def _stepping_warnings(
    name: str, model: SteppedOscillator, case: SeaCase, course: Course
) -> Iterator[str]:
    linear, stepping = model.linearised(case, course), model.stepping(case, course)
    if not stepping.settles:
        yield (
            f"{name} is started {stepping.lead * case.lattice.step:,.0f} s before its record, "
            "which is too late for it to forget that start. Check its damping, or raise time.step."
        )
    limit = min(model.body.limits, key=lambda limit: abs(limit - linear.motion.mean))
    if abs(limit - linear.motion.mean) < _NEAR_LIMIT * linear.motion.std:
        yield (
            f"{name} may pass its limit of {limit:.4g}. It then stays there to the end of that "
            "record, and `wavetasks extremes` gives the times."
        )


def _table_warnings(
    section: Tabulated, table: ResponseTable, case: SeaCase, courses: list[Course]
) -> Iterator[str]:
    name, waves = section.name, typical_waves(case, 2**14)
    shares = np.abs(waves.amplitude) ** 2 / (2 * case.variance)
    _, _, in_range = bracket(table.freq, waves.omega / (2 * np.pi))
    if (outside := shares[~in_range].sum()) > _NOTABLE_SHARE:
        yield (
            f"{outside:.1%} of the wave energy lies outside the table of {name}, which runs from "
            f"{table.freq[0]:.3g} to {table.freq[-1]:.3g} Hz. It gives no response."
        )

    if case.water.shifts_waves:
        yield (
            f"The table of {name} is read at each wave's frequency at a fixed point, and is not "
            "corrected for the current. Give a table that was computed with this current."
        )

    if table.heading is not None:
        for heading in dict.fromkeys(course.heading for course in courses):
            _, _, covered = bracket_heading(table.heading, waves, Course(heading=heading))
            if (outside := shares[in_range & ~covered].sum()) > _NOTABLE_SHARE:
                yield (
                    f"{outside:.1%} of the wave energy has headings outside the table of {name}. "
                    "It gives no response. Add headings, or set symmetry."
                )
        if table.symmetry_guessed:
            yield (
                f"The table of {name} covers one side, and is mirrored as heave would be. Set "
                "symmetry: even to confirm that, or odd for sway, roll and yaw."
            )

    mean_phasor = shares @ np.exp(1j * np.arctan2(waves.ky, waves.kx))
    if isinstance(section, Qtf) and abs(mean_phasor) < _LONG_CRESTED:
        if table.heading is None:
            yield f"The table of {name} has no headings, so all waves act as if they had one."
        elif isinstance(table, QtfTable) and not table.has_crossing_waves:
            yield (
                f"The table of {name} has no pairs of different headings, so crossing waves take "
                "the mean of the QTFs at their two headings."
            )
