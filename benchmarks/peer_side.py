"""Runs in the peers' own environment: `peer_side.py PEER FILE`.

It reads the inputs from FILE, and writes the peer's values and best time over them.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

Inputs = dict[str, Any]


def mhkit(given: Inputs) -> Callable[[], Any]:
    import pandas as pd
    from mhkit.wave.resource import surface_elevation

    names = [f"p{index}" for index in range(given["phases"].shape[1])]
    index = pd.Index(given["freq"], name="Frequency")
    density = pd.DataFrame(dict.fromkeys(names, given["density"]), index)
    phases = pd.DataFrame(given["phases"], index, names)
    return lambda: surface_elevation(density, given["time"], phases=phases).to_numpy()


def snoopy(given: Inputs) -> Callable[[], Any]:
    from Snoopy import Spectral, WaveKinematic

    waves = Spectral.Wif(
        *(given[name] for name in ("omega", "amplitude", "phase", "heading")), 30.0
    )
    kinematics = WaveKinematic.SecondOrderKinematic(waves)
    return lambda: kinematics.getElevation(given["time"], 0.0, 0.0)


def linearwavetheory(given: Inputs) -> Callable[[], Any]:
    from linearwavetheory.stokes_theory import _second_order_coeficients as kernels

    omega, kx, ky = given["waves"]
    own = np.array([omega, np.hypot(kx, ky), kx, ky])
    return lambda: kernels._second_order_surface_elevation(*own[:, :, None], *own, 30.0, 9.81)


def pybispectra(given: Inputs) -> Callable[[], Any]:
    from pybispectra import Bispectrum

    def work() -> Any:
        freq = given["freq"]
        estimator = Bispectrum(given["spectra"][:, None], freq, 2.0, verbose=False)
        estimator.compute(((0,), (0,), (0,)), (freq[1], freq[len(freq) // 2]), (freq[1], freq[-1]))
        return estimator.results.get_results()[0]

    return work


def main(peer: str, path: str) -> None:
    work = globals()[peer](dict(np.load(path)))
    values, seconds = work(), []  # the first call compiles
    for _ in range(3):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    np.savez(path, values=values, seconds=min(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])
