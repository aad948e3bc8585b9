"""The gates of a sea that is stepped through time.

Each member is stepped again from its linear start, which accounts for every stored sample. That
shares its equations with the synthesis, so a second form of them replays some of the steps, and
weighs the energy.
"""

import math
from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Complexes
from wavetasks.ensemble.variables.evolved import frame_values
from wavetasks.evolution.solver import Evolution, State
from wavetasks.methods.hos.setup import evolution_of, linear_start
from wavetasks.validation.checks.model import WELCH_STATISTICS, Check, Evidence, WrongValues
from wavetasks.validation.checks.recipe.check import outcome_of, recipe_water
from wavetasks.validation.limits import INFINITE_STRAIN, Outcome, bounded, skipped
from wavetasks.validation.reference.comparison import TINY
from wavetasks.validation.reference.evolution import PeriodicSea
from wavetasks.validation.reference.modes import compare_start
from wavetasks.validation.sample import BlockValues, Sample

_REPLAY_EVERY = 32  # chosen: frames
# In standard deviations. Another processor's rounding stays far below this between checkpoints.
_RERUN_ERROR = 1e-3
_REPLAY_ERROR = 5e-6  # rms, in each step; single precision
# Of the energy: for rounding, for the steps of one peak period, and of what the guard has taken.
_BUDGET_FLOOR, _BUDGET_PER_PERIOD, _BUDGET_OF_LOSS = 1e-4, 1e-4, 0.1


def _examine(sample: Sample, values: BlockValues) -> Iterator[Evidence]:
    ensemble, name = sample.ensemble, values.layer.name
    if values.layer == ensemble.layers[0]:
        yield from _rerun(sample, values)
    errors = np.abs(sample.kept.pop(name) - values.stored).reshape(len(values.stored), -1)
    std = max(ensemble.variables[name].stds(sample.case, ensemble.sites)) or 1.0
    worst = int(errors.max(axis=1).argmax())
    limit = _RERUN_ERROR + sample.layout.steps.get(name, 0.0) / 2 / std
    what = f"largest error of {name} in block {values.block} (member {values.region.member[worst]})"
    yield from _judge_block(values.block, what, float(errors[worst].max()) / std, limit)


def _judge_block(block: int, what: str, error: float, limit: float) -> Iterator[Evidence]:
    yield bounded("exact", f"{what}, in % of its standard deviation", 100 * error, 100 * limit, "%")
    if error > limit:
        yield WrongValues(block)


def _rerun(sample: Sample, values: BlockValues) -> Iterator[Evidence]:
    """Step each member to the end of a block, and keep what each layer should hold there."""
    ensemble, region, grid = sample.ensemble, values.region, sample.ensemble.recipe.grid
    if grid is None:
        raise TypeError("only a sea on a grid evolves")
    evolution = evolution_of(ensemble, sample.sea)
    equations = PeriodicSea(grid, recipe_water(sample), ensemble.recipe.order)
    for layer in ensemble.layers:
        sample.kept[layer.name] = np.empty(ensemble.extent(layer, region).shape[1:], np.float32)
    for row, member in enumerate(region.member):
        if member not in sample.states:
            yield _start(sample, evolution, member)
        while (before := sample.states[member]).frame < region.time[-1]:
            state = evolution.advance(before)
            if _is_replayed(sample, evolution, member, state.frame):
                yield from _replay(sample, evolution, equations, member, before, state)
            sample.states[member] = state
            if state.frame % evolution.checkpoint_frames == 0 or state.frame == region.time.start:
                yield from _take_checkpoint(sample, values.block, member)
            if state.frame in region.time:
                surface = equations.surface(evolution.amplitudes(state))
                made = frame_values(*surface, state.lost)
                for layer in ensemble.layers:
                    sample.kept[layer.name][row, state.frame - region.time.start] = made[layer.name]


