"""Fields that weigh short waves more than the elevation does, and so lose more to the band."""

from collections.abc import Iterator

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.fields import WATER_FIELDS
from wavetasks.recipe.fields import expand_groups
from wavetasks.spectra.case import SeaCase
from wavetasks.spectra.water import Water
from wavetasks.text import rounded_down

# All chosen. The variance of slope and of surface acceleration has no limit in most spectra, so the
# band is compared with all waves down to this fraction of the peak period.
_PERIOD_RATIO = 10
_CELLS = 512
_MAX_LOST = 0.1


def field_warnings(ensemble: Ensemble, case: SeaCase) -> Iterator[str]:
    """Warn of the stored fields whose variance lies largely above the band."""
    recipe, (low, high) = ensemble.recipe, case.lattice.band
    if (top := _PERIOD_RATIO * case.peak) <= high or recipe.has_given_waves:
        return
    z = min(0.0, max(ensemble.sites.heights, default=0.0))
    edges = np.append(np.linspace(low, high, _CELLS), np.geomspace(high, top, _CELLS)[1:])
    freq, energy = (edges[1:] + edges[:-1]) / 2, case.sea.energy(edges)
    # Which short waves a current would block is told apart, by its own warning.
    still = Water(case.water.depth, case.water.gravity, case.water.density)

    losses, needed = {}, high
    for name in filter(WATER_FIELDS.__contains__, expand_groups(recipe.fields)):
        gain = WATER_FIELDS[name].largest_gain(still, freq, still.wavenumber(freq), z)
        below = (energy * gain**2).cumsum()
        if below[-1] and (lost := 1 - below[_CELLS - 2] / below[-1]) > _MAX_LOST:
            losses[name] = lost
            needed = max(needed, edges[1 + below.searchsorted((1 - _MAX_LOST) * below[-1])])
    losses = {name: lost for name, lost in losses.items() if not name.startswith("elevation")}
    if losses:
        worst = max(losses, key=losses.__getitem__)
        where = f" at z = {z:g} m" if WATER_FIELDS[worst].submerged else ""
        others = ", ".join(name for name in losses if name != worst)
        yield (
            f"The band ends at {high:.3g} Hz, and leaves out {losses[worst]:.0%} of the variance "
            f"of {worst}{where} that waves up to {top:.2g} Hz would give"
            f"{f', and much of that of {others}' if others else ''}. If short waves matter to you, "
            f"take sea.band to {1.05 * needed:.2g} Hz, with a time.step of "
            f"{rounded_down(0.45 / needed):g} s or less."
        )
