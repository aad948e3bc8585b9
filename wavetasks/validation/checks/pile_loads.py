"""Every sample of a pile's load, made again, and a few against a plain sum along the pile.

That sum takes the ordinary fields at the real heights, and shares no quadrature with the load.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from wavetasks.arrays import Floats
from wavetasks.ensemble.variables.fields import WATER_FIELDS
from wavetasks.ensemble.variables.model import Place
from wavetasks.ensemble.variables.nonlinear import ModelOutput, seen_from, sinusoids_of
from wavetasks.ensemble.variables.pile import PileLoad
from wavetasks.kernels.point_series import Instants
from wavetasks.spectra.case import SeaCase
from wavetasks.validation.checks.model import Check, Evidence, WrongValues
from wavetasks.validation.limits import bounded
from wavetasks.validation.sample import BlockValues, Sample
from wavetasks.waves.components import Waves

_NAME = "pile loads"
# Chosen limits, as shares of the largest load of a record.
_REMADE, _SUMMED = 1e-5, 2e-3
_LEAST_NODES = 20  # chosen
_NO_LOAD = 1e-6  # of the inertia of a wave of 1 m at 1 rad/s: less is rounding, as across crests


def _examine(sample: Sample, values: BlockValues) -> Iterator[Evidence]:
    variable = sample.ensemble.variables[values.layer.name]
    if not (isinstance(variable, ModelOutput) and isinstance(pile := variable.model, PileLoad)):
        return
    region, sites, case = values.region, sample.ensemble.sites, sample.sea
    rounding = sample.layout.steps.get(variable.name, 0.0) / 2
    findings = []
    for column, by_member in zip(region.x, values.stored[:, :, 0].transpose(2, 0, 1), strict=True):
        for member, waves, stored in zip(
            region.member, sample.member_waves, by_member, strict=True
        ):
            whose = f"{variable.name} at {sites.label(0, column)}, member {member}"
            if not variable.covers(column):
                findings.append(
                    (float(stored.any()), _REMADE, f"{whose}, where it is not computed")
                )
                continue
            here = seen_from(waves, sites, column)
            (remade,) = pile.series(case, here, sites.course(column), Instants(region.time))
            size = max(float(np.abs(remade).max()), _least_load(pile, case))
            error = float(np.abs(stored - remade).max())
            findings.append((error / size, _REMADE + rounding / size, f"{whose}, made again"))
            if member == region.member.start and _is_summed(sample, variable, values, column):
                at = int(np.abs(stored).argmax())
                error = abs(stored[at] - _plain_sum(pile, case, here, region.time[at]))
                findings.append(
                    (error / size, _SUMMED + rounding / size, f"{whose}, by a plain sum")
                )
    error, limit, what = max(findings, key=lambda found: found[0] / found[1])
    yield bounded(_NAME, f"error over the largest load of {what}", 100 * error, 100 * limit, "%")
    if error > limit:
        yield WrongValues(values.block)


def _is_summed(sample: Sample, variable: ModelOutput, values: BlockValues, column: int) -> bool:
    """Return whether a record gets the plain sum, which at order 2 is too slow for each case."""
    is_first = column == min(variable.columns or [0]) and not values.region.time.start
    return is_first and not (sample.case.n_interacting and values.block + sample.case.index)


def _least_load(pile: PileLoad, case: SeaCase) -> float:
    section, water = pile.section, case.water
    lever = water.depth if section.is_moment else 1
    return _NO_LOAD * abs(section.factor) * water.density * section.diameter**2 * lever


def _plain_sum(pile: PileLoad, case: SeaCase, waves: Waves, sample: int) -> float:
    section, water, time = pile.section, case.water, sample * case.lattice.step
    half = np.hypot(waves.kx, waves.ky) * section.diameter / 2
    diffracted = 2 / (np.pi * half**2 * (special.yvp(1, half) - 1j * special.jvp(1, half)))

    def field(name: str, z: float) -> float:
        variable = WATER_FIELDS[name]
        omega, amplitude = sinusoids_of(variable, case, waves, Place(z))
        if section.maccamy_fuchs and name.startswith("a"):
            amplitude[: len(half)] *= diffracted  # the free waves come first
        return float((amplitude @ np.exp(-1j * omega * time)).real + variable.steady(case, z))

    surface = 0.0 if pile.stretching == "none" else max(field("elevation", 0), -water.depth)
    count = _LEAST_NODES + 2 * math.isqrt(math.ceil(case.wavenumber.max() * water.depth))
    parts = [_crowded_nodes(-water.depth, min(surface, 0), count)]
    parts += [_crowded_nodes(0, surface, _LEAST_NODES // 2)] if surface > 0 else []
    total = 0.0
    for z, weight in zip(*map(np.concatenate, zip(*parts, strict=True)), strict=True):
        source = z if pile.stretching == "extrapolation" else min(z, 0)
        if pile.stretching == "wheeler":
            source = (z - surface) / max(1 + surface / water.depth, 1e-9)
        u, v = field("u", source), field("v", source)
        speed, acceleration = (
            (u, field("ax", source)) if section.along_x else (v, field("ay", source))
        )
        force = section.cm * math.pi / 4 * section.diameter**2 * acceleration
        force += section.cd / 2 * section.diameter * math.hypot(u, v) * speed
        total += weight * water.density * force * (z + water.depth if section.is_moment else 1)
    return section.factor * total


def _crowded_nodes(low: float, high: float, count: int) -> tuple[Floats, Floats]:
    """Return heights and weights that crowd at both ends, where waves and currents are steep."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    angle, half = nodes * np.pi / 2, (high - low) / 2
    return low + half * (1 + np.sin(angle)), half * weights * np.pi / 2 * np.cos(angle)


CHECK = Check(lambda sample: bool(sample.ensemble.recipe.responses), on_block=_examine)
