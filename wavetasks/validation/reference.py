"""What a recipe's own numbers say of the waves, by formulas that the synthesis does not use.

The statistical checks take their theory from the code that makes the waves, so a fault in that code
moves both alike. This module states docs/conventions.md a second time, and may import none of that
code: what it repeats is repeated on purpose. Headings are radians anticlockwise from +x.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.sea import AnySpreading, Cos2s, CosN, Mitsuyasu, Parametric, SeaState

# Tolerances. Each is chosen several times above the error of correct tables and kernels.
_RELATIVE = 1e-3  # of Hs, of a period, and of a field's standard deviation
_EXACT = 1e-9  # relative, where only double precision limits the agreement
_NEGLIGIBLE_SHARE = 1e-7  # of a spectrum's variance; tables are coarse that far out in the tails
_FREQUENCY_ROUNDING = 1e-4  # of the band's top: a line is placed by a sum over finite steps
_SPREAD = 0.01  # of 1 - |first moment|, which Mitsuyasu's steps move by 0.5%
_MEASURED_MOMENT = 0.01  # quantiles bridge the gaps between a file's peaks of direction
_SECOND_MOMENT = _COHERENCE = 0.02
_PACKING = 0.51  # steps: half of one, and the rounding of float32
_TINY = 1e-30  # below this, float32 has no precision to speak of
# One test fails by chance with probability 2 exp(-50), so 1e9 cases do with less than 1e-12.
_NEG_LOG_ALPHA = 50.0

# Conventions.
_DEFAULT_FROM_DIRECTION = 270.0
_DEFAULT_BAND_SHARE = 0.995
_LARGEST_MOMENT = 0.995  # to which a buoy's rounded moments are limited
_LOWEST, _HIGHEST = 0.01, 1e5  # the extent of a parametric spectrum, over its peak frequency
_GAUSSIAN_KNOTS = np.linspace(-8, 8, 17)  # in standard deviations
_PERIOD_ORDERS = {"tz": (0, 2), "t1": (0, 1), "te": (-1, 0)}
STRATA = 16  # each run of so many frequencies takes one heading from each of as many sectors

# Chosen sizes. The knots of the quadrature, over the peak frequency, crowd at the peak.
_KNOTS = np.exp(0.05 * np.sinh(0.15 * np.arange(-35, 42))).clip(_LOWEST, _HIGHEST)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_MAX_ITERATIONS = 200
_PARTS = 32  # of the band, whose energies are compared
_QUANTILES = (np.arange(16) + 0.5) / 16  # of the energy, at which directions are compared
_MAX_PAIR_PHASE = 100  # wavenumber times distance; beyond it the coherence takes long to compute
_COARSEST_FIT = 2**13  # the shortest FFT to which memory may limit the fit of a filter


class Comparison(NamedTuple):
    """A number that was found, beside the one that the recipe gives."""

    detail: str
    value: float
    expected: float
    tolerance: float
    units: str = ""

    @property
    def strain(self) -> float:
        """The deviation over the tolerance. Above 1 fails, as does a value that is not a number."""
        strain = abs(self.value - self.expected) / max(self.tolerance, _TINY)
        return math.inf if math.isnan(strain) else strain


class Record(NamedTuple):
    """A measured spectrum, with directions as compass bearings that waves come from."""

    freq: Floats
    density: Floats
    moments: Complexes | None  # (freq, 2); NaN where unknown
    bins: tuple[Floats, Floats] | None  # edges (bin, 2) in degrees, and shares (freq, bin)
    depth: float | None


class Spectrum(NamedTuple):
    """A density that is smooth between its knots, and zero outside them."""

    density: Callable[[Floats], Array]  # of any scale, if `variance` is given
    knots: Floats
    variance: float | None = None
    peak: float = math.nan


class System(NamedTuple):
    """One wave system of one case."""

    spectrum: Spectrum
    spreading: AnySpreading | None
    from_direction: float | None
    record: Record | None


class Water(NamedTuple):
    """The depth in m, gravity in m/s² and density in kg/m³."""

    depth: float
    gravity: float
    density: float


class PlaneWaves(NamedTuple):
    """The terms of Re Σ amplitude exp(i (kx x + ky y - omega t))."""

    omega: Floats
    kx: Floats
    ky: Floats
    amplitude: Complexes


def _worst(
    detail: str, values: Array, expected: Array, tolerance: Array | float, units: str = ""
) -> Comparison:
    """Return the comparison of the value that is furthest outside its tolerance."""
    allowed = np.maximum(tolerance, np.full(len(values), _TINY))
    at = int((np.abs(values - expected) / allowed).argmax())
    return Comparison(detail, float(values[at]), float(expected[at]), float(allowed[at]), units)


# The recipe's numbers


def water_of(sea: SeaState, numbers: Mapping[str, float], records: Mapping[int, Record]) -> Water:
    """Return the water of the case whose `numbers`, by coordinate name, override the sea's."""
    from_files = next((record.depth for record in records.values() if record.depth), "deep")
    depth = numbers.get("depth") or sea.depth or from_files
    return Water(math.inf if isinstance(depth, str) else depth, sea.gravity, sea.density)


