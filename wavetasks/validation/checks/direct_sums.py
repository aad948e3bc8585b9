"""Fields other than the elevation, against direct sums over the waves at a few samples. So is an
elevation off the lattice, whose few waves leave its statistics wide limits, and a conditioned one.

The direct sums use no FFT, no transform in space and no interpolation in depth.
"""

from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Layer
from wavetasks.kernels.choice import off_lattice
from wavetasks.kernels.time_nufft import encountered
from wavetasks.methods.plane_waves import member_waves
from wavetasks.methods.superposition import bound_part, linear_part
from wavetasks.recipe.fields import SUBMERGED
from wavetasks.validation.limits import ROUNDING, Outcome, bounded
from wavetasks.validation.sample import Sample
from wavetasks.waves.components import Waves
from wavetasks.waves.wheeler import stretched_height

NAME = "fields"
_TIMES = 12


def directly_summed(ensemble: Ensemble) -> list[Layer]:
    special = ensemble.recipe.has_waves and (off_lattice(ensemble) or ensemble.recipe.condition)
    return ensemble.layers if special else ensemble.layers[1:]


def field_checks(sample: Sample) -> Iterator[Outcome]:
    ensemble, (member, probe) = sample.ensemble, sample.witness
    row, column = int(sample.probes.y[probe]), int(sample.probes.x[probe])
    waves = member_waves(ensemble, sample.case, sample.region.member[member])
    x, y = ensemble.sites.position(np.array([row]), np.array([column]))
    waves = waves.times(np.exp(1j * (waves.kx * x + waves.ky * y)))
    elevation = sample.witnessed[ensemble.layers[0]]
    times = np.linspace(0, len(elevation) - 1, _TIMES).astype(int)
    times = np.unique([*times, elevation.argmax(), elevation.argmin()])
    for layer in directly_summed(ensemble):
        stored = sample.witnessed[layer]
        z = ensemble.height(layer, column)
        # Packing may have rounded the surface across the point.
        clear = np.abs(elevation - np.float64(z)) >= sample.steps.get("elevation", 0.0)
        if layer.name == "wet":
            error = float((stored != (elevation >= np.float64(z)))[clear].any())
        else:
            truth, size = _direct_sum(sample, waves, layer, z, times, elevation[times])
            slack = sample.steps.get(layer.name, 0.0) / 2
            slack += (
                size
                * sample.noise**0.5
                * sample.case.wavenumber[-1]
                * 4
                * ensemble.recipe.stretched
            )
            misfit = (np.abs(stored[times] - truth) - slack) * clear[times]
            error = float(max(0, misfit.max()) / max(size, 1e-30))
        detail = (
            f"error of {layer.name} in deviations, member {sample.region.member[member]} "
            f"at {ensemble.site_name(row, column)}"
        )
        yield bounded(NAME, detail, error, ROUNDING)


def _direct_sum(
    sample: Sample, waves: Waves, layer: Layer, z: float, times: Floats, elevation: Floats
) -> tuple[Floats, float]:
    """The values, and the field's size. `waves` have their origin at the site."""
    ensemble, case, name = sample.ensemble, sample.case, layer.name
    velocity, column = ensemble.sites.velocity, int(sample.probes.x[sample.witness[1]])
    stretched, seconds = name in SUBMERGED and ensemble.recipe.stretched, times * case.lattice.step
    heights = stretched_height(z, elevation, case.sea.depth) if stretched else [z]
    amplitudes = [
        linear_part(ensemble, case, waves, name, float(h), column).amplitude for h in heights
    ]
    omega = waves.omega if velocity is None else encountered(waves, velocity[column])
    values = (np.array(amplitudes) * np.exp(-1j * np.outer(seconds, omega))).sum(axis=1).real
    size = float(np.linalg.norm(amplitudes, axis=1).max()) / 2**0.5
    if stretched:
        # Interpolation errs by a share of the field at the surface, even where it is zero.
        surface = linear_part(ensemble, case, waves, name, 0.0, column).amplitude
        return np.where(elevation >= np.float64(z), values, 0), float(np.linalg.norm(surface))
    if part := bound_part(ensemble, case, waves, name, z, column):
        bound = part.spectra_at(np.zeros(1), np.zeros(1))[0]
        turns = np.outer(seconds, np.arange(len(bound))) / case.lattice.period
        values += (np.exp(-2j * np.pi * turns) @ bound).real
        size += float(np.linalg.norm(bound))
    return values, size
