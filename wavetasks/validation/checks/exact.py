"""Every stored sample against what its member's waves or noise define.

At each time the sites of a block are added up with complex weights. For a sum over waves or a
filter, the same weighted sum follows from the definition at the cost of one site. The two must
agree to the precision of the kernels and of packing. A derived variable is no such sum, so it is
made again and compared sample by sample.
"""

import math
from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Floats, Ints
from wavetasks.ensemble.variables.model import Derived, Variable, WaveSum
from wavetasks.ensemble.variables.nonlinear import ModelOutput
from wavetasks.methods.superposition import fill_layer
from wavetasks.planning.layout import TIME
from wavetasks.validation.checks.model import Check, Evidence, WrongValues
from wavetasks.validation.exact.residuals import Residual, factor_residuals, wave_residuals
from wavetasks.validation.limits import INFINITE_STRAIN, ROUNDING, bounded
from wavetasks.validation.sample import BlockValues, Sample

_NAME = "exact"
_KERNEL_ERROR = 1e-4  # rms, in standard deviations; far above that of the least precise kernel

# Rounding to a step has an rms of step / √12. Its weighted sum is judged as complex Gaussian noise,
# which chance lets exceed its limit with a probability of exp(-x).
_ROUNDING_NEG_LOG_ALPHA = 40
# Where the sites move as one, their rounding is no noise. It is then at most half a step.
_WORST_OVER_RMS = math.sqrt(3)


def _examine(sample: Sample, values: BlockValues) -> Iterator[Evidence]:
    variable, step = sample.ensemble.variables[values.layer.name], _step(sample, values)
    if isinstance(variable, ModelOutput):
        return  # it has a check of its own
    if isinstance(variable, Derived):
        what, errors = "largest error", _replay_errors(sample, values, variable)
    else:
        chunk_samples = sample.layout.chunk[TIME]
        what = "rms error"
        errors = (
            (member, *_error_and_limit(residual, chunk_samples))
            for member, residual in _residuals(sample, values, variable, step)
        )
    member, error, limit = max(errors, key=lambda found: found[1] / found[2])
    detail = (
        f"{what} of {values.layer.name} in block {values.block} (member {member}), "
        "in % of its standard deviation"
    )
    yield bounded(_NAME, detail, 100 * error, 100 * limit, "%")
    if error > limit:
        yield WrongValues(values.block)


def _step(sample: Sample, values: BlockValues) -> float:
    return sample.layout.steps.get(values.layer.name, 0.0)


def _residuals(
    sample: Sample, values: BlockValues, variable: Variable, step: float
) -> Iterator[tuple[int, Residual]]:
    """Yield residuals that cover a layer of a block, each with its member."""
    region, sites = values.region, sample.ensemble.sites
    if define := sample.delivery.weighted_sums:
        factors = sample.factors(sample.case)
        residuals = factor_residuals(
            define, sample.case, factors, sites, region, values.stored, step
        )
        yield from zip(region.member, residuals, strict=True)
    elif isinstance(variable, WaveSum):
        for member, waves, stored in zip(
            region.member, sample.member_waves, values.stored, strict=True
        ):
            for residual in wave_residuals(
                variable, values.layer, sample.sea, waves, sites, region.window, stored, step
            ):
                yield member, residual
    else:
        raise TypeError(f"the method does not say what defines {variable.name}")


def _error_and_limit(residual: Residual, chunk_samples: int) -> tuple[float, float]:
    """Return the rms error per sample and its limit, for the worst time or chunk of times."""
    power = np.abs(residual.series) ** 2 / len(residual.steps)
    starts = np.arange(0, len(power), chunk_samples)
    lengths = np.diff(starts, append=len(power))
    mean_power = np.append(np.add.reduceat(power, starts) / lengths, power.max())
    errors = np.nan_to_num(np.sqrt(mean_power), nan=INFINITE_STRAIN, posinf=INFINITE_STRAIN)
    limits = _KERNEL_ERROR + _rounding_limit(residual, np.append(lengths, 1))
    worst = int((errors / limits).argmax())
    return float(errors[worst]), float(limits[worst])


def _rounding_limit(residual: Residual, lengths: Ints) -> Floats:
    """Return the rms error per sample that packing explains, in means over so many times."""
    steps, x = residual.steps, _ROUNDING_NEG_LOG_ALPHA / lengths
    rms = math.sqrt(float((steps**2).mean()) / 12)
    by_chance = np.sqrt(1 + np.sqrt(2 * x) + x)
    every_site_at_its_worst = float(steps.sum()) / 2 / math.sqrt(len(steps))
    as_noise = rms * residual.peak_gain * np.maximum(by_chance, _WORST_OVER_RMS)
    return np.asarray(np.minimum(as_noise, every_site_at_its_worst))


def _replay_errors(
    sample: Sample, values: BlockValues, variable: Derived
) -> Iterator[tuple[int, float, float]]:
    """Yield each member with its largest error and the limit, in standard deviations."""
    ensemble, case, window = sample.ensemble, sample.sea, values.region.window
    std = max(variable.stds(case, ensemble.sites), default=0.0) or 1.0
    limit = ROUNDING + (0 if variable.is_flag else _step(sample, values) / 2 / std)
    heights = np.array([values.layer.place(ensemble.sites, column).z for column in window.x])
    members = zip(
        values.region.member,
        sample.member_waves,
        values.stored,
        _surfaces(sample, values),
        strict=True,
    )
    for member, waves, stored, surface in members:
        errors = np.empty_like(stored)
        fill_layer(ensemble, case, waves, values.layer, window, surface, errors)
        np.abs(errors - stored, out=errors)
        if variable.submerged and not case.is_flat:
            # Another processor may round the surface to the other side of the point.
            errors[
                np.abs(surface - heights.astype(np.float32)) < _KERNEL_ERROR * case.variance**0.5
            ] = 0
        yield member, float(errors.max()) / std, limit


def _surfaces(sample: Sample, values: BlockValues) -> Floats:
    """Return a block's elevation as it was before packing, made once for all its layers."""
    if values.block not in sample.surfaces:
        ensemble, made = sample.ensemble, np.empty_like(values.stored)
        for waves, out in zip(sample.member_waves, made, strict=True):
            fill_layer(
                ensemble, sample.sea, waves, ensemble.layers[0], values.region.window, out, out
            )
        sample.surfaces = {values.block: made}
    return sample.surfaces[values.block]


CHECK = Check(lambda sample: sample.delivery.is_stationary, on_block=_examine)