def systems_of(
    sea: SeaState, numbers: Mapping[str, float], records: Mapping[int, Record]
) -> list[System]:
    """Return the wave systems of the case whose `numbers` override the sea's."""
    systems, water = [], water_of(sea, numbers, records)
    for index, section in enumerate(sea.systems):
        suffix = f"_{index}" if len(sea.systems) > 1 else ""
        own = {key.removesuffix(suffix): numbers[key] for key in numbers if key.endswith(suffix)}
        if isinstance(section.spectrum, Parametric):
            keys = dict(section.spectrum)
            if any(name in own for name in Parametric.PERIODS):
                keys |= dict.fromkeys(Parametric.PERIODS)
            spectrum = _parametric(section.spectrum.kind, keys | own, water)
        else:
            spectrum = _measured(records[index].freq, records[index].density)
        if spreading := section.spreading:
            columns = {"s": "s", "n": "n", "s_max": "s_max", "sigma": "spreading_sigma"}
            if changes := {key: own[name] for key, name in columns.items() if name in own}:
                spreading = spreading.model_copy(update=changes)
        from_direction = own.get("from_direction", section.from_direction)
        systems.append(System(spectrum, spreading, from_direction, records.get(index)))
    return systems


def coordinates_of(recipe: Recipe) -> dict[str, Floats]:
    """Return x, y and any z of the grid or the points, in metres."""
    if grid := recipe.grid:
        levels = {"z": np.array(grid.z, float)} if grid.z else {}
        return {"x": grid.dx * np.arange(grid.nx), "y": grid.dy * np.arange(grid.ny), **levels}
    if points := recipe.points:
        return {axis: np.array([getattr(point, axis) for point in points]) for axis in "xyz"}
    return {}


def compare_coordinate(detail: str, found: Array, expected: Array, units: str) -> Comparison:
    """Compare the values along one axis with those that the recipe gives."""
    if found.shape != expected.shape:
        return Comparison(f"number of values of {detail}", found.size, expected.size, 0.0)
    return _worst(detail, found, expected, _EXACT * float(np.abs(expected).max()), units)


def compare_times(recipe: Recipe, samples: range, found: Floats) -> Comparison:
    """Compare the stored times of some samples with multiples of the recipe's step."""
    expected = recipe.time.step * np.arange(samples.start, samples.stop)
    return compare_coordinate("the stored coordinate time", found, expected, "s")


# Spectra


def _wavenumber(freq: Floats, water: Water) -> Floats:
    deep = (2 * np.pi * freq) ** 2 / water.gravity
    if math.isinf(water.depth):
        return deep
    target = deep * water.depth
    kh = np.maximum(target, np.sqrt(target))
    for _ in range(6):  # Newton's method on kh - target coth kh, which it approaches from below
        coth = 1 / np.tanh(kh)
        kh = kh - (kh - target * coth) / (1 + target * (coth**2 - 1))
    return np.asarray(kh / water.depth)


