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
