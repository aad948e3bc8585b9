"""The wave systems that a recipe describes, and their energy over frequency."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats, Ints
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.sea import AnySpreading, Parametric, SeaState, WhiteNoise
from wavetasks.validation.reference.comparison import (
    EXACT,
    RELATIVE,
    TINY,
    Comparison,
    decay_of,
    worst_of,
)
from wavetasks.validation.reference.currents import Water, flows_of
from wavetasks.validation.reference.sampling import compare_coordinate

NEGLIGIBLE_SHARE = 1e-7  # of a spectrum's variance; tables are coarse that far out in the tails
_FREQUENCY_ROUNDING = 1e-4  # of the band's top: a line is placed by a sum over finite steps

# Conventions.
_DEFAULT_BAND_SHARE, _BAND_SHARE_OF_HOS = 0.995, 0.95
_LOWEST, _HIGHEST = 0.01, 1e5  # the extent of a parametric spectrum, over its peak frequency
_GAUSSIAN_KNOTS = np.linspace(-8, 8, 17)  # in standard deviations
_PERIOD_ORDERS = {"tz": (0, 2), "t1": (0, 1), "te": (-1, 0)}

# Chosen sizes. The knots of the quadrature, over the peak frequency, crowd at the peak.
_KNOTS = np.exp(0.05 * np.sinh(0.15 * np.arange(-35, 42))).clip(_LOWEST, _HIGHEST)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_MAX_ITERATIONS = 200
_PARTS = 32  # of the band, whose energies are compared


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


def water_of(sea: SeaState, numbers: Mapping[str, float], records: Mapping[int, Record]) -> Water:
    """Return the water of the case whose `numbers`, by coordinate name, override the sea's."""
    from_files = next((record.depth for record in records.values() if record.depth), "deep")
    depth = numbers.get("depth") or sea.depth or from_files
    depth = math.inf if isinstance(depth, str) else depth
    return Water(depth, sea.gravity, sea.density, flows_of(sea, numbers), sea.doppler)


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
        elif isinstance(section.spectrum, WhiteNoise):
            limits = np.array(section.spectrum.band or sea.band)
            variance = own.get("hs", section.spectrum.hs) ** 2 / 16
            spectrum = Spectrum(np.ones_like, limits, variance, float(limits.mean()))
        else:
            spectrum = _measured(records[index].freq, records[index].density)
        if spreading := section.spreading:
            columns = {"s": "s", "n": "n", "s_max": "s_max", "sigma": "spreading_sigma"}
            if changes := {key: own[name] for key, name in columns.items() if name in own}:
                spreading = spreading.model_copy(update=changes)
        from_direction = own.get("from_direction", section.from_direction)
        systems.append(System(spectrum, spreading, from_direction, records.get(index)))
    return systems


def wavenumbers(freq: Floats, water: Water) -> Floats:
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

    if kind == "torsethaugen":
        return _torsethaugen(keys["hs"] or 1.0, 1 / peak, water.gravity)
    gamma = keys.get("gamma", 1.0)
    if isinstance(gamma, str):
        slenderness = 1 / peak / math.sqrt(keys["hs"] or TINY)
        gamma = float(np.clip(math.exp(1.15 * (5 - slenderness)), 1, 5))

    def density(freq: Floats) -> Floats:
        ratio, power = freq / peak, 4 * keys["shape"] + 1 if kind == "ochi-hubble" else 5
        log = -power * (np.log(ratio) + 0.25 / np.square(ratio * ratio) - 0.25)
        if kind in ("jonswap", "tma"):
            log += _log_enhancement(ratio, gamma)
        if kind == "tma" and not math.isinf(water.depth):
            kh = wavenumbers(freq, water) * water.depth
            tanh = np.tanh(kh)
            log += np.log(tanh**3 / (tanh + kh * (1 - tanh**2)))
        return decay_of(-log)

    return Spectrum(density, peak * _KNOTS, peak=peak)


def _log_enhancement(ratio: Floats, gamma: float) -> Floats:
    """Return the logarithm of JONSWAP's factor at frequencies over that of the peak."""
    width = np.where(ratio > 1, 0.09, 0.07)
    return math.log(gamma) * decay_of(((ratio - 1) / width) ** 2 / 2)


