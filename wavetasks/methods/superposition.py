"""Any field of a member, from its waves."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.ensemble.variables.model import Layer
from wavetasks.kernels import choice as costs
from wavetasks.kernels.time_fft import sum_as_series
from wavetasks.kernels.time_nufft import sum_in_time
from wavetasks.numerics.indexing import Window, as_slice
from wavetasks.recipe.fields import AT_SURFACE, SUBMERGED
from wavetasks.responses.volterra import response_of
from wavetasks.waves.components import Waves
from wavetasks.waves.kinematics import free_modes, transfer
from wavetasks.waves.wheeler import stretch

if TYPE_CHECKING:
    from wavetasks.kernels.bound import BoundWaves


def linear_part(
    ensemble: Ensemble, case: Case, waves: Waves, name: str, z: float, column: int
) -> Waves:
    if name in ensemble.recipe.responses_by_name:
        return waves.times(response_of(ensemble, case, name, column).linear(waves))
    return waves.times(transfer(name, free_modes(waves, case.sea), z, case.sea))


def bound_part(
    ensemble: Ensemble, case: Case, waves: Waves, name: str, z: float, column: int
) -> "BoundWaves | None":
    response = (
        response_of(ensemble, case, name, column)
        if name in ensemble.recipe.responses_by_name
        else None
    )
    if not (response or case).n_interacting or name == "elevation_linear":
        return None
    from wavetasks.kernels import bound

    return (
        bound.response_waves(case, waves, response)
        if response
        else bound.bound_field(case, waves, name, z)
    )


def sum_field(
    ensemble: Ensemble, case: Case, waves: Waves, name: str, z: float, window: Window, out: Floats
) -> None:
    """Fills `out` (time, y, x) with one field at the height z, or with one response."""
    linear = linear_part(ensemble, case, waves, name, z, window.x.start)
    bound = bound_part(ensemble, case, waves, name, z, window.x.start)
    if bound is None:
        _sum_linear(ensemble, case, linear, window, out)
    elif costs.bound_by_frames(ensemble, case):
        _sum_linear(ensemble, case, linear, window, out)
        bound.add_as_frames(ensemble.sites, window, out)
    elif tile := costs.bound_tile(ensemble, case):
        bound.sum_on_patches(linear, ensemble.sites, window, tile, out)
    else:
        _sum_linear(ensemble, case, linear, window, out)
        bound.add_at_sites(ensemble.sites, window, out)


def _sum_linear(ensemble: Ensemble, case: Case, waves: Waves, window: Window, out: Floats) -> None:
    if costs.by_frames(ensemble, case):
        from wavetasks.kernels.space_nufft import sum_as_frames

        sum_as_frames(waves, case.lattice.step, ensemble.sites, window, out)
    elif costs.off_lattice(ensemble):
        sum_in_time(
            waves, case.lattice.step, ensemble.recipe.time.samples, ensemble.sites, window, out
        )
    else:
        sum_as_series(waves, case.lattice, ensemble.sites, window, out)


def sum_layer(
    ensemble: Ensemble,
    case: Case,
    waves: Waves,
    layer: Layer,
    window: Window,
    elevation: Floats,
    out: Floats,
) -> None:
    """A layer other than the elevation, which is given for the same window."""
    for z, part in _by_height(ensemble, layer, window):
        columns = np.s_[..., as_slice(part.x, window.x.start)]
        if layer.name == "wet":
            out[columns] = elevation[columns] >= np.float64(z)
        elif layer.name in SUBMERGED and ensemble.recipe.stretched:

            def at_height(height: float, into: Floats, part: Window = part) -> None:
                sum_field(ensemble, case, waves, layer.name, height, part, into)

            stretch(at_height, z, elevation[columns], case, out[columns])
        else:
            sum_field(ensemble, case, waves, layer.name, z, part, out[columns])


def _by_height(ensemble: Ensemble, layer: Layer, window: Window) -> Iterator[tuple[float, Window]]:
    """The window in runs of columns that lie at one height and hold one course."""
    if ensemble.recipe.grid or layer.name in AT_SURFACE:
        yield ensemble.height(layer, 0), window
        return
    points = ensemble.recipe.points or []
    for (z, *_), run in itertools.groupby(
        window.x, lambda at: (points[at].z, points[at].speed, points[at].heading)
    ):
        columns = list(run)
        yield z, window._replace(x=range(columns[0], columns[-1] + 1))
