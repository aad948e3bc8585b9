"""Any field of a member, from its waves."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.fields import Layer
from wavetasks.geometry import Window, as_slice
from wavetasks.job import Case, Job
from wavetasks.recipe.names import AT_SURFACE, SUBMERGED
from wavetasks.responses.model import response_of
from wavetasks.synthesis import costs
from wavetasks.synthesis.series import sum_as_series
from wavetasks.synthesis.timeline import sum_in_time
from wavetasks.synthesis.transfer import free_modes, transfer
from wavetasks.synthesis.waves import Waves
from wavetasks.synthesis.wheeler import stretch

if TYPE_CHECKING:
    from wavetasks.synthesis.bound import BoundWaves


def linear_part(job: Job, case: Case, waves: Waves, name: str, z: float, column: int) -> Waves:
    if name in job.recipe.responses_by_name:
        return waves.times(response_of(job, case, name, column).linear(waves))
    return waves.times(transfer(name, free_modes(waves, case.sea), z, case.sea))


def bound_part(
    job: Job, case: Case, waves: Waves, name: str, z: float, column: int
) -> "BoundWaves | None":
    response = (
        response_of(job, case, name, column) if name in job.recipe.responses_by_name else None
    )
    if not (response or case).paired or name == "elevation_linear":
        return None
    from wavetasks.synthesis import bound  # a linear sea need not wait for Numba

    return (
        bound.response_waves(case, waves, response)
        if response
        else bound.bound_field(case, waves, name, z)
    )


def sum_field(
    job: Job, case: Case, waves: Waves, name: str, z: float, window: Window, out: Floats
) -> None:
    """Fills `out` (time, y, x) with one field at the height z, or with one response."""
    linear = linear_part(job, case, waves, name, z, window.x.start)
    bound = bound_part(job, case, waves, name, z, window.x.start)
    if bound is None:
        _sum_linear(job, case, linear, window, out)
    elif costs.bound_by_frames(job, case):
        _sum_linear(job, case, linear, window, out)
        bound.add_as_frames(job.sites, window, out)
    elif tile := costs.bound_tile(job, case):
        bound.sum_on_patches(linear, job.sites, window, tile, out)
    else:
        _sum_linear(job, case, linear, window, out)
        bound.add_at_sites(job.sites, window, out)


def _sum_linear(job: Job, case: Case, waves: Waves, window: Window, out: Floats) -> None:
    if costs.by_frames(job, case):
        from wavetasks.synthesis.frames import sum_as_frames  # a long record needs no Numba

        sum_as_frames(waves, case.lattice.step, job.sites, window, out)
    elif costs.off_lattice(job):
        sum_in_time(waves, case.lattice.step, job.recipe.time.samples, job.sites, window, out)
    else:
        sum_as_series(waves, case.lattice, job.sites, window, out)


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
    """The window in runs of columns that lie at one height and hold one course."""
    if job.recipe.grid or layer.name in AT_SURFACE:
        yield job.height(layer, 0), window
        return
    points = job.recipe.points or []
    for (z, *_), run in itertools.groupby(
        window.x, lambda at: (points[at].z, points[at].speed, points[at].heading)
    ):
        columns = list(run)
        yield z, window._replace(x=range(columns[0], columns[-1] + 1))
