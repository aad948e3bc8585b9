"""Where the tables or the lattice fall short of what a response needs."""

from collections.abc import Iterator

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.numerics.geometry import Course, Sites
from wavetasks.recipe.responses import Oscillator, Qtf, Tabulated
from wavetasks.responses.tables import (
    QtfTable,
    ResponseTable,
    bracket,
    bracket_heading,
)
from wavetasks.spectra.case import SeaCase
from wavetasks.waves.components import typical_waves

_NOTABLE_SHARE = 1e-3  # of the energy
# The sum over a lattice misses the integral of a resonance by 2 exp(-decay rate x repeat period),
# which is about 1% at this product.
_DECAYS_PER_PERIOD = 5
_LONG_CRESTED = 0.99  # the magnitude of the mean of exp(i heading)


def response_warnings(ensemble: Ensemble, case: SeaCase) -> Iterator[str]:
    """Yield the warnings of all responses in one case."""
    for section in ensemble.recipe.responses:
        if isinstance(section, Oscillator):
            if not ensemble.recipe.has_given_waves:  # their frequencies need resolve nothing
                yield from _oscillator_warnings(section, case)
        else:
            table = ensemble.inputs.responses[section.name]
            yield from _table_warnings(section, table, case, ensemble.sites)


def _oscillator_warnings(section: Oscillator, case: SeaCase) -> Iterator[str]:
    decay_rate = section.damping / (2 * section.mass)
    decay_rate -= np.sqrt(max(0, decay_rate**2 - section.stiffness / section.mass))
    if decay_rate * case.lattice.period < _DECAYS_PER_PERIOD:
        yield (
            f"{section.name} rings for {1 / decay_rate:.4g} s, and the frequencies of this sea are "
            "too far apart to resolve that. Use plane-waves with a repeat_period of "
            f"{1.1 * _DECAYS_PER_PERIOD / decay_rate:.2g} s or more."
        )


def _table_warnings(
    section: Tabulated, table: ResponseTable, case: SeaCase, sites: Sites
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
        for heading in dict.fromkeys(course.heading for course in sites.courses):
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
