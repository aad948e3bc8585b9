"""Recipes and parts of recipes that the tests of several packages share."""

import numpy as np

from tests.support import buoy_density, grid, known_matrix, recipe
from wavetasks.readers.loading import load_ensemble

CLIP = recipe(grid=grid(300, 130, 3, 5), duration=33.5)


CHOLESKY = recipe(method="cholesky")


METHODS = ["cholesky", "filter", "regression", "harmonics", "arma"]


LINES = ["equal-energy", "equal-frequency"]


def spoilt_matrix(block):
    csd = known_matrix((1, 1e6, 1))
    size = np.sqrt(csd[64].diagonal().real)
    csd[64] = np.array(block) * np.outer(size, size)
    return csd


def sea_of(**changes):
    return load_ensemble(recipe(**changes)).cases[0].sea


CREST = {"crest": {"height": 5, "x": 12, "y": 7, "time": 40}}


FEW_WAVES = {"kind": "plane-waves", "min_waves": 300}


GAUGES = [
    {"name": "a", "x": 0, "y": 0},
    {"name": "b", "x": 20, "y": 0},
    {"name": "c", "x": 0, "y": 20},
]


def gaussian_sea(count=2**14, step=0.5, seed=0):
    """Pierson-Moskowitz with Hs 2 m and Tp 10 s."""
    freq, rng = np.fft.rfftfreq(count, step)[1:], np.random.default_rng(seed)
    waves = np.sqrt(2 * buoy_density(freq=freq) * freq[0]) * np.exp(
        2j * np.pi * rng.random(len(freq))
    )
    return np.fft.irfft(np.append(0, waves)) * count / 2


KINEMATICS = ["velocity", "acceleration", "pressure", "slope"]


G = 9.81


CASE_RANGES = {"hs": [1, 9], "tp": [7, 15], "from_direction": [0, 360]}
