"""Where the tables or the lattice fall short of what a response needs."""

from collections.abc import Iterator

import numpy as np

from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.recipe.responses import Oscillator, Qtf, Tabulated
from wavetasks.responses.tables import between, look_up
from wavetasks.responses.volterra import as_tabulated
from wavetasks.waves.components import typical_waves

_NOTABLE = 1e-3  # of the energy


def response_cautions(ensemble: Ensemble, case: Case) -> Iterator[str]:
    for keys in ensemble.recipe.responses:
        if isinstance(keys, Oscillator):
            yield from _of_oscillator(keys, case)
        else:
            yield from _of_table(keys, ensemble, case)


def _of_oscillator(keys: Oscillator, case: Case) -> Iterator[str]:
    """The sum over a lattice misses the integral of a resonance by 2 exp(-decay x period)."""
    decay = keys.damping / (2 * keys.mass)
    decay -= np.sqrt(max(0, decay**2 - keys.stiffness / keys.mass))
    if decay * case.lattice.period < 5:
        yield (
            f"{keys.name} rings for {1 / decay:.4g} s, and the frequencies of this sea are too far "
            f"apart to resolve that. Use plane-waves with a repeat_period of "
            f"{5.5 / decay:.2g} s or more."
        )


def _of_table(keys: Tabulated, ensemble: Ensemble, case: Case) -> Iterator[str]:
    table, (waves, _) = ensemble.tables_of(f"responses/{keys.name}"), typical_waves(case, 2**14)
    shares = np.abs(waves.amplitude) ** 2 / (2 * case.variance)
    in_band = between(table["freq"], waves.omega / (2 * np.pi))[2]
    if (outside := shares[~in_band].sum()) > _NOTABLE:
        yield (
            f"{outside:.1%} of the wave energy lies outside the table of {keys.name}, "
            f"which runs from {table['freq'][0]:.3g} to {table['freq'][-1]:.3g} Hz. "
            "It gives no response."
        )
    courses = {point.heading: column for column, point in enumerate(ensemble.recipe.points or ())}
    for column in courses.values() if "heading" in table else ():
        covered = look_up(table, *as_tabulated(ensemble, waves, column))[1]
        if (outside := shares[in_band & ~covered].sum()) > _NOTABLE:
            yield (
                f"{outside:.1%} of the wave energy has headings outside the table of {keys.name}. "
                "It gives no response. Add headings, or set symmetry."
            )
    if table.get("guessed", np.zeros(0)).any():
        yield (
            f"The table of {keys.name} covers one side, and is mirrored as heave would be. Set "
            "symmetry: even to confirm that, or odd for sway, roll and yaw."
        )
    along = abs(shares @ np.exp(1j * np.arctan2(waves.ky, waves.kx)))
    if isinstance(keys, Qtf) and "heading" not in table and along < 0.99:
        yield f"The table of {keys.name} has no headings, so all waves act as if they had one."
