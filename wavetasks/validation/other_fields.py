"""Fields other than the elevation, against direct sums over the waves at a few samples. So is an
elevation off the lattice, whose few waves leave its statistics wide limits.

The direct sums use no FFT, no transform in space and no interpolation in depth.
"""

from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.fields import Layer
from wavetasks.recipe.names import SUBMERGED
from wavetasks.synthesis.costs import off_lattice
from wavetasks.synthesis.timeline import encountered
from wavetasks.synthesis.transfer import free_modes, transfer
from wavetasks.synthesis.waves import Waves
from wavetasks.synthesis.wheeler import stretched_height
from wavetasks.validation.limits import ROUNDING, Outcome
from wavetasks.validation.sample import Sample

NAME = "fields"
_TIMES = 12


def field_checks(sample: Sample) -> Iterator[Outcome]:
    from wavetasks.synthesis.plane_waves import member_waves

    job, (member, probe) = sample.job, sample.witness
    row, column = int(sample.probes.y[probe]), int(sample.probes.x[probe])
    waves = member_waves(job, sample.case, sample.region.member[member])
    x, y = job.sites.position(np.array([row]), np.array([column]))
    waves = waves.times(np.exp(1j * (waves.kx * x + waves.ky * y)))
    elevation = sample.series[member, probe]
    times = np.linspace(0, len(elevation) - 1, _TIMES).astype(int)
    times = np.unique([*times, elevation.argmax(), elevation.argmin()])
    witnessed = {job.layers[0]: elevation} if off_lattice(job) else {}
    for layer, stored in (witnessed | sample.witnessed).items():
        z = job.height(layer, column)
        # Packing may have rounded the surface across the point.
        clear = np.abs(elevation - np.float64(z)) >= sample.steps.get("elevation", 0.0)
        if layer.name == "wet":
            error = float((stored != (elevation >= np.float64(z)))[clear].any())
        else:
            truth, size = _direct_sum(sample, waves, layer, z, times, elevation[times])
            slack = sample.steps.get(layer.name, 0.0) / 2
            slack += (
                size * sample.noise**0.5 * sample.case.wavenumber[-1] * 4 * job.recipe.stretched
            )
            misfit = (np.abs(stored[times] - truth) - slack) * clear[times]
            error = float(max(0, misfit.max()) / max(size, 1e-30))
        detail = (
            f"error of {layer.name} in deviations, member {sample.region.member[member]} "
            f"at {job.site_name(row, column)}"
        )
        status = "passed" if error <= ROUNDING else "failed"
        yield Outcome(NAME, status, detail, error, 0.0, 0.0, ROUNDING, strain=error / ROUNDING)  # type: ignore[arg-type]


def _direct_sum(
    sample: Sample, waves: Waves, layer: Layer, z: float, times: Floats, elevation: Floats
) -> tuple[Floats, float]:
    """The values, and the field's size. `waves` have their origin at the site."""
    case, name = sample.case, layer.name
    stretched = name in SUBMERGED and sample.job.recipe.stretched
    heights = stretched_height(z, elevation, case.sea.depth) if stretched else [z] * len(times)
    modes, seconds = free_modes(waves, case.sea), times * case.lattice.step
    amplitudes = [waves.amplitude * transfer(name, modes, float(h), case.sea) for h in heights]
    velocity, column = sample.job.sites.velocity, sample.probes.x[sample.witness[1]]
    omega = waves.omega if velocity is None else encountered(waves, velocity[column])
    values = (np.array(amplitudes) * np.exp(-1j * np.outer(seconds, omega))).sum(axis=1).real
    size = float(np.linalg.norm(amplitudes, axis=1).max()) / 2**0.5
    if stretched:
        # Interpolation errs by a share of the field at the surface, even where it is zero.
        surface = waves.amplitude * transfer(name, modes, 0.0, case.sea)
        return np.where(elevation >= np.float64(z), values, 0), float(np.linalg.norm(surface))
    if case.paired and name != "elevation_linear":
        from wavetasks.synthesis.bound import bound_field

        bound = bound_field(case, waves, name, z).spectra_at(np.zeros(1), np.zeros(1))[0]
        turns = np.outer(seconds, np.arange(len(bound))) / case.lattice.period
        values += (np.exp(-2j * np.pi * turns) @ bound).real
        size += float(np.linalg.norm(bound))
    return values, size
