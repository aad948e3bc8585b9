"""Spectra, spreading and dispersion against closed forms, quadrature and wavespectra."""

import numpy as np
import pytest
import xarray as xr
from scipy import integrate, optimize, special
from wavespectra.construct import frequency

import wavetasks
from tests.support import buoy_density, mean_from_direction, recipe
from wavetasks.readers.loading import load_ensemble
from wavetasks.spectra.coherence import coherence
from wavetasks.spectra.max_entropy import MaxEntropy
from wavetasks.spectra.spectrum import from_bins
from wavetasks.spectra.spreading import QUANTILE_LEVELS
from wavetasks.spectra.water import wavenumber

FREQ = np.linspace(0.04, 0.5, 461)
FAMILIES = [
    {"kind": "jonswap"},
    {"kind": "jonswap", "gamma": 7},
    {"kind": "pierson-moskowitz"},
    {"kind": "ittc"},
    {"kind": "tma"},
    {"kind": "ochi-hubble", "shape": 3},
    {"kind": "gaussian"},
    {"kind": "gaussian", "sigma": 0.005},
]


def sea_of(**changes):
    return load_ensemble(recipe(**changes)).cases[0].sea


def density(spectrum, freq=FREQ, **changes):
    sea = sea_of(spectrum=spectrum, **changes)
    return np.array([sea.energy(np.array([f - 1e-6, f + 1e-6])).sum() / 2e-6 for f in freq])


def assert_same_curve(ours, truth, tolerance=1e-4):
    assert np.abs(ours - truth).max() < tolerance * truth.max()


def test_pierson_moskowitz_matches_its_closed_form():
    ours = density({"kind": "pierson-moskowitz", "hs": 3, "tp": 8})
    assert_same_curve(ours, buoy_density(3, 1 / 8, FREQ))


def test_ittc_matches_the_constants_173_and_691():
    omega = 2 * np.pi * FREQ
    truth = 2 * np.pi * 173 * 9 / 7**4 / omega**5 * np.exp(-691 / 7**4 / omega**4)
    # The constants are rounded to three digits.
    assert_same_curve(density({"kind": "ittc", "hs": 3, "t1": 7}), truth, 3e-3)


def test_ochi_hubble_matches_its_closed_form():
    omega, peak, shape = 2 * np.pi * FREQ, 2 * np.pi / 9, 2.5
    scale = ((shape + 0.25) * peak**4) ** shape / special.gamma(shape) / 4 * 3**2
    truth = scale / omega ** (4 * shape + 1) * np.exp(-(shape + 0.25) * (peak / omega) ** 4)
    ours = density({"kind": "ochi-hubble", "hs": 3, "tp": 9, "shape": shape})
    assert_same_curve(ours, 2 * np.pi * truth)


@pytest.mark.parametrize(
    ("spectrum", "theirs", "tolerance"),
    [
        ({"kind": "jonswap", "gamma": 5}, lambda f: frequency.jonswap(f, 0.1, gamma=5), 1e-4),
        # wavespectra approximates the dispersion relation.
        ({"kind": "tma"}, lambda f: frequency.tma(f, 0.1, dep=12), 5e-3),
    ],
)
def test_shape_matches_wavespectra(spectrum, theirs, tolerance):
    ours = density({**spectrum, "hs": 2, "tp": 10}, depth=12, step=0.2)
    truth = theirs(xr.DataArray(FREQ, {"freq": FREQ})).values
    assert_same_curve(ours / ours.sum(), truth / truth.sum(), tolerance)


def test_gaussian_swell_matches_its_closed_form():
    truth = 0.25 / (0.01 * np.sqrt(2 * np.pi)) * np.exp(-0.5 * ((FREQ - 1 / 14) / 0.01) ** 2)
    assert_same_curve(density({"kind": "gaussian", "hs": 2, "tp": 14, "sigma": 0.01}), truth)


@pytest.mark.parametrize("family", FAMILIES, ids=str)
@pytest.mark.parametrize("period", ["tp", "tz", "te", "t1"])
def test_hs_and_the_given_period_are_recovered(family, period):
    sea = sea_of(spectrum={**family, "hs": 3, period: 9}, step=0.1)
    edges = np.geomspace(1e-3, 300, 40_001)
    freq, energy = np.sqrt(edges[1:] * edges[:-1]), sea.energy(edges)
    m = {n: energy @ freq**n for n in (-1, 0, 1, 2)}
    found = {
        "tp": 1 / freq[(energy / np.diff(edges)).argmax()],
        "tz": np.sqrt(m[0] / m[2]),
        "te": m[-1] / m[0],
        "t1": m[0] / m[1],
    }
    assert 4 * np.sqrt(m[0]) == pytest.approx(3, rel=1e-6)
    # Shallow water moves TMA's peak a little from that of the JONSWAP under it.
    shifted = family["kind"] == "tma" and period == "tp"
    assert found[period] == pytest.approx(9, rel=0.015 if shifted else 1e-3)


@pytest.mark.parametrize("family", FAMILIES, ids=str)
def test_every_family_is_zero_at_and_near_zero_frequency(family):
    sea = sea_of(spectrum={**family, "hs": 3, "tp": 9}, step=0.1)
    assert sea.system_energy(np.array([0, 1e-12, 1e-9])).tolist() == [[0, 0]]


