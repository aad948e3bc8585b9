"""Every sample of a stepped oscillator against its equation.

The *defect* of an interval is the stored state at its end, less the state that a replay from its
stored start reaches. No defect may be large. A wrong coefficient leaves small ones, which follow
its term of the equation; so the defects of each record are also fitted by each term.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.ensemble.variables.model import Place
from wavetasks.ensemble.variables.nonlinear import (
    ModelOutput,
    seen_from,
    series_of,
    sinusoids_of,
)
from wavetasks.ensemble.variables.stepped import SteppedOscillator, oscillator_of
from wavetasks.numerics.geometry import Course
from wavetasks.recipe.responses import velocity_names
from wavetasks.responses.oscillator import Body
from wavetasks.responses.stepping import Stepping
from wavetasks.spectra.case import SeaCase
from wavetasks.validation.checks.model import Check, Evidence, WrongValues
from wavetasks.validation.exact.replay import replay
from wavetasks.validation.exact.series import real_series
from wavetasks.validation.limits import INFINITE_STRAIN, bounded
from wavetasks.validation.sample import BlockValues, Sample
from wavetasks.waves.components import Waves

_NAME = "oscillators"
# Chosen limits: of one defect, in standard deviations, and of the relative error of each term.
_DEFECT = 1e-4
_TERM_ERRORS = {"damping": 1e-2, "restoring": 2e-3, "force": 2e-3}
_STEPS_PER_DEFECT = 4  # an interval of more steps has a wider limit, in proportion
# Rounding errors are independent, so their fit exceeds this many of their bounds with a chance
# below exp(-32), by Hoeffding's inequality.
_ROUNDING_BOUNDS = 8
_PIECES = (4, 16, 64, 256, 1024)
_SETTLED = 0.1  # of the limit or of the defect: a replay that changes less is not refined again
_FLOAT32 = 2.0**-24

Finding = tuple[float, float, str]  # an error, its limit, and what it is


def _examine(sample: Sample, values: BlockValues) -> Iterator[Evidence]:
    ensemble, region, layer = sample.ensemble, values.region, values.layer.name
    for name, velocity in velocity_names(ensemble.recipe.responses).items():
        if layer == name:
            sample.kept[name] = values.stored
        elif layer == velocity:
            states = np.stack([sample.kept.pop(name), values.stored])[..., 0, :]
            # The interval between two blocks is replayed with the later one.
            seam = name, region.x.start
            if region.time.start and seam in sample.kept:
                states = np.concatenate([sample.kept[seam], states], axis=2)
            sample.kept[seam] = states[:, :, -1:].copy()
            findings = _findings(sample, values, (name, velocity), states)
            error, limit, what = max(findings, key=lambda found: found[0] / found[1])
            yield bounded(_NAME, what, 100 * min(error, INFINITE_STRAIN), 100 * limit, "%")
            if error > limit:
                yield WrongValues(values.block)


def _findings(
    sample: Sample, values: BlockValues, names: tuple[str, str], states: Floats
) -> Iterator[Finding]:
    """Yield what is found in `states` (x or v, member, time, point), which end with the block."""
    sites, region, variable = (
        sample.ensemble.sites,
        values.region,
        sample.ensemble.variables[names[0]],
    )
    if (model := oscillator_of(variable)) is None:
        raise TypeError(f"{variable.name} is not stepped in time")
    steps = np.array([sample.layout.steps.get(name, 0.0) for name in names])
    time = range(region.time.stop - states.shape[2], region.time.stop)
    for column, by_member in zip(region.x, states.transpose(3, 1, 0, 2), strict=True):
        whose, course = f"{variable.name} at {sites.label(0, column)}", sites.course(column)
        if not variable.covers(column) or sample.case.is_flat or len(time) < 2:
            is_wrong = len(time) > 1 and not variable.covers(column) and by_member.any()
            yield float(is_wrong), _DEFECT, f"values of {whose}, where it is not computed"
            continue
        stepping = model.stepping(sample.sea, course)
        for member, waves, state in zip(region.member, sample.member_waves, by_member, strict=True):
            force = _force(model, sample.sea, seen_from(waves, sites, column), course, time)
            record = state.astype(float, order="C")
            for error, limit, what in _judge(
                model.body, stepping, record, force, sample.sea, steps
            ):
                yield error, limit, f"{what} of {whose}, member {member}, in a replay of each step"


def _force(
    model: SteppedOscillator, case: SeaCase, waves: Waves, course: Course, time: range
) -> Floats:
    """Return the force within each interval between the samples `time`; (instant, interval)."""
    instants = model.force_instants(case, course, time[0], time[-1])
    indices, refinement = instants
    if isinstance(model.input, ModelOutput):
        series = series_of(model.input, case, waves, course, instants)
    else:
        omega, amplitude = sinusoids_of(model.input, case, waves, Place(course=course))
        length, step = case.lattice.length * refinement, case.lattice.step / refinement
        lattice = replace(case.lattice, length=length, step=step)
        series = real_series(omega, amplitude, lattice, indices)
    windows = np.lib.stride_tricks.sliding_window_view(series, refinement + 1)[::refinement]
    return np.multiply(windows.T, model.gain, dtype=float, order="C")


def _judge(
    body: Body, stepping: Stepping, record: Floats, force: Floats, case: SeaCase, steps: Floats
) -> Iterator[Finding]:
    """Yield the findings on one record of x and v, whose packing has these `steps`."""
    interval, scale = case.lattice.step, np.array([[stepping.displacement], [stepping.velocity]])
    rounding = steps / 2 + _FLOAT32 * np.abs(record).max(axis=1)
    # Once at a limit, a body stays there. The interval in which it arrives is judged on its own.
    at_limit = (record[0] <= body.limits[0] + rounding[0]) | (
        record[0] >= body.limits[1] - rounding[0]
    )
    held = np.logical_and.accumulate((at_limit & (record[1] == 0))[::-1])[::-1]
    free = int((~held).sum())
    if held.any():
        limit = body.limits[int(record[0, free] > 0)]
        start, reach = record[:, free - 1 : free], _DEFECT * scale[0, 0] + 4 * rounding[0]
        reach += rounding[1] * interval
        nearer = replace(body, limits=(body.limits[0] + reach, body.limits[1] - reach))
        arrives = (
            free
            and abs(
                replay(nearer, start, force[:, free - 1 : free], interval, _PIECES[3])[0, 0] - limit
            )
            <= 2 * reach
        )
        stays = np.abs(record[0, free:] - limit).max() <= rounding[0]
        yield float(not (arrives and stays)), _DEFECT, "false passing of the limit"
    if free < 2:
        return
    record, force = record[:, :free], force[:, : free - 1]

    # An error in the stored start grows during the interval, and x and v exchange it.
    rate = body.highest_frequency(record[0].min(), record[0].max())
    exchange = np.array([[2, interval], [rate * min(1, rate * interval), 2]])
    noise = 1.5 * (exchange @ rounding)[:, None] / scale
    size = 1 + 0.1 * (np.abs(record[:, :-1] - [[stepping.mean], [0]]) / scale).sum(axis=0)
    limits = _DEFECT * max(1, stepping.substeps / _STEPS_PER_DEFECT) * size + noise
    # Within rounding of a limit, a replay may pass it although the body did not.
    reach = _DEFECT * scale[0, 0] + 4 * rounding[0] + rounding[1] * interval
    wider = replace(body, limits=(body.limits[0] - reach, body.limits[1] + reach))
    small = min(2 * stepping.tolerance * stepping.substeps, _DEFECT / 4) + noise
    defects = _defects(wider, record, force, interval, scale * small)
    relative = np.abs(defects) / scale
    worst = np.unravel_index((relative / limits).argmax(), limits.shape)
    yield (
        float(relative[worst]),
        float(limits[worst]),
        "largest defect, over the standard deviation,",
    )

    x, v = (record[:, 1:] + record[:, :-1]) / 2
    terms = {
        "damping": body.damping(v),
        "restoring": body.restoring(x),
        "force": force.mean(axis=0),
    }
    for name, term in terms.items():
        if norm := interval * math.sqrt(term @ term):
            error = abs(defects[1] @ term) * interval / norm**2
            stepping_error = stepping.tolerance * stepping.substeps * math.sqrt(len(term))
            allowance = scale[1, 0] * (_ROUNDING_BOUNDS * noise[1, 0] + stepping_error) / norm
            yield float(error), _TERM_ERRORS[name] + allowance, f"error in the {name}"


def _defects(body: Body, record: Floats, force: Floats, interval: float, small: Floats) -> Floats:
    """Return the defects of x and v. Those above `small` are replayed in ever shorter steps."""
    start, end = record[:, :-1], record[:, 1:]
    defects = end - replay(body, start, force, interval, 1)
    (doubtful,) = np.nonzero(~(np.abs(defects) <= small).all(axis=0))
    for pieces in _PIECES:
        if not len(doubtful):
            break
        coarse = defects[:, doubtful]
        fine = end[:, doubtful] - replay(
            body, start[:, doubtful], force[:, doubtful], interval, pieces
        )
        defects[:, doubtful] = fine
        with np.errstate(invalid="ignore"):
            settled = (np.abs(fine) <= small) | (np.abs(fine - coarse) < _SETTLED * np.abs(fine))
        doubtful = doubtful[~settled.all(axis=0)]
    return np.asarray(np.nan_to_num(defects, nan=1e30, posinf=1e30, neginf=-1e30).clip(-1e30, 1e30))


CHECK = Check(lambda sample: bool(sample.ensemble.recipe.responses), on_block=_examine)
