"""Short clips of wide grids: one non-uniform FFT in space makes two frames."""

from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.kernels.choice import FRAME_PATCH
from wavetasks.kernels.gridding import patches
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import Window
from wavetasks.waves.components import Waves

_RESTART = 64  # frames after which phases are taken afresh, not advanced


def sum_as_frames(
    waves: Waves,
    step: float,
    sites: Sites,
    window: Window,
    out: Floats,
    *,
    onto: bool = False,
    fineness: float = 2.0,
) -> None:
    """Fills `out` (time, y, x), or adds `onto` it.

    A real frame is the sum of each wave at k and its conjugate at -k. So one frame can ride in
    the real part of a transform and the next in the imaginary part.
    """
    turn = np.exp(-1j * waves.omega * step)
    forward, backward = (1 + 1j * turn) / 2, (1 + 1j * turn.conj()) / 2
    kx, ky = (np.concatenate([each, -each]) for each in (waves.kx, waves.ky))
    for patch in patches(sites, window, (FRAME_PATCH, FRAME_PATCH), fineness):
        pair = np.empty((len(patch.y), len(patch.x)), np.complex64)
        source, target = patch.overlap(window)
        shift = np.exp(1j * (waves.kx * patch.centre_x + waves.ky * patch.centre_y))
        for even, amplitude in _at_even_frames(waves, shift, turn**2, step, window.time):
            both = np.concatenate([amplitude * forward, amplitude.conj() * backward])
            patch.sum_groups(kx, ky, both, np.array([0, len(both)]), pair[None])
            for frame, field in ((even, pair.real), (even + 1, pair.imag)):
                if frame in window.time:
                    into = out[frame - window.time.start][target]
                    into[...] = into + field[source] if onto else field[source]


def _at_even_frames(
    waves: Waves, shift: Complexes, advance: Complexes, step: float, time: range
) -> Iterator[tuple[int, Complexes]]:
    """Restarts are at fixed frames, so that rounding does not depend on where `time` begins."""
    for restart in range(time.start - time.start % _RESTART, time.stop, _RESTART):
        seconds = restart * step
        amplitude = waves.amplitude * shift * np.exp(-1j * waves.omega * seconds)
        for even in range(restart, min(restart + _RESTART, time.stop), 2):
            if even + 1 >= time.start:
                yield even, amplitude
            amplitude = amplitude * advance
