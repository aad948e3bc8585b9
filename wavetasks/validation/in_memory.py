"""The store's validation, on arrays in memory. Tests and benchmarks measure its power with this."""

from collections.abc import Mapping

from wavetasks.arrays import Array
from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.model import Layer
from wavetasks.numerics.indexing import as_slice
from wavetasks.planning.layout import lay_out
from wavetasks.validation.sample import Units
from wavetasks.validation.survey import survey
from wavetasks.validation.verdict import Verdict, judge


def validate_arrays(ensemble: Ensemble, fields: Mapping[str, Array]) -> Verdict:
    """`fields` are whole layers of (case, member, time, y, x)."""
    layout = lay_out(ensemble)

    def read(block: int) -> list[tuple[Layer, Array]]:
        index = tuple(map(as_slice, layout.region(block)))
        return [(layer, fields[layer.key][index]) for layer in ensemble.layers]

    return judge(ensemble, layout, [survey(ensemble, layout, range(len(Units(layout))), read)])