def _family(kind: str, keys: Mapping[str, float], peak: float, water: Water) -> Spectrum:
    """Return a family's shape, at any scale, for a peak frequency."""
    if kind == "gaussian":
        sigma = keys["sigma"] or peak / 10
        knots = np.maximum(peak + sigma * _GAUSSIAN_KNOTS, _LOWEST * peak)
        knots = np.union1d(knots, (peak * _KNOTS).clip(knots[0], knots[-1]))
        return Spectrum(lambda freq: np.exp(-(((freq - peak) / sigma) ** 2) / 2), knots, peak=peak)

    def density(freq: Floats) -> Floats:
        ratio, power = freq / peak, 4 * keys["shape"] + 1 if kind == "ochi-hubble" else 5
        log = -power * (np.log(ratio) + 0.25 / np.square(ratio * ratio) - 0.25)
        if kind in ("jonswap", "tma"):
            width = np.where(ratio > 1, 0.09, 0.07)
            log += math.log(keys["gamma"]) * _decay(((ratio - 1) / width) ** 2 / 2)
        if kind == "tma" and not math.isinf(water.depth):
            kh = _wavenumber(freq, water) * water.depth
            tanh = np.tanh(kh)
            log += np.log(tanh**3 / (tanh + kh * (1 - tanh**2)))
        return _decay(-log)

    return Spectrum(density, peak * _KNOTS, peak=peak)


def _decay(exponent: Floats) -> Floats:
    """Return exp(-exponent), short of the underflow that makes it slow."""
    return np.asarray(np.exp(-np.minimum(exponent, 600)))


def _parametric(kind: str, keys: Mapping[str, float], water: Water) -> Spectrum:
    name = next(name for name in Parametric.PERIODS if keys[name])
    spectrum = _family(kind, keys, 1 / keys[name], water)
    for _ in range(0 if name == "tp" else _MAX_ITERATIONS):
        freq, weights = _quadrature(spectrum.knots)
        energy, (low, high) = weights * spectrum.density(freq), _PERIOD_ORDERS[name]
        period = ((energy * freq**low).sum() / (energy * freq**high).sum()) ** (1 / (high - low))
        if abs(period / keys[name] - 1) < _EXACT / 100:
            break
        spectrum = _family(kind, keys, spectrum.peak * period / keys[name], water)
    return spectrum._replace(variance=keys["hs"] ** 2 / 16)


def tabulated(freq: Floats, density: Array) -> Spectrum:
    """Return the spectrum, real or complex, that is linear between the rows of a table."""
    return Spectrum(partial(np.interp, xp=freq, fp=density), freq)


def _measured(freq: Floats, density: Floats) -> Spectrum:
    """Return the spectrum of a record, whose outer bins reach half a step beyond their centres."""
    ends = max(0, freq[0] - (freq[1] - freq[0]) / 2), freq[-1] + (freq[-1] - freq[-2]) / 2
    spectrum = tabulated(freq, density)._replace(knots=np.union1d(freq, ends))
    freq, density = freq[freq > 0], density[freq > 0]
    top = int(density.argmax())
    if top in (0, len(freq) - 1):
        return spectrum._replace(peak=float(freq[top]))
    # The slope of a parabola is linear, and equals that of each chord at the chord's middle.
    log_freq = np.log(freq[top - 1 : top + 2])
    rise, fall = np.diff(density[top - 1 : top + 2]) / np.diff(log_freq)
    left, right = (log_freq[1:] + log_freq[:-1]) / 2
    return spectrum._replace(peak=math.exp(left + (right - left) * rise / (rise - fall)))


def _quadrature(knots: Floats) -> tuple[Floats, Floats]:
    """Return Gauss-Legendre nodes and weights between consecutive knots; shape (panel, node)."""
    half = (knots[1:] - knots[:-1])[:, None] / 2
    return knots[:-1, None] + half * (1 + _NODES), half * _WEIGHTS


def energies(spectrum: Spectrum, edges: Floats) -> tuple[Array, float]:
    """Return the variance between consecutive frequencies, and that of the whole spectrum."""
    edges = edges.clip(spectrum.knots[0], spectrum.knots[-1])
    knots = np.sort(np.concatenate([spectrum.knots, edges]))
    freq, weights = _quadrature(knots)
    below = np.concatenate([[0], (weights * spectrum.density(freq)).sum(axis=1).cumsum()])
    if spectrum.variance is not None:
        below *= spectrum.variance / below[-1]
    below_edges = below[knots.searchsorted(edges)]
    return below_edges[1:] - below_edges[:-1], float(below[-1].real)


