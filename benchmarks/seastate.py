"""Kinematics against a bare FFT and OpenFAST's real SeaState: `python -m benchmarks.seastate`.

SeaState is given our waves by an export, and computes the same fields on the same nodes.
"""

import shutil
import subprocess
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft

import waveflows
import wavestore
from benchmarks.setting import SECOND_ORDER, agree, best_seconds, show_ratio, storm
from wavetasks import simulate

_SAMPLES = 7200
_TIMED_NODES = 2 * 9  # the fewest that SeaState takes


def _column(side: int, levels: int, changes: dict[str, Any]) -> dict[str, Any]:
    heights = 30 * (np.cos(np.linspace(0, np.pi / 2, levels)) - 1)
    fields = {"fields": ["velocity", "acceleration", "pressure"], "grid.z": heights.tolist()}
    return storm(side, _SAMPLES, fields | changes)


def _seastate_seconds(driver: str, changes: dict[str, Any], side: int, levels: int) -> float:
    """Return the time that SeaState takes to fill its grid, and check its elevation."""
    half = side // 2
    grid = {"X_HalfWidth": 4 * half, "Y_HalfWidth": 4 * half, "NX": half + 1, "NY": half + 1}
    with tempfile.TemporaryDirectory() as folder:
        store, recipe = Path(folder, "store"), storm(1, _SAMPLES, changes)
        waveflows.produce_direct(recipe, store)
        paths = wavestore.export(store, Path(folder, "sea.Comp"), grid=grid | {"NZ": levels}).paths
        started = time.perf_counter()
        subprocess.run([driver, paths[-1].name], cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - started
        lines = paths[-1].with_suffix(".out").read_text().splitlines()
        theirs = np.loadtxt(lines[-_SAMPLES:], usecols=1)
        agree(wavestore.open(store).elevation.values.ravel(), theirs, 1e-3)
    return seconds


def _bare_fft(series: int) -> None:
    spectra = np.ones((512, _SAMPLES // 2 + 1), np.complex64)
    for start in range(0, series, len(spectra)):
        fft.irfft(spectra[: series - start], _SAMPLES)


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    linear, second = _column(11, 20, {}), _column(5, 10, SECOND_ORDER)
    works = partial(simulate, linear), partial(_bare_fft, 121 * 141), partial(simulate, second)
    ours, bare, ours_second = best_seconds(*works, rounds=3)
    show_ratio("linear kinematics, 11 x 11 x 20, 1 h", ours, bare, "a bare irfft")
    if not (driver := shutil.which("seastate_driver")):
        raise SystemExit("seastate_driver is not on the PATH. conda-forge has it, in openfast.")
    show_ratio("the same", ours, _seastate_seconds(driver, {}, 11, 20), "SeaState")
    # Its second order takes the same time at each node, and minutes for all of them.
    theirs = _seastate_seconds(driver, SECOND_ORDER, 3, 2) * (5 * 5 * 10) / _TIMED_NODES
    show_ratio("second-order kinematics, 5 x 5 x 10, 1 h", ours_second, theirs, "SeaState, scaled")


if __name__ == "__main__":
    main()
