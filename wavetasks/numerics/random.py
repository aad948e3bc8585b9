"""Random numbers addressed by what they are for, so that no split of the work can change them."""

import numpy as np

from wavetasks.arrays import Complexes, Floats

NO_CASE = 2**32 - 1  # keys streams that no member has
_TIME_ZERO = 2**40


class RandomStream:
    """The numbers of one member: four for each index in each lane.

    Philox is a counter-based generator. Its key is (seed, case, member) and its counter is
    (index, lane). Only its raw words are used, which NumPy keeps the same in every release.
    """

    def __init__(self, seed: int, case: int, member: int) -> None:
        self._generator = np.random.Philox(key=np.array([seed, case << 32 | member], np.uint64))
        self._state = self._generator.state

    def uniforms(self, indices: range, substream: int = 0) -> Floats:
        """As (index, 4), strictly between 0 and 1."""
        self._state["state"]["counter"][:2] = indices.start, substream
        self._generator.state = self._state
        words = self._generator.random_raw((len(indices), 4))
        return ((words >> np.uint64(12)) + 0.5) * 2.0**-52

    def white_noise(self, times: range, substream: int) -> Floats:
        """Gaussian, of unit variance, at sample numbers that may be negative."""
        first, stop = times.start + _TIME_ZERO, times.stop + _TIME_ZERO
        pairs = self.uniforms(range(first // 4, -(-stop // 4)), substream).reshape(-1, 2)
        normals: Floats = 2**0.5 * unit_noise(pairs, "random").view(float)
        return normals[first % 4 :][: len(times)]


def unit_noise(uniforms: Floats, amplitudes: str) -> Complexes:
    """Complex numbers of uniform phase and mean square 1, from the first two of each four.

    Random amplitudes make them Gaussian; fixed ones have the same phases.
    """
    size = np.sqrt(-np.log(uniforms[..., 0])) if amplitudes == "random" else 1.0
    return np.asarray(size * np.exp(2j * np.pi * uniforms[..., 1]))
