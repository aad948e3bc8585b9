"""Ours and other packages on the same sea: `python -m benchmarks.peers PEERS_PYTHON`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.setting import SECOND_ORDER, agree, best_seconds, show_ratio, storm
from wavetasks import components, simulate
from wavetasks.estimators.bispectrum import Bispectrum
from wavetasks.estimators.welch import Welch
from wavetasks.spectra.water import Water
from wavetasks.waves.interaction import interaction_coefficients

_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")
_SNOOPY_SAMPLES = 40


def of_peer(python: str, peer: str, **inputs: Any) -> tuple[Any, float]:
    with tempfile.TemporaryDirectory() as folder:
        path, script = Path(folder, "io.npz"), Path(__file__).with_name("peer_side.py")
        np.savez(path, **inputs)
        subprocess.run([python, script, peer, path], check=True, env=os.environ | _ONE_THREAD)
        with np.load(path) as result:
            return result["values"], float(result["seconds"])


def against_mhkit(python: str) -> None:
    recipe = storm(64, 7200)
    sea, waves = simulate(recipe), components(recipe)
    bins = np.rint(waves.omega.values * 3600 / (2 * np.pi)).astype(int)
    density, phases = np.zeros(3601), np.zeros((3601, 64))
    density[bins], phases[bins] = waves.amplitude**2 * 1800, -(waves.phase + waves.kx * sea.x)
    inputs = {"freq": np.arange(3601) / 3600, "time": sea.time.values}
    values, seconds = of_peer(python, "mhkit", density=density, phases=phases, **inputs)
    agree(sea.elevation.values[0, 0, :, 0], values)
    (ours,) = best_seconds(lambda: simulate(recipe))
    show_ratio("linear, 64 x 64 x 7,200", ours, 64 * seconds, "MHKiT, timed on one row")


def against_snoopy(python: str) -> None:
    recipe = storm(1, 7200, SECOND_ORDER)
    sea, waves = simulate(recipe).squeeze(), components(recipe)
    inputs = {"omega": waves.omega, "amplitude": waves.amplitude, "phase": -waves.phase}
    heading, time = np.arctan2(waves.ky, waves.kx), sea.time[:_SNOOPY_SAMPLES]
    values, seconds = of_peer(python, "snoopy", heading=heading, time=time, **inputs)
    own = sea.elevation.values[:_SNOOPY_SAMPLES]
    # It keeps the mean set-down, which we leave out.
    agree(own - own.mean(), values - values.mean())
    (ours,) = best_seconds(lambda: simulate(recipe))
    name = f"snoopy-bv, timed on {_SNOOPY_SAMPLES} samples"
    show_ratio("second order, one point, 1 h", ours, seconds * 7200 / _SNOOPY_SAMPLES, name)


def against_linearwavetheory(python: str) -> None:
    waves = components(storm(1, 7200))
    signed = np.array([waves.omega, waves.kx, waves.ky])

    def kernel() -> Any:
        return interaction_coefficients(signed[:, :, None], signed[:, None], Water(30.0))[0]

    values, seconds = of_peer(python, "linearwavetheory", waves=signed)
    agree(kernel(), values)
    show_ratio("the kernel of all sum pairs", best_seconds(kernel)[0], seconds, "linearwavetheory")


def against_pybispectra(python: str) -> None:
    series = simulate(storm(1, 7200, SECOND_ORDER)).elevation.values.ravel().astype(float)
    estimator = Bispectrum(Welch(256, 0.5), 128)
    spectra, (first, second) = estimator.welch.transform(series), estimator.cells

    def estimate() -> Any:
        return estimator.sums(spectra[None])[0][0] / len(spectra)

    values, seconds = of_peer(python, "pybispectra", spectra=spectra, freq=estimator.welch.freq)
    agree(estimate(), values[second - 1, first - 1])
    show_ratio(
        "bispectrum of 55 segments of 256", best_seconds(estimate)[0], seconds, "pybispectra"
    )


if __name__ == "__main__":
    for contest in (against_mhkit, against_snoopy, against_linearwavetheory, against_pybispectra):
        contest(sys.argv[1])