def _torsethaugen(hs: float, tp: float, gravity: float) -> Spectrum:
    """Return the simplified two-peaked spectrum, from each peak's share of the variance."""
    limit = 6.6 * hs ** (1 / 3)
    if tp > limit:
        excess = float(np.interp(tp, [limit, max(25, limit)], [0, 1]))
        share = (0.6 + 0.4 * math.exp(-(excess**2) / 0.09)) ** 2
        steepness, factor = hs / limit**2, 1 + 6 * excess
        other_period = limit * max(1 - share, EXACT) ** (1 / 6)
    else:
        lack = float(np.interp(tp, [2 * hs**0.5, limit], [1, 0]))
        share = (0.7 + 0.3 * math.exp(-4 * lack**2)) ** 2
        steepness, factor, other_period = share**0.5 * hs / tp**2, 1, limit + 2
    gamma = max(1, 35 * factor * (2 * math.pi * steepness / gravity) ** (6 / 7))
    weight = share * tp * (1 + 1.1 * math.log(gamma) ** 1.19) / gamma

    def density(freq: Floats) -> Floats:
        first, second = (freq * tp) ** -4, (freq * other_period) ** -4
        primary = weight * first * decay_of(first - _log_enhancement(freq * tp, gamma))
        return np.asarray(primary + (1 - share) * other_period * second * decay_of(second))

    return Spectrum(density, np.union1d(_KNOTS / tp, _KNOTS / other_period), peak=1 / tp)


def _parametric(kind: str, keys: Mapping[str, float], water: Water) -> Spectrum:
    name = next(name for name in Parametric.PERIODS if keys[name])
    spectrum = _family(kind, keys, 1 / keys[name], water)
    for _ in range(0 if name == "tp" else _MAX_ITERATIONS):
        freq, weights = _quadrature(spectrum.knots)
        energy, (low, high) = weights * spectrum.density(freq), _PERIOD_ORDERS[name]
        period = ((energy * freq**low).sum() / (energy * freq**high).sum()) ** (1 / (high - low))
        if abs(period / keys[name] - 1) < EXACT / 100:
            break
        spectrum = _family(kind, keys, spectrum.peak * period / keys[name], water)
    return spectrum._replace(variance=keys["hs"] ** 2 / 16)


def tabulated(freq: Floats, density: Array) -> Spectrum:
    """Return the spectrum, real or complex, that is linear between the rows of a table."""
    return Spectrum(lambda at: np.asarray(np.interp(at, freq, density)), freq)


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
    return bool(RELATIVE * in_band > NEGLIGIBLE_SHARE * whole)


def compare_energy(
    subject: str, found: Floats, freq: Floats, expected: Floats, whole: float, *, sea: bool = True
) -> Iterator[Comparison]:
    """Compare the variance at each frequency with what `energies` expects in each part."""
    parts = parts_of(len(freq))
    found = np.add.reduceat(found, parts[:-1])
    freq = np.add.reduceat(freq, parts[:-1]) / (parts[1:] - parts[:-1])
    found_sum, expected_sum = float(found.sum()), float(expected.sum())
    floor = NEGLIGIBLE_SHARE * whole
    yield compare_height(subject, found_sum, expected_sum, 2 * RELATIVE * expected_sum + floor, sea)
    if found_sum > 0 and is_resolved(expected_sum, whole):
        period = expected_sum / float(expected @ freq)
        detail = f"mean period of {subject} in the band"
        yield Comparison(detail, found_sum / float(found @ freq), period, RELATIVE * period, "s")
        shares = 100 * found.cumsum() / found_sum, 100 * expected.cumsum() / expected_sum
        detail = f"share of the energy of {subject} below one frequency"
        yield worst_of(detail, *shares, 100 * RELATIVE, "%")


def compare_height(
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
        default = _BAND_SHARE_OF_HOS if recipe.evolves else _DEFAULT_BAND_SHARE
        tolerance = (1 - default) * (1.1 if measured else 0.1)
        detail = "share of the energy that lies in the default band"
        yield Comparison(detail, 100 * share, 100 * default, 100 * tolerance, "%")
    middles, tolerance = (edges[1:] + edges[:-1]) / 2, _FREQUENCY_ROUNDING * edges[-1]
    detail = "frequency of a wave, beside the cell whose energy it has"
    yield worst_of(detail, freq, middles, edges[1:] - middles + tolerance, "Hz")
