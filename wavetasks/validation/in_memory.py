"""The store's validation, on arrays in memory. Tests and benchmarks measure its power with this."""

from collections.abc import Mapping

from wavetasks.arrays import Array
from wavetasks.fields import Layer
from wavetasks.geometry import as_slice
from wavetasks.job import Job
from wavetasks.planning.layout import lay_out
from wavetasks.validation.sample import Units
from wavetasks.validation.survey import survey
from wavetasks.validation.verdict import Verdict, judge


def validate_arrays(job: Job, fields: Mapping[str, Array]) -> Verdict:
    """`fields` are whole layers of (case, member, time, y, x)."""
    layout = lay_out(job)

    def read(block: int) -> list[tuple[Layer, Array]]:
        index = tuple(map(as_slice, layout.region(block)))
        return [(layer, fields[layer.key][index]) for layer in job.layers]

    return judge(job, layout, [survey(job, layout, range(len(Units(layout))), read)])
