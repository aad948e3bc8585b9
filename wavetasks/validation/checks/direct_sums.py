"""Variables against direct sums over the waves, at a few samples of one member and site.

The elevation is left to the statistics, unless it is conditioned or its few waves leave those wide
limits. The direct sums use no FFT, no transform in space and no interpolation in depth.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.variables.model import Layer, Place, WaveSum
from wavetasks.ensemble.variables.nonlinear import ModelOutput
from wavetasks.ensemble.variables.stretched import Stretched
from wavetasks.ensemble.variables.wet import Wet
from wavetasks.kernels.choice import is_off_lattice
from wavetasks.spectra.case import SeaCase
from wavetasks.validation.checks.model import Check
from wavetasks.validation.limits import ROUNDING, Outcome, bounded
from wavetasks.validation.sample import Sample
from wavetasks.waves.components import Waves, encountered

_NAME = "fields"
_TIMES = 12  # at order 2 each stretched height takes a sum over all pairs, so there are fewer
_STEADY_WEIGHT = 0.01  # a current counts towards a field's size only for its rounding in float32


def _layers(sample: Sample) -> list[Layer]:
    ensemble = sample.ensemble
    if sample.delivery.waves and (ensemble.condition or is_off_lattice(sample.sea, ensemble.sites)):
        layers = ensemble.layers
    else:
        layers = ensemble.layers[1:]
    return [each for each in layers if not isinstance(ensemble.variables[each.name], ModelOutput)]


def _examine(sample: Sample) -> Iterator[Outcome]:
    if not sample.delivery.waves:
        return
    ensemble, (index, probe) = sample.ensemble, sample.witness
    member, row, column = (
        sample.region.member[index],
        int(sample.probes.y[probe]),
        int(sample.probes.x[probe]),
    )
    waves = sample.member_waves[index]
    x, y = ensemble.sites.position(np.array([row]), np.array([column]))
    waves = replace(waves, amplitude=waves.amplitudes_at(x, y)[0])
    for layer in _layers(sample):
        error = _error(sample, waves, layer, layer.place(ensemble.sites, column))
        site = ensemble.sites.label(row, column)
        detail = f"error of {layer.name} in standard deviations, member {member} at {site}"
        yield bounded(_NAME, detail, error, ROUNDING)


def _error(sample: Sample, waves: Waves, layer: Layer, place: Place) -> float:
    """Return the largest error of a layer over its size. `waves` have their origin at the site."""
    case, variable, steps = sample.sea, sample.ensemble.variables[layer.name], sample.layout.steps
    stored, elevation = sample.witnessed[layer], sample.witnessed[sample.ensemble.layers[0]]
    wet = elevation >= np.float64(place.z)
    # Packing may have rounded the surface across the point.
    clear = np.abs(elevation - np.float64(place.z)) >= steps.get("elevation", 0.0)
    if isinstance(variable, Wet):
        return float((stored != wet)[clear].any())

    is_dear = case.n_interacting and isinstance(variable, Stretched)
    times = np.linspace(0, len(elevation) - 1, 1 if is_dear else _TIMES).astype(int)
    times = np.unique([*times, elevation.argmax(), elevation.argmin()])
    seconds, allowance = times * case.lattice.step, steps.get(layer.name, 0.0) / 2
    if isinstance(variable, Stretched):
        heights = variable.source_heights(place.z, elevation[times].astype(float), case.water.depth)
        truth, size = _stretched_sum(variable.source, case, waves, place, heights, seconds)
        truth = np.where(wet[times], truth, 0)
        # The stored elevation is rounded, and with it the height that Wheeler's method takes.
        shift = 4 * sample.rounding_variance() ** 0.5
        lower, upper = (variable.source.steady(case, heights + each) for each in (-shift, shift))
        allowance += size * shift * case.wavenumber.max() + np.abs(upper - lower).max()
    elif isinstance(variable, WaveSum):
        truth, size = _wave_sum(variable, case, waves, place, seconds)
    else:
        raise TypeError(f"{layer.name} has no direct sum")
    misfit = (np.abs(stored[times] - truth) - allowance) * clear[times]
    return float(max(0, misfit.max()) / max(size, 1e-30))


def _phasors(waves: Waves, place: Place, seconds: Floats) -> Complexes:
    return np.asarray(np.exp(-1j * np.outer(seconds, encountered(waves, place.course.velocity))))


def _wave_sum(
    variable: WaveSum, case: SeaCase, waves: Waves, place: Place, seconds: Floats
) -> tuple[Floats, float]:
    """Return the values of a variable, and its typical size."""
    free, bound = variable.terms(case, waves, place)
    steady = float(variable.steady(case, place.z))
    values = (free.amplitude * _phasors(free, place, seconds)).sum(axis=1).real + steady
    size = float(np.linalg.norm(free.amplitude)) / 2**0.5 + _STEADY_WEIGHT * abs(steady)
    if bound:
        spectrum = bound.spectra_at(np.zeros(1), np.zeros(1))[0]
        cycles = np.outer(seconds, np.arange(len(spectrum))) / case.lattice.period
        values += (np.exp(-2j * np.pi * cycles) @ spectrum).real
        size += float(np.linalg.norm(spectrum))
    return values, size


def _stretched_sum(
    source: WaveSum, case: SeaCase, waves: Waves, place: Place, heights: Floats, seconds: Floats
) -> tuple[Floats, float]:
    """Return a field at a height for each time, and its size at the surface."""
    values, sizes = np.empty(len(seconds)), []
    for z in np.unique(heights):
        alike, there = heights == z, place._replace(z=float(z))
        values[alike], size = _wave_sum(source, case, waves, there, seconds[alike])
        sizes.append(size)
    at_surface = source.linear_waves(case, waves, place._replace(z=0.0)).amplitude
    return values, max(float(np.linalg.norm(at_surface)), *sizes)


CHECK = Check(lambda sample: bool(_layers(sample)), on_sample=_examine)