def parts_of(cells: int) -> Ints:
    """Return the first cell of each part of the band whose energy is compared, and the end."""
    parts = min(cells, _PARTS)
    return np.arange(parts + 1) * cells // parts


def is_resolved(in_band: float, whole: float) -> bool:
    """Return whether a band has enough of a spectrum's variance for its shape to be compared."""
    return bool(_RELATIVE * in_band > _NEGLIGIBLE_SHARE * whole)


def compare_energy(
    subject: str, found: Floats, freq: Floats, expected: Floats, whole: float, *, sea: bool = True
) -> Iterator[Comparison]:
    """Compare the variance at each frequency with what `energies` expects in each part."""
    parts = parts_of(len(freq))
    found = np.add.reduceat(found, parts[:-1])
    freq = np.add.reduceat(freq, parts[:-1]) / (parts[1:] - parts[:-1])
    found_sum, expected_sum = float(found.sum()), float(expected.sum())
    floor = _NEGLIGIBLE_SHARE * whole
    yield _compare_height(
        subject, found_sum, expected_sum, 2 * _RELATIVE * expected_sum + floor, sea
    )
    if found_sum > 0 and is_resolved(expected_sum, whole):
        period = expected_sum / float(expected @ freq)
        detail = f"mean period of {subject} in the band"
        yield Comparison(detail, found_sum / float(found @ freq), period, _RELATIVE * period, "s")
        shares = 100 * found.cumsum() / found_sum, 100 * expected.cumsum() / expected_sum
        detail = f"share of the energy of {subject} below one frequency"
        yield _worst(detail, *shares, 100 * _RELATIVE, "%")


def _compare_height(
    subject: str, variance: float, expected: float, allowed: float, sea: bool
) -> Comparison:
    name, scale, units = ("Hs", 4, "m") if sea else ("standard deviation", 1, "")
    found, target = scale * math.sqrt(max(variance, 0)), scale * math.sqrt(max(expected, 0))
    # The root is steeper below the target than above it.
    tolerance = target - scale * math.sqrt(max(expected - allowed, 0))
    tolerance = max(tolerance, scale * math.sqrt(max(expected + allowed, 0)) - target)
    return Comparison(f"{name} of {subject} in the band", found, target, tolerance, units)


def compare_band(
    recipe: Recipe, freq: Floats, edges: Floats, share: float | None = None, measured: bool = False
) -> Iterator[Comparison]:
    """Compare the cells with the recipe's band. `share` is the part of a sea's variance in them."""
    if band := recipe.source.band:
        yield compare_coordinate("the limits of the band", edges[[0, -1]], np.array(band), "Hz")
    elif share is not None:
        # The limits are interpolated between a file's bins, which may double what is left out.
        tolerance = (1 - _DEFAULT_BAND_SHARE) * (1.1 if measured else 0.1)
        detail = "share of the energy that lies in the default band"
        yield Comparison(detail, 100 * share, 100 * _DEFAULT_BAND_SHARE, 100 * tolerance, "%")
    middles, tolerance = (edges[1:] + edges[:-1]) / 2, _FREQUENCY_ROUNDING * edges[-1]
    detail = "frequency of a wave, beside the cell whose energy it has"
    yield _worst(detail, freq, middles, edges[1:] - middles + tolerance, "Hz")


# Directions


def _shape_moments(system: System, freq: Floats, order: int) -> Floats:
    """Return the mean of cos(n angle) about the mean direction; (freq, n), n = 0 to `order`."""
    spreading, n = system.spreading, np.arange(order + 1)
    moments = np.ones((len(freq), order + 1))
    if isinstance(spreading, Cos2s | Mitsuyasu):
        if isinstance(spreading, Cos2s):
            s = np.full((len(freq), 1), spreading.s)
        else:
            ratio = freq[:, None] / system.spectrum.peak
            s = spreading.s_max * np.minimum(ratio**5, ratio**-2.5)
        moments[:, 1:] = ((s - n[:-1]) / (s + n[1:])).cumprod(axis=1)
    elif isinstance(spreading, CosN):
        half = spreading.n / 2
        moments[:, 1] = math.exp(2 * (math.lgamma(half + 1) - math.lgamma(half + 0.5))) / (
            half + 0.5
        )
        for m in range(2, order + 1):
            moments[:, m] = moments[:, m - 2] * (spreading.n - m + 2) / (spreading.n + m)
    elif spreading:
        moments *= np.exp(-((n * math.radians(spreading.sigma)) ** 2) / 2)
    return moments