def test_systems_add_their_energy():
    swell = {"spectrum": {"kind": "gaussian", "hs": 3, "tp": 15}, "from_direction": 180}
    wind = {"spectrum": {"kind": "jonswap", "hs": 4, "tp": 7}, "from_direction": 270}
    waves = wavetasks.components(recipe(systems=[swell, wind], amplitudes="fixed"))
    energy = waves.amplitude**2 / 2
    assert 4 * np.sqrt(energy.sum()) == pytest.approx(5 * np.sqrt(0.995), rel=1e-4)
    assert 4 * np.sqrt(energy[waves.ky > abs(waves.kx)].sum()) == pytest.approx(3, rel=0.005)


def test_regridding_a_table_conserves_energy():
    coarse, fine = np.geomspace(0.04, 0.6, 32), np.linspace(0.04, 0.6, 1000)
    tables = [from_bins(freq, buoy_density(freq=freq)) for freq in (coarse, fine)]
    for table in tables:
        assert 4 * np.sqrt(table.variance) == pytest.approx(2, rel=3e-3)
        assert np.diff(table.energy_below(np.linspace(0, 1, 77))).sum() == pytest.approx(
            table.variance, rel=1e-12
        )
        assert table.peak == pytest.approx(0.1, rel=0.01)


@pytest.mark.parametrize("depth", [0.01, 1, 30, 5000])
def test_dispersion_matches_a_root_finder(depth):
    freq = np.geomspace(1e-4, 20, 40)

    def root(f):
        def misfit(k):
            return 9.81 * k * np.tanh(k * depth) / (2 * np.pi * f) ** 2 - 1

        return optimize.brentq(misfit, 1e-12, 1e5, xtol=1e-300, rtol=1e-15)

    np.testing.assert_allclose(wavenumber(freq, depth, 9.81), list(map(root, freq)), rtol=1e-13)


def _wrapped_normal(angle, sigma):
    return sum(np.exp(-0.5 * ((angle + 2 * np.pi * n) / sigma) ** 2) for n in range(-4, 5))


SPREADINGS = [
    ({"kind": "cos2s", "s": 2}, lambda a, f: np.cos(a / 2) ** 4),
    ({"kind": "cos2s", "s": 0}, lambda a, f: np.ones_like(a)),
    ({"kind": "cos2s", "s": 37.3}, lambda a, f: np.cos(a / 2) ** 74.6),
    ({"kind": "cosn", "n": 2}, lambda a, f: np.maximum(np.cos(a), 0) ** 2),
    ({"kind": "cosn", "n": 5.5}, lambda a, f: np.maximum(np.cos(a), 0) ** 5.5),
    ({"kind": "wrapped-normal", "sigma": 70}, lambda a, f: _wrapped_normal(a, np.radians(70))),
    (
        {"kind": "mitsuyasu", "s_max": 25},
        lambda a, f: np.cos(a / 2) ** (50 * min((f / 0.1) ** 5, (f / 0.1) ** -2.5)),
    ),
]


@pytest.mark.parametrize(("keys", "shape"), SPREADINGS, ids=[str(each[0]) for each in SPREADINGS])
def test_moments_and_quantiles_match_quadrature(keys, shape):
    freq, angle = np.array([0.08, 0.1, 0.2]), np.linspace(-np.pi, np.pi, 20_001)
    spreading = sea_of(spreading=keys).systems[0].spreading
    table, rows = spreading.quantiles(freq)
    orders = np.arange(7)[:, None]
    for f, moments, quantiles in zip(freq, spreading.moments(freq, 6), table[rows], strict=True):
        turns = np.exp(1j * orders * (angle + np.radians(30)))
        truth = integrate.simpson(turns * shape(angle, f)) / integrate.simpson(shape(angle, f))
        # Mitsuyasu's s comes in steps of 1%.
        np.testing.assert_allclose(moments, truth, atol=3e-3 if "s_max" in keys else 1e-7)
        drawn = np.interp((np.arange(10**5) + 0.5) / 10**5, QUANTILE_LEVELS, quantiles)
        np.testing.assert_allclose(np.exp(1j * orders * drawn).mean(axis=1), moments, atol=5e-4)


def test_maximum_entropy_keeps_a_buoys_moments():
    rng = np.random.default_rng(0)
    angles = rng.uniform(0, 7, (40, 1)) + rng.normal(size=(40, 30)) * rng.uniform(0.15, 2, (40, 1))
    first, second = (np.exp(1j * n * angles).mean(axis=1) for n in (1, 2))
    freq = np.linspace(0.05, 0.3, 40)
    table, rows = MaxEntropy.fit(freq, first, second).quantiles(freq)
    levels = (np.arange(10**5) + 0.5) / 10**5
    drawn = np.array([np.interp(levels, QUANTILE_LEVELS, each) for each in table[rows]])
    np.testing.assert_allclose(np.exp(1j * drawn).mean(axis=1), first, atol=1e-3)
    np.testing.assert_allclose(np.exp(2j * drawn).mean(axis=1), second, atol=2e-3)


def test_coherence_of_an_isotropic_sea_is_a_bessel_function():
    case = load_ensemble(recipe(spreading={"kind": "cos2s", "s": 0})).cases[0]
    ours = coherence(case.sea, case.lattice, 30, -40)
    np.testing.assert_allclose(ours, special.j0(50 * case.wavenumber), atol=1e-10)


@pytest.mark.parametrize("direction", [0, 27, 135, 270, -45])
def test_waves_come_from_the_given_direction(direction):
    waves = wavetasks.components(recipe(from_direction=direction, amplitudes="fixed"))
    assert abs((mean_from_direction(waves) - direction + 180) % 360 - 180) < 1
