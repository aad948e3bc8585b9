"""The layers of responses that are computed one point at a time, and what they cost."""

from collections.abc import Callable, Iterable

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.nonlinear import ModelOutput, PointModel, seen_from
from wavetasks.errors import InputError
from wavetasks.kernels.point_series import Instants
from wavetasks.numerics.indexing import Region
from wavetasks.spectra.case import SeaCase, as_sea
from wavetasks.text import byte_size
from wavetasks.waves.components import Waves

_MAX_HELD_BYTES = 2**31


def model_layers(
    ensemble: Ensemble,
    model: PointModel,
    region: Region,
    waves_of: Callable[[SeaCase], Iterable[Waves]],
) -> dict[str, Floats]:
    """Return all outputs of a model by name, each as (case, member, time, y, x)."""
    outputs, sites = _outputs_by_model(ensemble)[model], ensemble.sites
    layers = {output.name: np.zeros(region.shape, np.float32) for output in outputs}
    columns = [column for column in region.x if outputs[0].covers(column)]
    for row, index in enumerate(region.case if columns else ()):
        case = as_sea(ensemble.cases[index])
        for member, waves in enumerate(waves_of(case)):
            for column in columns:
                here, course = seen_from(waves, sites, column), sites.course(column)
                series = model.series(case, here, course, Instants(region.time))
                for output in outputs:
                    values = layers[output.name][row, member, :, 0]
                    values[:, column - region.x.start] = series[output.index]
    return layers


def model_costs(ensemble: Ensemble, case: SeaCase) -> tuple[float, int]:
    """Return the CPU seconds of all models for one member, and the most bytes that one holds.

    Raises:
        InputError: One record of a model would not fit in memory.
    """
    total, most, sites = 0.0, 0, ensemble.sites
    for model, (output, *_) in _outputs_by_model(ensemble).items():
        instants = Instants(ensemble.whole.time)
        seconds, held = max(model.cost(case, course, instants) for course in output.courses(sites))
        if held > _MAX_HELD_BYTES:
            raise InputError(
                f"responses.{output.name}: one record would need {byte_size(held)} of memory. "
                "Check that its coefficients are in matching units, or shorten time.duration "
                "and add members."
            )
        total += seconds * len(output.columns or sites.names)
        most = max(most, held)
    return total, most


def _outputs_by_model(ensemble: Ensemble) -> dict[PointModel, list[ModelOutput]]:
    outputs: dict[PointModel, list[ModelOutput]] = {}
    for variable in ensemble.variables.values():
        if isinstance(variable, ModelOutput):
            outputs.setdefault(variable.model, []).append(variable)
    return outputs