def _limited(values: Complexes) -> Complexes:
    return np.asarray(values / np.maximum(1, np.abs(values) / _LARGEST_MOMENT))


def _moments(system: System, freq: Floats, order: int) -> tuple[Complexes, bool]:
    """Return the mean of exp(i n from_direction) as (freq, n), and whether a file shapes it.

    They are NaN where a file gives no mean direction for the recipe's spreading.
    """
    record, n = system.record, np.arange(order + 1)
    if record is None or record.moments is None or system.from_direction is not None:
        mean = _DEFAULT_FROM_DIRECTION if system.from_direction is None else system.from_direction
        return _shape_moments(system, freq, order) * np.exp(1j * n * math.radians(mean)), False
    known = np.flatnonzero(np.isfinite(record.moments).all(axis=1))
    rows = known[((record.freq[known[1:]] + record.freq[known[:-1]]) / 2).searchsorted(freq)]
    first, second = record.moments[rows].T
    if system.spreading:
        turns = np.exp(1j * np.outer(np.angle(first), n))
        turns[np.abs(first) < _EXACT] = np.nan
        return _shape_moments(system, freq, order) * turns, False
    if record.bins:
        low, high = np.radians(record.bins[0]).T[..., None]
        of_bins = np.exp(0.5j * n * (low + high)) * np.sinc(n * (high - low) / (2 * np.pi))
        return record.bins[1][rows] @ of_bins, True
    # The moments of the distribution of maximum entropy follow the Yule-Walker recursion.
    first = _limited(first)
    lag_two = _limited((second - first**2) / (1 - np.abs(first) ** 2))
    columns = [np.ones_like(first), first]
    for _ in range(order - 1):
        columns.append((first - lag_two * first.conj()) * columns[-1] + lag_two * columns[-2])
    return np.array(columns).T, True


def _levels(count: int) -> Floats:
    """Return the probabilities at which a wave table gives headings."""
    return np.asarray(np.sin(np.arange(count) * (np.pi / 2 / (count - 1))) ** 2)


def telling_cells(energy: Floats) -> Ints:
    """Return a few cells that are spread evenly over the energy."""
    below = energy.cumsum()
    return below.searchsorted(_QUANTILES * below[-1]).clip(max=len(energy) - 1)


def compare_directions(
    subject: str, system: System, freq: Floats, quantiles: Floats, rows: Ints
) -> Iterator[Comparison]:
    """Compare the headings that a wave table offers at some frequencies with the spreading."""
    moments, measured = _moments(system, freq, 2)
    known = np.isfinite(moments[:, 1])
    if not known.any():
        return
    distinct = sorted(set(rows.tolist()))
    bearings, levels = 1.5 * np.pi - quantiles[distinct], _levels(quantiles.shape[1])
    middles, weights = np.exp(0.5j * (bearings[:, 1:] + bearings[:, :-1])), np.diff(levels)
    # Between two quantiles the headings are uniform.
    half_widths = np.abs(bearings[:, 1:] - bearings[:, :-1]) / 2 + _TINY
    terms = middles * (np.sin(half_widths) / half_widths)
    at = np.searchsorted(distinct, rows[known])
    first, second = (terms @ weights)[at], ((terms * middles * np.cos(half_widths)) @ weights)[at]
    expected, length = moments[known, 1], np.abs(moments[known, 1])

    mean = np.degrees(np.angle(expected)) % 360
    found = mean + np.degrees(np.angle(first * expected.conj()))
    tolerance = np.degrees((_MEASURED_MOMENT if measured else _RELATIVE) / (length + _TINY))
    yield _worst(f"direction that {subject} come from", found, mean, tolerance.clip(max=360), "°")

    def spread(lengths: Floats) -> Floats:
        return np.asarray(np.degrees(np.sqrt(2 * np.maximum(1 - lengths, 0))))

    allowed = _MEASURED_MOMENT if measured else _SPREAD * (1 - length) + _EXACT
    target = spread(length)
    tolerance = np.maximum(target - spread(length + allowed), spread(length - allowed) - target)
    yield _worst(f"directional spread of {subject}", spread(np.abs(first)), target, tolerance, "°")
    error = float(np.abs(second - moments[known, 2]).max())
    yield Comparison(f"error in the second circular moment of {subject}", error, 0, _SECOND_MOMENT)


