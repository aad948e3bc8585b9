"""Notes on how SeaState's sea will differ from the store's, and by how much.

SeaState's sea is itself a sum of waves. It is summed here too, and compared with the store's.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wavestore.exports.seastate.grid import Grid, Site
from wavestore.exports.seastate.member import Member
from wavestore.exports.seastate.setup import Setup
from wavestore.exports.seastate.timing import is_whole
from wavestore.exports.selection import Selection
from wavetasks.arrays import Complexes, Floats
from wavetasks.spectra.water import Water
from wavetasks.waves.components import waves_on

_NEGLIGIBLE = 1e-4  # of a field's rms, or of 1 m/s; SeaState's single precision comes close to it
_COMPARED = {"elevation": ["elevation"], "velocity": ["u", "v"], "acceleration": ["ax", "ay"]}
_REMEDY = "--format wavemod6 carries the sea across unchanged."
_PROFILE_LEVELS = 1000  # chosen


def differences(selection: Selection, member: Member, setup: Setup, step: float) -> list[str]:
    """Return the notes on the first chosen member of a case, which stands for the others.

    `step` is SeaState's own, in s.
    """
    if not selection.is_first_member:
        return []
    notes = [*_interpolation(member, setup.grid, step, selection.step)]
    if setup.mode == 6:
        notes += _extrapolation(selection, member)
    else:
        notes += _other_waves(selection, member, setup)
        notes += other_profile(member.case.water, setup)
        notes += _pressure(member) if setup.bound_limit else []
    prefix = f"Case {member.case.index}: " if len(selection.ensemble.cases) > 1 else ""
    return [prefix + note for note in notes]


def mean_heading(member: Member) -> float:
    """Return the mean of the waves' headings, weighted by their energies, in radians."""
    return float(np.angle(np.abs(member.waves.amplitude) ** 2 @ np.exp(1j * member.heading)))


def is_long_crested(member: Member) -> bool:
    """Return whether all waves travel one way."""
    return member.rms_of(np.sin((member.heading - mean_heading(member)) / 2)) < 1e-9


def _percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"


def _midway_gain(turn: Floats) -> Complexes:
    """Return the factor on a wave in the middle of an outer cell, where SeaState fits a parabola.

    `turn` is the wave's change of phase from node to node.
    """
    half = np.exp(0.5j * turn)
    return np.asarray(3 / 8 / half + 3 / 4 * half - half**3 / 8)


def _interpolation(member: Member, grid: Grid, step: float, stored_step: float) -> Iterator[str]:
    (dy, dx), waves = grid.spacing, member.waves
    along_x, along_y = _midway_gain(waves.kx * dx), _midway_gain(waves.ky * dy)
    corners = along_x * along_y, along_x * along_y.conj()
    loss = max(member.rms_of(np.abs(gain - 1)) for gain in corners)
    if loss > _NEGLIGIBLE:
        yield (
            f"SeaState interpolates between nodes {dx:.4g} by {dy:.4g} m apart, and on {grid.NZ} "
            f"levels. There the elevation is up to {_percent(loss)} off. --grid gives more nodes."
        )
    # The largest errors of third and fourth order in SeaState's cubic, which is Catmull and Rom's.
    turn = waves.omega * step
    loss = member.rms_of(np.hypot(3**0.5 / 108 * turn**3, 3 / 128 * turn**4))
    if not is_whole(stored_step / step) and loss > _NEGLIGIBLE:
        yield (
            f"SeaState's step is {step:.6g} s, so it interpolates at the stored times. There the "
            f"elevation is up to {_percent(loss)} off."
        )


def _extrapolation(selection: Selection, member: Member) -> Iterator[str]:
    if (sea := selection.ensemble.recipe.sea) and sea.stretching == "extrapolation":
        waves, water = member.waves, member.case.water
        k, sigma = np.hypot(waves.kx, waves.ky), water.intrinsic(waves.omega, waves.kx, waves.ky)
        speed = member.rms_of(sigma / np.tanh(k * water.depth))
        yield (
            "WaveMod 6 cannot extrapolate, so the stretching is vertical. Each metre above still "
            f"water, the velocity lacks {_percent(member.rms_of(k * sigma) / (speed or 1))} of its "
            "rms at still water."
        )


