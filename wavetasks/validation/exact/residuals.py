"""The difference between the weighted sum of stored samples and that of their definition."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.variables.model import Layer, Place, WaveSum
from wavetasks.methods.model import Factor, FilteredNoise, WeightedSums
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Region, Window, as_slice, spans
from wavetasks.spectra.case import Case, SeaCase
from wavetasks.spectra.lattice import Lattice
from wavetasks.validation.exact.series import filtered_series, sinusoid_series
from wavetasks.validation.exact.weights import (
    axis_weights,
    weigh_on_grid,
    weigh_pairs_at_points,
    weigh_samples,
)
from wavetasks.waves.bound import BoundWaves
from wavetasks.waves.components import Waves
from wavetasks.waves.kinematics import Modes
from wavetasks.waves.pairs import Pairs, partners

_SMALLEST_STD = 1e-25  # float32 loses its digits a little below
# Packed values are summed over fewer sites if their rounding would hide one wrong sample.
_LARGEST_TILE_SIDE, _SMALL_TILE_SIDE = 256, 64
_FINE_STEP = 0.003  # in standard deviations
# A site whose signal is lost in packing counts as if it had this many steps of standard deviation.
_LEAST_STEPS = 50


class Residual(NamedTuple):
    """The weighted sum of the errors of some sites at each time, in standard deviations."""

    series: Complexes
    steps: Floats  # the packing step of each site, likewise; 0 for float32
    peak_gain: float  # the most that the weights amplify any pattern, compared with noise


def _scale(std: Floats | float, step: float) -> Floats:
    """Return the standard deviation in which errors are measured."""
    return np.asarray(np.maximum(std, max(_SMALLEST_STD, _LEAST_STEPS * step)))


def wave_residuals(
    variable: WaveSum,
    layer: Layer,
    case: SeaCase,
    waves: Waves,
    sites: Sites,
    window: Window,
    stored: Floats,
    step: float,
) -> Iterator[Residual]:
    """Yield residuals that cover all of `stored` (time, y, x), one layer of one member."""
    if case.water.currents:
        heights = np.array([layer.place(sites, column).z for column in window.x])
        if (steady := variable.steady(case, heights).astype(np.float32)).any():
            # Beside a current, float32 rounds the weak waves at depth as packing would.
            stored = stored - steady
            step = max(step, 2 * float(np.spacing(np.abs(steady).max())))
    if sites.kind == "grid":
        free, bound = variable.terms(case, waves, layer.place(sites, 0))
        side = _LARGEST_TILE_SIDE if step <= _FINE_STEP * _std(free) else _SMALL_TILE_SIDE
        for y, x in itertools.product(spans(window.y, side), spans(window.x, side)):
            yield _on_tile(free, bound, case, sites, window, y, x, stored, step)
        return
    # Points of one velocity meet the waves at the same frequencies, and so can be added.
    for _, run in itertools.groupby(window.x, lambda column: tuple(sites.course(column).velocity)):
        columns = list(run)
        for x in spans(range(columns[0], columns[-1] + 1), _SMALL_TILE_SIDE**2):
            yield _at_points(variable, layer, case, waves, sites, window, x, stored, step)


def _std(waves: Waves) -> float:
    return float(np.linalg.norm(waves.amplitude)) / math.sqrt(2)


def _bound_sums(
    bound: BoundWaves,
    weights: Sequence[Complexes],
    weigh: Callable[[Pairs, Modes, Complexes], Complexes],
) -> tuple[Complexes, float]:
    """Return the weighted sums at each index of the lattice, and the size of the bound waves.

    `weights` are those of each axis. `weigh` takes the pairs, their modes and their coefficients,
    and gives the sums of each pair.
    """
    count = len(bound.waves.omega)
    sums = np.zeros((2, 2 * (bound.lattice.indices.start + count)), complex)
    sums[:, 0] = bound.mean * math.prod(axis.sum() for axis in weights)
    power = 0.0
    for pairs, modes, coefficient in bound.batches():
        (filled,) = np.nonzero(np.diff(pairs.starts))
        if len(filled):
            by_pair = weigh(pairs, modes, coefficient)
            sums[:, pairs.indices.start + filled] = np.add.reduceat(
                by_pair, pairs.starts[filled], axis=1
            )
            power += np.vdot(by_pair, by_pair).real
    # The weights are flat, so each row holds a wave's squared amplitude once for each site.
    variance = power / (4 * math.prod(map(len, weights)))
    return sums, math.sqrt(variance) + abs(bound.mean)


def _series(
    omega: Floats, free: Complexes, bound: Complexes | None, lattice: Lattice, time: range
) -> Complexes:
    """Return the series of the sums of free waves, and of bound waves on the lattice."""
    if bound is not None:
        omega = np.append(omega, np.arange(bound.shape[1]) * (2 * np.pi / lattice.period))
        free = np.hstack([free, bound])
    return sinusoid_series(omega, free, lattice, time)


def _on_tile(
    free: Waves,
    bound: BoundWaves | None,
    case: SeaCase,
    sites: Sites,
    window: Window,
    y: range,
    x: range,
    stored: Floats,
    step: float,
) -> Residual:
    rows, columns = axis_weights(len(y), 0), axis_weights(len(x), 1)
    dy, dx = sites.spacing or (0.0, 0.0)
    middle = np.array([x[len(x) // 2] * dx]), np.array([y[len(y) // 2] * dy])

    def weigh(amplitude: Complexes, kx: Floats, ky: Floats) -> Complexes:
        return weigh_on_grid(amplitude, ky * dy, kx * dx, rows.table, columns.table)

    std, bound_sums = _std(free), None
    if bound:
        amplitude = bound.waves.amplitudes_at(*middle)[0]
        others = partners(amplitude)

        def weigh_pairs(pairs: Pairs, modes: Modes, coefficient: Complexes) -> Complexes:
            return weigh(pairs.products(coefficient, amplitude, others), modes.kx, modes.ky)

        bound_sums, size = _bound_sums(bound, [rows.values, columns.values], weigh_pairs)
        std += size

    free_sums = weigh(free.amplitudes_at(*middle)[0], free.kx, free.ky)
    defined = _series(free.omega, free_sums, bound_sums, case.lattice, window.time)
    corner = y.start - window.y.start, x.start - window.x.start
    observed, scale = weigh_samples(stored, *corner, rows.values, columns.values), _scale(std, step)
    steps = np.broadcast_to(step / scale, len(y) * len(x))
    return Residual((observed - defined) / scale, steps, rows.peak_gain * columns.peak_gain)


def _at_points(
    variable: WaveSum,
    layer: Layer,
    case: SeaCase,
    waves: Waves,
    sites: Sites,
    window: Window,
    columns: range,
    stored: Floats,
    step: float,
) -> Residual:
    weights, scales = axis_weights(len(columns), 1), np.empty(len(columns))
    by_place: dict[Place, list[int]] = defaultdict(list)
    for index, column in enumerate(columns):
        by_place[layer.place(sites, column) if variable.depends_on_place else Place()].append(index)

    free_sums, bound_sums = np.zeros((2, 1), complex), None
    x, y = sites.position(np.zeros(1, int), np.array(columns))
    for place, alike in by_place.items():
        free, bound = variable.terms(case, waves, place)
        # Few points at a time, because each holds the amplitudes of all waves.
        size = max(1, 2**20 // len(free.omega))
        for part in (alike[start : start + size] for start in range(0, len(alike), size)):
            of_free, of_bound, std = _weigh_points(
                free, bound, x[part], y[part], weights.values[part]
            )
            scales[part] = scale = _scale(std, step)
            free_sums = free_sums + of_free / scale
            if of_bound is not None:
                bound_sums = of_bound / scale + (0 if bound_sums is None else bound_sums)

    east, north = sites.course(columns.start).velocity
    omega = free.omega - free.kx * east - free.ky * north
    defined = _series(omega, free_sums, bound_sums, case.lattice, window.time)
    one_row = np.ones(1, complex)
    observed = weigh_samples(
        stored, 0, columns.start - window.x.start, one_row, weights.values / scales
    )
    return Residual(observed - defined, step / scales, weights.peak_gain)


def _weigh_points(
    free: Waves, bound: BoundWaves | None, x: Floats, y: Floats, weights: Complexes
) -> tuple[Complexes, Complexes | None, float]:
    """Return the sums of free and of bound waves over points of one place, and their size."""
    at_points = free.amplitudes_at(x, y)
    free_sums = np.array([weights @ at_points, weights @ at_points.conj()])
    if bound is None:
        return free_sums, None, _std(free)
    amplitudes = bound.waves.amplitudes_at(x, y)
    by_wave, by_partner = amplitudes.T.copy(), partners(amplitudes).T.copy()
    last = len(by_wave) - 1

    def weigh_pairs(pairs: Pairs, _: Modes, coefficient: Complexes) -> Complexes:
        first, partner = pairs.wave_indices
        # A wave's sum with itself is one term of the double sum, and any other pair is two.
        halved = coefficient * np.where(first + partner == last, 0.5 + 0j, 1.0)
        return weigh_pairs_at_points(halved, first, partner, by_wave, by_partner, weights)

    bound_sums, size = _bound_sums(bound, [weights], weigh_pairs)
    return free_sums, bound_sums, _std(free) + size


def factor_residuals(
    define: WeightedSums,
    case: Case,
    factors: Iterable[Factor],
    sites: Sites,
    region: Region,
    stored: Floats,
    step: float,
) -> Iterator[Residual]:
    """Yield the residual of each member in `stored` (member, time, y, x), from its factors."""
    stds = np.sqrt(case.variances(sites)).reshape(sites.shape)
    # All sites of a grid have one variance, so the first row has every scale.
    scales = _scale(stds[0, as_slice(region.x)], step)
    rows, columns = axis_weights(len(region.y), 0), axis_weights(len(region.x), 1)
    weights = np.outer(rows.values, columns.values / scales).ravel()
    steps, gain = np.tile(step / scales, len(region.y)), rows.peak_gain * columns.peak_gain
    definitions = define(case, factors, region, np.array([weights, weights.conj()]))
    for definition, values in zip(definitions, stored, strict=True):
        if isinstance(definition, FilteredNoise):
            defined = filtered_series(definition, region.time)
        else:
            with_weights, with_conjugates = definition.amplitudes
            sums = np.array([with_weights, with_conjugates.conj()])
            defined = sinusoid_series(definition.omega, sums, case.lattice, region.time)
        observed = weigh_samples(values, 0, 0, rows.values, columns.values / scales)
        yield Residual(observed - defined, steps, gain)