# The waves of a member


def compare_dispersion(waves: PlaneWaves, water: Water) -> Comparison:
    """Compare each wave's period with the one that its length has in this water."""
    k = np.sqrt(waves.kx**2 + waves.ky**2)
    tanh = 1.0 if math.isinf(water.depth) else np.tanh(k * water.depth)
    expected = 2 * np.pi / np.sqrt(np.maximum(water.gravity * k * tanh, _TINY))
    detail = "period of a wave, beside the one that its length gives"
    return _worst(detail, 2 * np.pi / waves.omega, expected, _EXACT * expected, "s")


def compare_amplitudes(amplitude: Complexes, energy: Floats, fixed: bool) -> Iterator[Comparison]:
    """Compare the energy of a member's waves with the energy that each is expected to have."""
    carrying = energy > _TINY
    if count := int(carrying.sum()):
        ratio = float((np.abs(amplitude[carrying]) ** 2 / energy[carrying]).sum()) / (2 * count)
        # Bernstein's inequality for a mean of exponential variables.
        chance = math.sqrt(2 * _NEG_LOG_ALPHA / count) + _NEG_LOG_ALPHA / count
        detail = "mean energy of the drawn waves, over that expected"
        yield Comparison(detail, ratio, 1.0, _EXACT if fixed else chance)


def compare_draw(
    waves: PlaneWaves,
    uniforms: Floats,
    sectors: Ints,
    energy: Floats,
    quantiles: Floats,
    fixed: bool,
) -> Iterator[Comparison]:
    """Compare a few waves with those that their own random numbers pick from the tables.

    Args:
        waves: As they were drawn.
        uniforms: For modulus, phase, sector and place in the sector; shape (wave, 4).
        sectors: The sector of the spreading that each wave has, from 0 to `STRATA`.
        energy: Shape (system, wave), in m².
        quantiles: Headings; shape (system, wave, level).
        fixed: Whether the amplitudes are fixed.
    """
    total = energy.sum(axis=0)
    modulus = np.sqrt(2 * total * (1.0 if fixed else -np.log(uniforms[:, 0])))
    yield _worst("amplitude of a wave", np.abs(waves.amplitude), modulus, _RELATIVE * modulus, "m")

    # The systems share the probabilities from 0 to 1 in proportion to their energy.
    cells, levels = np.flatnonzero(total > _TINY), _levels(quantiles.shape[2])
    if not len(cells):
        return
    place, ends = ((sectors + uniforms[:, 3]) / STRATA * total)[cells], energy[:, cells].cumsum(0)
    systems = (place > ends[:-1]).sum(axis=0)
    within = 1 - (ends[systems, np.arange(len(cells))] - place) / energy[systems, cells]
    rows = quantiles[systems, cells]
    heading = [np.interp(level, levels, row) for level, row in zip(within, rows, strict=True)]
    bearing = 270 - np.degrees(np.arctan2(waves.ky, waves.kx))
    phase = np.degrees(np.angle(waves.amplitude))
    for detail, found, expected in (
        ("direction that a wave comes from", bearing[cells], (270 - np.degrees(heading)) % 360),
        ("phase of a wave", phase[cells], 360 * uniforms[cells, 1]),
    ):
        nearest = expected + (found - expected + 180) % 360 - 180
        yield _worst(detail, nearest, expected, math.degrees(_RELATIVE), "°")


# Fields


