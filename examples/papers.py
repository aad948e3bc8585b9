"""The cases of the two source papers: `python examples/papers.py`."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy import signal

import wavetasks

HS, B, BAND = 1.5, 691 / 2**4, np.array([1.5, 8.5])  # ITTC with T1 = 2 s, in rad/s


def energy_below(omega):
    return HS**2 / 16 * np.exp(-B / np.clip(omega, *BAND) ** 4)


def xu_recipe(count):
    system = {"spectrum": {"kind": "ittc", "hs": HS, "t1": 2}}
    return {
        "members": 101,
        "sea": {"band": (BAND / (2 * np.pi)).tolist(), "systems": [system]},
        "time": {"duration": 10_800, "step": 0.25},
        "points": [{"name": "origin", "x": 0, "y": 0}],
        "method": {"kind": "equal-energy", "components": count},
    }


def xu_bian_and_fu():
    print("Xu, Bian and Fu (2010): equal energy")
    omega = wavetasks.components(xu_recipe(50)).omega.values
    print(f"  centroids 1, 2 and 50: {omega[[0, 1, -1]].round(3)}; published 1.734, 1.871, 7.056")
    for count in (20, 35, 50):
        series = wavetasks.simulate(xu_recipe(count)).elevation.values[0, ..., 0]
        freq, density = signal.welch(series, 4, "hamming", 256, 192, detrend=False)
        target = np.diff(energy_below(2 * np.pi * (np.append(freq, 2 + freq[1]) - freq[1] / 2)))
        misfit = (density * freq[1] - target) / target.sum()
        energy, shape = np.median(np.abs(misfit.sum(axis=1))), np.median(np.abs(misfit).sum(axis=1))
        print(f"  {count} waves: energy error {energy:.3%}, shape error {shape:.1%}")


def yu_jiang_and_zhang(folder):
    print("Yu, Jiang and Zhang (1979): two channels with a coherence of 0.8, the second 1 s late")
    freq = np.linspace(0, 0.6, 601)
    cross, one = 0.8 * np.exp(-2j * np.pi * freq), np.ones(len(freq))
    matrix = np.array([[one, cross], [cross.conj(), one]]) * np.exp(-(((freq - 0.2) / 0.05) ** 2))
    np.savez(folder / "pair.npz", freq=freq, csd=matrix.transpose(2, 0, 1))
    recipe = {"joint": {"cross_spectrum": folder / "pair.npz"}, "members": 32}
    recipe["time"] = {"duration": 3600, "step": 0.5}
    for number, method in enumerate(("regression", "filter", "harmonics"), 1):
        series = wavetasks.simulate(recipe | {"method": method}).series.values[0]
        found = np.corrcoef(series[:, :-2, 0].ravel(), series[:, 2:, 1].ravel())[0, 1]
        print(f"  method {number}, {method}: correlation at that lag {found:.3f}")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "Hs is 1/")  # the first paper's sea is steeper than water
    xu_bian_and_fu()
    with tempfile.TemporaryDirectory() as temporary:
        yu_jiang_and_zhang(Path(temporary))
