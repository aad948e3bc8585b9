"""The families of spectra, against closed forms and wavespectra."""

import numpy as np
import pytest
import xarray as xr
from scipy import special
from wavespectra.construct import frequency

from tests.support import buoy_density
from tests.wavetasks.recipes import sea_of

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
        pytest.param(
            {"kind": "jonswap", "gamma": 5},
            lambda f: frequency.jonswap(f, 0.1, gamma=5),
            1e-4,
            id="jonswap",
        ),
        # wavespectra approximates the dispersion relation.
        pytest.param({"kind": "tma"}, lambda f: frequency.tma(f, 0.1, dep=12), 5e-3, id="tma"),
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


@pytest.mark.parametrize(
    ("tp", "at_peak", "at_a_fifth", "own_hs"),
    [(8, 13.6236, 2.4629, 4.0465), (14, 26.5327, 1.2750, 4.0372)],
)
def test_torsethaugen_matches_waveresponse_scaled_to_hs(tp, at_peak, at_a_fifth, own_hs):
    ours = density({"kind": "torsethaugen", "hs": 4, "tp": tp}, np.array([1 / tp, 0.2]))
    np.testing.assert_allclose(ours, np.array([at_peak, at_a_fifth]) * (4 / own_hs) ** 2, rtol=2e-4)


@pytest.mark.parametrize(("hs", "tp"), [(0.1, 3), (0.5, 20), (8, 13.2), (15, 8), (3, 30), (0, 9)])
def test_torsethaugen_has_its_hs_at_the_edges_of_its_formulas(hs, tp):
    sea = sea_of(spectrum={"kind": "torsethaugen", "hs": hs, "tp": tp}, depth="deep", step=0.05)
    assert 4 * np.sqrt(sea.energy(np.array([0, 1e3]))[0]) == pytest.approx(hs)


@pytest.mark.parametrize("kind", ["bretschneider", "issc"])
def test_other_names_of_pierson_moskowitz(kind):
    assert_same_curve(density({"kind": kind, "hs": 3, "tp": 8}), buoy_density(3, 1 / 8, FREQ))


@pytest.mark.parametrize(("tp", "gamma"), [(7, 5), (8, np.exp(1.15)), (10, 1), (14, 1)])
def test_gamma_by_the_rule_of_dnv(tp, gamma):
    ours, truth = (
        density({"kind": "jonswap", "hs": 4, "tp": tp, "gamma": g}) for g in ("dnv", gamma)
    )
    assert_same_curve(ours, truth, 1e-9)


def test_white_noise_is_flat_within_its_band():
    noise = {"kind": "white-noise", "hs": 2, "band": [0.1, 0.3]}
    ours = density(noise, np.array([0.09, 0.11, 0.29, 0.31]))
    np.testing.assert_allclose(ours, [0, 1.25, 1.25, 0], atol=1e-6)