def airy(name: str, waves: PlaneWaves, water: Water, z: Floats | float) -> tuple[Array, Array]:
    """Return a field's complex amplitudes apart from depth, and their decay to the height z."""
    omega, kx, ky, amplitude = waves
    if name in ("elevation", "elevation_linear"):
        return amplitude, np.ones(1)
    if name in ("slope_x", "slope_y"):
        return 1j * (kx if name == "slope_x" else ky) * amplitude, np.ones(1)
    k = np.sqrt(kx**2 + ky**2)
    # cosh k(z + h) or sinh k(z + h), over sinh kh or for the pressure cosh kh.
    decay = _decay(-k * z)
    if not math.isinf(water.depth):
        mirrored, bed = _decay(2 * k * (z + water.depth)), _decay(2 * k * water.depth)
        decay *= 1 - mirrored if name in ("w", "az") else 1 + mirrored
        decay /= 1 + bed if name == "pressure" else 1 - bed
    if name == "pressure":
        return water.density * water.gravity * amplitude, decay
    along = {"u": kx, "ax": kx, "v": ky, "ay": ky}
    velocity = omega * amplitude * (along[name] / k if name in along else -1j)
    return -1j * omega * velocity if name in ("ax", "ay", "az") else velocity, decay


def height_of(recipe: Recipe, column: int, level: int | None) -> float:
    """Return z of a point, or of a level of the grid."""
    if recipe.points:
        return recipe.points[column].z
    return recipe.grid.z[level] if recipe.grid and recipe.grid.z and level is not None else 0.0


def phasors_at(
    recipe: Recipe, waves: PlaneWaves, row: int, column: int, samples: Ints
) -> Complexes:
    """Return exp(i (kx x + ky y - omega t)) at some samples of one site; shape (sample, wave)."""
    time, x, y = recipe.time.step * samples, np.zeros(len(samples)), np.zeros(len(samples))
    if recipe.grid:
        x, y = x + column * recipe.grid.dx, y + row * recipe.grid.dy
    elif recipe.points:
        point = recipe.points[column]
        course, distance = math.radians(point.heading or 0), point.speed * time
        x, y = point.x + distance * math.sin(course), point.y + distance * math.cos(course)
    turns = (np.array([x, y, -time]).T / (2 * np.pi)) @ np.array([waves.kx, waves.ky, waves.omega])
    # Once whole turns are gone single precision is enough, and its sines are much faster.
    angle = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    phasors = np.empty(angle.shape, complex)
    phasors.real, phasors.imag = np.cos(angle), np.sin(angle)
    return phasors


def _std(amplitude: Array) -> float:
    return math.sqrt(np.vdot(amplitude, amplitude).real / 2)


def linear_field(
    name: str, waves: PlaneWaves, water: Water, z: float, phasors: Complexes
) -> tuple[Floats, float]:
    """Return a field's first-order values at the samples of `phasors`, and their tolerance."""
    amplitude, decay = airy(name, waves, water, z)
    terms = amplitude * decay
    return (phasors @ terms).real, _RELATIVE * _std(terms) + _EXACT * _std(amplitude)


def stretched_field(
    name: str, waves: PlaneWaves, water: Water, z: float, phasors: Complexes
) -> tuple[Floats, Floats]:
    """Return a field's values with Wheeler stretching, and the tolerance of each."""
    elevation, uncertainty = linear_field("elevation", waves, water, 0.0, phasors)
    column = np.maximum(1 + elevation / water.depth, _RELATIVE)  # wet depth over still depth
    heights = ((z - elevation) / column).clip(-water.depth, 0)
    amplitude, decay = airy(name, waves, water, heights[:, None])
    values = np.where(elevation >= z, (phasors * decay @ amplitude).real, 0)
    surface = amplitude * airy(name, waves, water, 0.0)[1]
    gradient = _std(surface * np.hypot(waves.kx, waves.ky))
    tolerance = _RELATIVE * _std(surface) + gradient * uncertainty / column**2
    # Rounding decides whether a point at the very surface is wet.
    return values, np.where(np.abs(elevation - z) > uncertainty, tolerance, np.inf)


def compare_field(
    detail: str,
    stored: Floats,
    expected: Floats,
    tolerance: Floats | float,
    step: float,
    units: str,
) -> Comparison:
    """Compare stored samples with a field's values. `step` is that of their packing, or 0."""
    return _worst(detail, stored, expected, tolerance + step * _PACKING, units)


