"""Any field of a member, from its waves."""

import itertools
from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.fields import Layer
from wavetasks.geometry import Window, as_slice
from wavetasks.job import Case, Job
from wavetasks.recipe.names import AT_SURFACE, SUBMERGED
from wavetasks.synthesis import costs
from wavetasks.synthesis.frames import sum_as_frames
from wavetasks.synthesis.series import sum_as_series
from wavetasks.synthesis.timeline import sum_in_time
from wavetasks.synthesis.transfer import free_modes, transfer
from wavetasks.synthesis.waves import Waves
from wavetasks.synthesis.wheeler import stretch


def sum_field(
    job: Job, case: Case, waves: Waves, name: str, z: float, window: Window, out: Floats
) -> None:
    """Fills `out` (time, y, x) with one field at the height z."""
    linear = waves.times(transfer(name, free_modes(waves, case.sea), z, case.sea))
    frames = costs.by_frames(job, case)
    if frames:
        sum_as_frames(linear, case.lattice.step, job.sites, window, out)
    elif costs.off_lattice(job):
        sum_in_time(linear, case.lattice.step, job.recipe.time.samples, job.sites, window, out)
    else:
        sum_as_series(linear, case.lattice, job.sites, window, out)
    if not case.paired or name == "elevation_linear":
        return
    from wavetasks.synthesis.bound import bound_field  # a linear sea need not wait for Numba

    bound = bound_field(case, waves, name, z)
    if costs.bound_by_frames(job, case):
        bound.add_as_frames(job.sites, window, out)
    elif tile := costs.bound_tile(job, case):
        bound.add_on_patches(job.sites, window, tile, out)
    else:
        bound.add_at_sites(job.sites, window, out)


def sum_layer(
    job: Job, case: Case, waves: Waves, layer: Layer, window: Window, elevation: Floats, out: Floats
) -> None:
    """A layer other than the elevation, which is given for the same window."""
    for z, part in _by_height(job, layer, window):
        columns = np.s_[..., as_slice(part.x, window.x.start)]
        if layer.name == "wet":
            out[columns] = elevation[columns] >= np.float64(z)
        elif layer.name in SUBMERGED and job.recipe.stretched:

            def at_height(height: float, into: Floats, part: Window = part) -> None:
                sum_field(job, case, waves, layer.name, height, part, into)

            stretch(at_height, z, elevation[columns], case, out[columns])
        else:
            sum_field(job, case, waves, layer.name, z, part, out[columns])


def _by_height(job: Job, layer: Layer, window: Window) -> Iterator[tuple[float, Window]]:
    """The window in runs of columns that lie at one height."""
    if job.recipe.grid or layer.name in AT_SURFACE:
        yield job.height(layer, 0), window
        return
    for z, run in itertools.groupby(window.x, lambda column: job.height(layer, column)):
        columns = list(run)
        yield z, window._replace(x=range(columns[0], columns[-1] + 1))