def other_profile(water: Water, setup: Setup) -> Iterator[str]:
    """Yield a note if SeaState's three currents do not add up to the profile of the sea's."""
    z = np.linspace(-setup.grid.Z_Depth, 0, _PROFILE_LEVELS)
    if (gap := np.abs(water.current_at(z) - setup.water.current_at(z)).max()) > _NEGLIGIBLE:
        yield (
            "SeaState has one power law, of exponent 1/7, and one wind current. Below the surface "
            f"its current is up to {gap:.2g} m/s off. {_REMEDY}"
        )


def _pressure(member: Member) -> Iterator[str]:
    waves = member.waves
    excess = member.case.water.density * np.sum(np.abs(waves.amplitude * waves.omega) ** 2) / 2
    yield (
        "SeaState's second-order pressure lacks Bernoulli's square of the velocity. At still "
        f"water it is {float(f'{excess:.2g}'):,g} Pa too high on average."
    )


def _other_waves(selection: Selection, member: Member, setup: Setup) -> Iterator[str]:
    case, causes = member.case, []
    if setup.mode == 5 and not is_long_crested(member):
        causes.append("sends all waves one way")
    if case.water.shifts_waves and not setup.water.shifts_waves:
        causes.append(
            "cannot shift short crests or a second-order sea by the current, nor any sea if the "
            "current blocks waves of two time steps"
        )
    elif case.water.shifts_waves and case.water.doppler != "surface":
        causes.append("shifts waves by the current at the surface alone")
    if 0 < case.n_interacting < len(member.waves.omega):
        causes.append("pairs every wave, and not only those below sea.cutoff")
    if not causes:
        return
    site = max(setup.sites, key=lambda site: (math.hypot(site.x, site.y), site.z))
    site = site._replace(z=min(site.z, 0.0))
    shares = _shares_off(selection, member, setup, site)
    if max(shares.values()) > _NEGLIGIBLE:
        figures = ", ".join(f"{name} {_percent(share)}" for name, share in shares.items())
        yield (
            f"SeaState {', and '.join(causes)}. At ({site.x:g}, {site.y:g}, {site.z:g}) m its rms "
            f"difference from the store is: {figures}. {_REMEDY}"
        )


def _shares_off(selection: Selection, member: Member, setup: Setup, site: Site) -> dict[str, float]:
    """Return the rms difference of each compared field, over the store's standard deviation."""
    ours = member.seen_from(site.x, site.y)
    theirs = _as_seastate_has_it(member, setup).seen_from(site.x, site.y)
    # At half the step, no bound wave of any pair folds back.
    step = selection.step / 2
    count = round(ours.period / step) if ours.period else 2 * selection.data.sizes["time"]

    def waves_part(member: Member, name: str) -> Floats:
        values = member.series(name, 0.0 if name == "elevation" else site.z, step, count)
        return np.asarray(values - values.mean(), float)

    shares = {}
    for group, names in _COMPARED.items():
        right = np.array([waves_part(ours, name) for name in names])
        found = np.array([waves_part(theirs, name) for name in names])
        if theirs.case.n_interacting > ours.case.n_interacting:
            linear = replace(theirs, case=replace(theirs.case, cutoff=0.0))
            free = np.array([waves_part(linear, name) for name in names])
            found = free + _low_passed(found - free, step, setup.bound_limit)
        shares[group] = float(np.linalg.norm(found - right) / (np.linalg.norm(right) or 1))
    return shares


def _as_seastate_has_it(member: Member, setup: Setup) -> Member:
    case, waves, water = member.case, member.waves, setup.water
    heading = member.heading
    if setup.mode == 5:
        heading = np.full_like(heading, mean_heading(member))
    case = replace(case, sea=replace(case.sea, water=water), cutoff=math.inf if case.cutoff else 0)
    still_k = water.wavenumber(waves.omega / (2 * np.pi))
    return Member(case, waves_on(water, waves.omega, still_k, heading, waves.amplitude))


def _low_passed(series: Floats, step: float, limit: float) -> Floats:
    count = series.shape[-1]
    is_kept = 2 * np.pi * np.fft.rfftfreq(count, step) <= limit
    return np.fft.irfft(np.fft.rfft(series) * is_kept, count)