def compare_terms(
    detail: str, found: Complexes, name: str, waves: PlaneWaves, water: Water, z: float
) -> Comparison:
    """Compare the first-order amplitudes of a field, for samples that also hold bound waves."""
    amplitude, decay = airy(name, waves, water, z)
    size = _std(amplitude * decay) + _EXACT / _RELATIVE * _std(amplitude) + _TINY
    return Comparison(detail, 100 * _std(found - amplitude * decay) / size, 0, 100 * _RELATIVE, "%")


# Methods without waves


def sea_cross_spectrum(
    systems: Sequence[System], water: Water, lag: complex, freq: Floats, energy: Floats
) -> Complexes | None:
    """Return E[c conj c'] / 2 of two sites, the first `lag` = east + i north from the second.

    `energy` is (system, freq). The result is None if the sites are too far apart, or if a file
    leaves a direction open.
    """
    phase = _wavenumber(freq, water) * abs(lag)
    if phase.max() > _MAX_PAIR_PHASE:
        return None
    order = math.ceil(1.5 * phase.max()) + 12  # higher harmonics of the pattern are below 1e-9
    bearings = np.arange(2 * order + 1) * (2 * np.pi / (2 * order + 1))
    # Waves from a bearing travel against the vector (sin, cos) of it.
    pattern = np.exp(-1j * np.outer(phase, np.sin(bearings + np.angle(lag))))
    cross = np.zeros(len(freq), complex)
    for system, of_system in zip(systems, energy, strict=True):
        if of_system.any():
            weights = np.fft.irfft(_moments(system, freq, order)[0].conj(), len(bearings))
            cross += of_system * (weights * pattern).sum(axis=1)
    return cross if np.isfinite(cross).all() else None


def compare_cross_spectrum(
    pair: str, found: Complexes, expected: Complexes, scale: Floats
) -> Comparison:
    """Compare a pair's cross-spectrum in some cells. `scale` is what full coherence would give."""
    error = 100 * float(np.abs(found - expected).sum() / max(scale.sum(), _TINY))
    return Comparison(f"error in the cross-spectrum of {pair}", error, 0, 100 * _COHERENCE, "%")


def compare_filter(
    subject: str,
    impulse: Floats,
    error: float,
    cycles: Floats,
    energy: Floats,
    whole: float,
    sea: bool,
) -> Iterator[Comparison]:
    """Compare the variance and the period that a filter gives one site.

    The stated `error` bounds that of every correlation. So the period is tested by the correlation
    after a quarter of it, which changes about 1.5 times as fast.

    Args:
        subject: The name of the site.
        impulse: Its response to each source of unit noise; shape (lag, source).
        error: The filter's spectral error.
        cycles: The frequencies of the target, in cycles per sample.
        energy: The variance that is expected at each.
        whole: The variance of the whole spectrum.
        sea: Whether the site has an elevation.
    """
    variance, floor = float(energy.sum()), _NEGLIGIBLE_SHARE * whole
    allowed = (error + 2 * _RELATIVE) * variance + floor
    yield _compare_height(subject, float((impulse**2).sum()), variance, allowed, sea)
    if is_resolved(variance, whole):
        detail = f"correlation of {subject} with itself a quarter of the mean period later"
        yield compare_correlation(
            detail, (impulse, impulse), error, cycles, energy, (energy, energy)
        )


def compare_correlation(
    detail: str,
    impulses: tuple[Floats, Floats],
    error: float,
    cycles: Floats,
    cross: Array,
    energy: tuple[Floats, Floats],
) -> Comparison:
    """Compare the correlation of one filtered site with another a quarter of a period earlier."""
    (first, second), scale = impulses, math.sqrt(energy[0].sum()) * math.sqrt(energy[1].sum())
    lag = max(1, round(float(energy[0].sum() / (energy[0] @ cycles)) / 4))
    found = float((first[lag:] * second[: max(len(second) - lag, 0)]).sum()) / scale
    expected = float((cross @ np.exp(-2j * np.pi * lag * cycles)).real) / scale
    # The target and the fit each move energy to the middle of a cell.
    cell = max(float(np.diff(cycles).max(initial=0)), 1 / _COARSEST_FIT)
    tolerance = error + 2 * _RELATIVE + 2 * np.pi * lag * cell
    return Comparison(detail, found, expected, tolerance + (0 if first is second else _COHERENCE))
