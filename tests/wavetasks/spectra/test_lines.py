"""Lines of equal energy, against their closed form and the published tables."""

import numpy as np
import pytest
from scipy import integrate, signal

import wavetasks
from tests.support import recipe, simulate
from wavetasks.readers.loading import load_ensemble

A, B = 173 * 1.5**2 / 2**4, 691 / 2**4  # the ITTC spectrum of Xu, Bian and Fu (2010)


def xu_case(count, **changes):
    keys = {"spectrum": {"kind": "ittc", "hs": 1.5, "t1": 2}, "spreading": None, "depth": "deep"}
    keys |= {"band": [1.5 / (2 * np.pi), 8.5 / (2 * np.pi)], "step": 0.25, "points": [(0, 0)]}
    return recipe(method={"kind": "equal-energy", "components": count}, **keys | changes)


def test_equal_energy_matches_its_closed_form():
    waves = wavetasks.components(xu_case(50))
    levels = np.linspace(*np.exp(-B / np.array([1.5, 8.5]) ** 4), 51)
    edges, energy = (-B / np.log(levels)) ** 0.25, A / (4 * B) * np.diff(levels)
    moments = [
        integrate.quad(lambda w: A * w**-4 * np.exp(-B / w**4), *edges[at : at + 2])[0]
        for at in range(50)
    ]
    np.testing.assert_allclose(waves.omega, moments / energy, rtol=3e-4)
    np.testing.assert_allclose(waves.amplitude**2 / 2, energy, rtol=2e-3)


def test_tables_1_and_2_of_xu_bian_and_fu():
    upper_edges = """
    1.823 1.913 1.978 2.032 2.080 2.123 2.163 2.201 2.238 2.273 2.308 2.342 2.376 2.409 2.443
    2.476 2.510 2.544 2.579 2.614 2.649 2.686 2.723 2.761 2.800 2.841 2.883 2.926 2.972 3.019
    3.068 3.121 3.176 3.234 3.296 3.363 3.435 3.513 3.598 3.692 3.798 3.917 4.053 4.214 4.407
    4.648 4.966 5.423 6.195 8.5"""
    centroids = """
    1.734 1.871 1.947 2.006 2.056 2.101 2.143 2.182 2.219 2.255 2.290 2.325 2.359 2.393 2.426
    2.460 2.493 2.527 2.562 2.596 2.632 2.668 2.704 2.742 2.781 2.821 2.862 2.904 2.949 2.995
    3.043 3.094 3.148 3.204 3.265 3.329 3.398 3.473 3.555 3.644 3.744 3.856 3.983 4.131 4.307
    4.522 4.799 5.178 5.768 7.056"""
    lines = load_ensemble(xu_case(50)).cases[0].lattice
    for ours, published in ((lines.edges[1:], upper_edges), (lines.freq, centroids)):
        np.testing.assert_allclose(2 * np.pi * ours, np.array(published.split(), float), 0.0075)


@pytest.mark.parametrize("count", [20, 35, 50])
def test_the_energy_error_over_three_hours_is_under_a_fifth_of_a_percent(count):
    series = simulate(xu_case(count, duration=10_800, members=15)).elevation.values[0, ..., 0]
    # At half overlap the squared windows ripple, and beat with lines that lie two bins apart.
    freq, density = signal.welch(series, 4, "hamming", 1024, 768, detrend=False)
    target = 1.5**2 / 16 * np.diff(np.exp(-B / np.array([1.5, 8.5]) ** 4))
    assert np.median(np.abs(density.sum(axis=1) * freq[1] / target - 1)) < 0.002
