"""The high-order spectral method, as planning, the store and validation see it."""

import math
from collections.abc import Iterator

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.ensemble.variables.evolved import frame_values
from wavetasks.errors import InputError
from wavetasks.evolution.solver import Evolution, State
from wavetasks.evolution.start import mode_variances
from wavetasks.evolution.stepping import STAGES, transform_count
from wavetasks.kernels import costs
from wavetasks.methods.hos.limits import check_case, limit_warnings
from wavetasks.methods.hos.setup import evolution_of, linear_start
from wavetasks.methods.model import (
    Checkpoints,
    Cost,
    Delivery,
    Factor,
    FactorSource,
    Layers,
    Method,
    Splits,
)
from wavetasks.numerics.indexing import Region
from wavetasks.spectra.case import Case, SeaCase, as_sea
from wavetasks.spectra.lattice import Lattice
from wavetasks.text import counted

# Fitted CPU seconds for one real FFT with its share of the products: a fixed part, and a part for
# each node of the dealiased grid. Order 3 has a faster form.
_TRANSFORM_SECONDS, _THIRD_ORDER_TRANSFORM_SECONDS = (2e-5, 1e-8), (7e-6, 2.7e-9)
_START_SECONDS = 0.3
# Fitted upper bounds, which the replay in double precision sets.
_BYTES_PER_NODE_AND_ORDER = 100
_START_BYTES = 2**28
_CHECKPOINT_OVERHEAD = 2**13  # on disk


def _factor(ensemble: Ensemble, case: Case, band: Lattice) -> Factor:
    return {"variance": mode_variances(as_sea(case), evolution_of(ensemble, as_sea(case)).domain)}


def _realize(
    ensemble: Ensemble, region: Region, factors: FactorSource, checkpoints: Checkpoints
) -> Layers:
    layers = {
        layer: np.empty(ensemble.extent(layer, region).shape, np.float32)
        for layer in ensemble.layers
    }
    for row, index in enumerate(region.case):
        case = as_sea(ensemble.cases[index])
        evolution = evolution_of(ensemble, case)
        for column, member in enumerate(region.member):
            state = _latest_checkpoint(evolution, checkpoints, case, member, region.time.start)
            if state is None:
                (factor,) = factors(case)
                state = evolution.start(linear_start(ensemble, case, member, factor["variance"]))
            states = _states(ensemble, evolution, checkpoints, case, member, state, region.time)
            for time, state in enumerate(states):
                values = frame_values(*evolution.surface(state), state.lost)
                for layer, out in layers.items():
                    out[row, column, time] = values[layer.name]
    yield from layers.items()


def _latest_checkpoint(
    evolution: Evolution, checkpoints: Checkpoints, case: SeaCase, member: int, frame: int
) -> State | None:
    """Return the last state that was kept of a member up to a frame, if there is one."""
    interval = evolution.checkpoint_frames
    regular = range((frame - 1) // interval * interval, evolution.first_frame, -interval)
    found = (checkpoints.get(case.index, member, each) for each in (frame, *regular))
    return next(filter(None, found), None)


def _states(
    ensemble: Ensemble,
    evolution: Evolution,
    checkpoints: Checkpoints,
    case: SeaCase,
    member: int,
    state: State,
    frames: range,
) -> Iterator[State]:
    """Yield a member's state at each of `frames`, and keep the one that the next block needs."""
    last = min(frames.stop, ensemble.sampling.samples - 1)
    while True:
        if state.frame in frames:
            yield state
        if state.frame == last:
            return
        try:
            state = evolution.advance(state)
        except InputError as error:
            raise InputError(f"member {member} of case {case.index}: {error}") from None
        if state.frame == frames.stop or state.frame % evolution.checkpoint_frames == 0:
            checkpoints.put(case.index, member, state)


def _member_seconds(ensemble: Ensemble, evolution: Evolution) -> float:
    domain, order = evolution.domain, evolution.order
    fixed, per_node = _THIRD_ORDER_TRANSFORM_SECONDS if order == 3 else _TRANSFORM_SECONDS
    transform = fixed + per_node * math.prod(domain.dealiased_shape(order))
    steps = evolution.step_count(ensemble.sampling.samples)
    return costs.MEMBER_OVERHEAD + steps * STAGES * transform_count(domain, order) * transform


def _cost(ensemble: Ensemble) -> Cost:
    evolutions = [evolution_of(ensemble, as_sea(case)) for case in ensemble.extreme_cases]
    domain, order = evolutions[0].domain, evolutions[0].order
    mode_bytes = 8 * ensemble.sites.count
    checkpoints = max(
        2 + (ensemble.sampling.samples - each.first_frame) // each.checkpoint_frames
        for each in evolutions
    )
    seconds = max(_member_seconds(ensemble, each) for each in evolutions)
    nodes = math.prod(domain.dealiased_shape(order))
    return Cost(
        seconds / len(ensemble.layers),
        bands=1,
        band_seconds=_START_SECONDS,
        factor_bytes=mode_bytes,
        working_bytes=_START_BYTES + _BYTES_PER_NODE_AND_ORDER * order * nodes,
        checkpoints=checkpoints,
        checkpoint_bytes=mode_bytes + _CHECKPOINT_OVERHEAD,
    )


def _delivers(ensemble: Ensemble) -> Delivery:
    return Delivery(False, lambda *_: [], shared_frequencies=False, is_stationary=False)


def _describe(ensemble: Ensemble, case: Case) -> str:
    evolution = evolution_of(ensemble, as_sea(case))
    domain, peak_k = evolution.domain, evolution.sea.peak_wavenumber
    sides = [length * peak_k / (2 * math.pi) for length, _ in reversed(domain.axes.values())]
    reach = min(top * 2 * math.pi / length for length, top in domain.axes.values()) / peak_k
    return (
        f"order {evolution.order} on {' x '.join(f'{side:.3g}' for side in sides)} peak "
        f"wavelengths, modes to {reach:.2g} kp, {counted(evolution.steps_per_frame, 'step')} a "
        f"sample, after {-evolution.first_frame * evolution.frame_step:.4g} s of spin-up"
    )


METHOD = Method(
    factor=_factor,
    realize=_realize,
    cost=_cost,
    splits=lambda ensemble: Splits(ensemble.sites.count, frames=True, sequential=True),
    delivers=_delivers,
    check=lambda ensemble, case: check_case(ensemble, as_sea(case)),
    describe=_describe,
    case_warnings=lambda ensemble, case: limit_warnings(ensemble, as_sea(case)),
)
