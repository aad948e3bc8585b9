"""The highest and lowest stored values, and the series around them. They inform and never fail.

Each block offers its own candidates, and `Findings` keeps the best for each topic. What is kept
therefore does not grow with the number of cases or members.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from wavetasks.arrays import Array
from wavetasks.ensemble.variables.responses import ResponseVariable
from wavetasks.ensemble.variables.stepped import oscillator_of
from wavetasks.estimators.curves import stretch_around
from wavetasks.numerics.geometry import Sites
from wavetasks.validation.checks.model import Check, Extreme, Topic
from wavetasks.validation.sample import BlockValues, Sample

_ENDS = (("highest", 1), ("lowest", -1))  # each topic with the sign that makes its score


def _find_extremes(sample: Sample, values: BlockValues) -> Iterator[Extreme]:
    sites, layer = sample.ensemble.sites, values.layer
    variable = sample.ensemble.variables[layer.name]
    if variable.is_flag:
        return
    if sites.kind == "channel":
        yield from _of_each_channel(sample, values)
        return

    positions = values.highest_at, values.lowest_at
    if variable.columns is not None:
        covered = np.array([variable.covers(column) for column in values.region.x])
        if not covered.any():
            return
        computed = np.where(covered, values.stored, np.nan)
        positions = int(np.nanargmax(computed)), int(np.nanargmin(computed))
    ends = []
    for (kind, sign), position in zip(_ENDS, positions, strict=True):
        ends.append((sign * float(values.stored.flat[position]), position))
        yield Extreme(Topic(kind, layer.name), ends[-1][0], _index(sample, values, position))

    if layer.name in sample.ensemble.recipe.responses_by_name:
        # A second-order response is far slower than the waves, so it gets the longest stretch.
        source = variable
        while model := oscillator_of(source):
            source = model.input
        is_slow = (
            isinstance(source, ResponseVariable)
            and source.response(sample.sea, sites.course(0)).n_interacting
        )
        score, position = max(ends, key=lambda end: (end[0], -end[1]))
        yield _excerpt(sample, values, score, position, None if is_slow else sample.case.peak)
    elif layer == sample.ensemble.layers[0] or (
        variable.submerged and _is_drawn(sites, layer.level)
    ):
        yield _excerpt(sample, values, *sample.crest, sample.case.peak)


def _of_each_channel(sample: Sample, values: BlockValues) -> Iterator[Extreme]:
    """Yield extremes for each channel on its own, because their units may differ."""
    channels = values.region.x
    columns = np.ascontiguousarray(values.stored.reshape(-1, len(channels)).T)
    for column, (channel, series) in enumerate(zip(channels, columns, strict=True)):
        for (kind, sign), row in zip(_ENDS, (series.argmax(), series.argmin()), strict=True):
            score, position = sign * float(series[row]), int(row) * len(channels) + column
            topic = Topic(kind, values.layer.name, channel)
            yield Extreme(topic, score, _index(sample, values, position))
            if channel == 0 and kind == "highest":
                yield _excerpt(sample, values, score, position, sample.case.peak)


def _is_drawn(sites: Sites, level: int | None) -> bool:
    """Return whether a level is the lowest, middle or highest of those not above still water."""
    if level is None:
        return True
    heights = sorted(z for z in sites.heights if z <= 0) or [min(sites.heights)]
    return sites.heights[level] in (heights[0], heights[len(heights) // 2], heights[-1])


def _index(sample: Sample, values: BlockValues, position: int) -> tuple[int, ...]:
    """Return (case, member, time, level, y, x) in the ensemble, for a flat index in the block."""
    region = values.region
    position, x = divmod(position, len(region.x))
    position, y = divmod(position, len(region.y))
    member, time = divmod(position, len(region.time))
    when = sample.case.index, region.member[member], region.time[time]
    return *when, values.layer.level or 0, region.y[y], region.x[x]


def _excerpt(
    sample: Sample, values: BlockValues, score: float, position: int, peak: float | None
) -> Extreme:
    """Return the block's series through a flat index, cut to the stretch that is plotted."""
    member, time, y, x = map(int, np.unravel_index(position, values.stored.shape))
    shown = stretch_around(time, len(values.region.time), sample.case.lattice.step, peak)
    return Extreme(
        Topic("excerpt", values.layer.name, values.layer.level or 0),
        score,
        _index(sample, values, position),
        values.stored[member, shown.start : shown.stop, y, x].copy(),
        values.region.time[shown.start],
    )


def extreme_arrays(extremes: Mapping[Topic, Extreme]) -> dict[str, Array]:
    """Return the extremes as the named arrays that are stored for the report.

    | name | shape | holds |
    |---|---|---|
    | `highest/NAME`, `lowest/NAME` | (channel,) or (1,) | the values |
    | `highest_at/NAME`, `lowest_at/NAME` | (channel, 6) or (1, 6) | their indices |
    | `excerpt/NAME` | (level, time) | series at some levels |
    | `excerpt_at/NAME` | (level, 6) | the indices of the sample that each is cut around |
    | `excerpt_start/NAME` | (level,) | the time index of the first sample of each |

    Indices are (case, member, time, level, y, x).
    """
    rows: dict[tuple[str, str], list[Extreme]] = {}
    for topic in sorted(extremes):
        rows.setdefault((topic.kind, topic.name), []).append(extremes[topic])
    arrays = {}
    for (kind, name), found in rows.items():
        if kind == "excerpt":
            # A block that could be read only in part leaves its levels around different samples.
            found = [row for row in found if row.position[:3] == found[0].position[:3]]
            arrays[f"excerpt/{name}"] = np.array([row.series for row in found])
            arrays[f"excerpt_start/{name}"] = np.array([row.start for row in found])
        else:
            arrays[f"{kind}/{name}"] = dict(_ENDS)[kind] * np.array([row.score for row in found])
        arrays[f"{kind}_at/{name}"] = np.array([row.position for row in found])
    return arrays


CHECK = Check(lambda sample: True, on_block=_find_extremes)