def _start(sample: Sample, evolution: Evolution, member: int) -> Outcome:
    """Begin a member, and return whether it is the linear sea that its random numbers pick."""
    ensemble, (factor,) = sample.ensemble, sample.factors(sample.case)
    variance = factor["variance"]
    state = evolution.start(linear_start(ensemble, sample.sea, member, variance))
    sample.states[member] = state
    uniforms = ensemble.random_stream(sample.case, member).uniforms(range(variance.size))
    amplitude, fixed = evolution.amplitudes(state).ravel(), ensemble.recipe.amplitudes == "fixed"
    return outcome_of([compare_start(amplitude, variance.ravel(), uniforms, fixed)], "linear start")


def _take_checkpoint(sample: Sample, block: int, member: int) -> Iterator[Evidence]:
    """Go on from the stored state if it agrees, so that rounding on another CPU cannot grow."""
    state = sample.states[member]
    if stored := sample.checkpoints.get(sample.case.index, member, state.frame):
        error = _relative_error(stored.amplitude, state.amplitude) + abs(stored.lost - state.lost)
        what = f"rms error of member {member}'s checkpoint at sample {state.frame}"
        yield from _judge_block(block, what, error, _RERUN_ERROR)
        if error <= _RERUN_ERROR:
            sample.states[member] = stored


def _relative_error(found: Complexes, expected: Complexes) -> float:
    error = float(np.linalg.norm(found - expected)) / max(float(np.linalg.norm(expected)), TINY)
    return error if math.isfinite(error) else INFINITE_STRAIN


def _is_replayed(sample: Sample, evolution: Evolution, member: int, frame: int) -> bool:
    """Return whether the steps to a frame are replayed. Members take turns at most frames."""
    always = evolution.first_frame // 2, 0, sample.ensemble.sampling.samples - 1
    return frame in always or (frame + member) % _REPLAY_EVERY == 0


def _replay(
    sample: Sample,
    evolution: Evolution,
    equations: PeriodicSea,
    member: int,
    before: State,
    after: State,
) -> Iterator[Outcome]:
    """Yield whether the second form takes the same steps, and whether they keep the energy."""
    frame_step, steps = sample.ensemble.recipe.time.step, evolution.steps_per_frame
    dt, amplitude = frame_step / steps, evolution.amplitudes(before)
    for step in range(steps):
        age = (before.frame - evolution.first_frame) * frame_step + step * dt

        def strength(since: float, age: float = age) -> float:
            return 1 - math.exp(-(((age + since) / evolution.ramp) ** 4))

        amplitude = equations.step(amplitude, dt, strength)
        amplitude = equations.guarded(amplitude, 2 * math.pi * sample.case.peak * dt)
    when = f"member {member} at {after.frame * frame_step:g} s"
    detail = f"rms error of the steps to {when}, in % of its standard deviation"
    error = _relative_error(evolution.amplitudes(after), amplitude)
    yield bounded("replay", detail, 100 * error, 100 * _REPLAY_ERROR * steps, "%")
    if after.frame < 0 or sample.case.is_flat:
        return  # the ramp does work on the sea

    initial = after.initial / sample.sea.sea.peak_wavenumber**2
    budget = equations.energy(evolution.amplitudes(after)) / initial + after.lost
    first, lost_at_first = sample.kept.setdefault(
        ("budget", member), np.array([budget, after.lost])
    )
    periods = after.frame * frame_step * sample.case.peak
    limit = _BUDGET_FLOOR + _BUDGET_PER_PERIOD * periods
    limit += _BUDGET_OF_LOSS * abs(after.lost - lost_at_first)
    detail = f"energy unaccounted for in {when}, beside {after.lost:.2%} that the guard took"
    yield bounded("energy", detail, 100 * abs(budget - first), 100 * limit, "%")


def _skip_statistics(sample: Sample) -> Iterator[Outcome]:
    for name in ("hs", "every record", *WELCH_STATISTICS, "skewness", "kurtosis"):
        yield skipped(name, "the sea evolves, so it is not stationary")


CHECK = Check(lambda sample: not sample.delivery.is_stationary, (), _skip_statistics, _examine)
