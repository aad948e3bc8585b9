"""Short clips of wide grids: one non-uniform FFT in space makes two frames."""

from collections.abc import Iterator

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.kernels.gridding import patches
from wavetasks.numerics.geometry import Sampling
from wavetasks.numerics.indexing import Window
from wavetasks.waves.components import Waves

FRAME_PATCH = 256  # sites along each side of the patches in which frames are made
_RESTART = 64  # frames after which phases are computed afresh, and not advanced


def sum_by_space_nufft(
    waves: Waves,
    sampling: Sampling,
    window: Window,
    out: Floats,
    *,
    add: bool = False,
    oversampling: float = 1.75,
) -> None:
    """Fill `out` (time, y, x) with the sum of waves on a grid, or `add` that sum to it.

    A real frame is the sum of each wave at k and its conjugate at -k. So one frame can be the real
    part of a transform, and the next frame its imaginary part.
    """
    one_step = np.exp(-1j * waves.omega * sampling.step)
    at_plus_k, at_minus_k = (1 + 1j * one_step) / 2, (1 + 1j * one_step.conj()) / 2
    kx, ky = np.concatenate([waves.kx, -waves.kx]), np.concatenate([waves.ky, -waves.ky])
    one_group = np.array([0, len(kx)])
    for patch in patches(sampling.sites, window, (FRAME_PATCH, FRAME_PATCH), oversampling):
        two_frames = np.empty((len(patch.y), len(patch.x)), np.complex64)
        in_patch, in_window = patch.overlap(window)
        centred = waves.times(np.exp(1j * (waves.kx * patch.centre_x + waves.ky * patch.centre_y)))
        for even, amplitude in _at_even_frames(centred, one_step**2, sampling.step, window.time):
            both = np.concatenate([amplitude * at_plus_k, amplitude.conj() * at_minus_k])
            patch.sum_groups(kx, ky, both, one_group, two_frames[None])
            for frame, values in ((even, two_frames.real), (even + 1, two_frames.imag)):
                if frame not in window.time:
                    continue
                target = out[frame - window.time.start][in_window]
                if add:
                    target += values[in_patch]
                else:
                    target[...] = values[in_patch]


def _at_even_frames(
    waves: Waves, two_steps: Complexes, step: float, time: range
) -> Iterator[tuple[int, Complexes]]:
    """Yield each even frame that `time` needs, with the waves' amplitudes at that moment.

    Restarts are at fixed frames, so that rounding does not depend on where `time` begins.
    """
    for restart in range(time.start - time.start % _RESTART, time.stop, _RESTART):
        amplitude = waves.amplitude * np.exp(-1j * waves.omega * (restart * step))
        for even in range(restart, min(restart + _RESTART, time.stop), 2):
            if even + 1 >= time.start:
                yield even, amplitude
            amplitude = amplitude * two_steps
