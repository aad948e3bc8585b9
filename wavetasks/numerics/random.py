"""Random numbers addressed by index, so that they do not depend on how the work is split."""

import numpy as np

from wavetasks.arrays import Complexes, Floats

NO_CASE = 2**32 - 1  # a case index that no ensemble reaches, for streams that belong to no member
_TIME_ZERO = 2**40  # chosen offset of sample 0, which gives negative times a positive counter
_WORDS = 4  # Philox gives four 64-bit words for each value of its counter


class RandomStream:
    """The random numbers of one member: four for each index of each substream.

    Philox is a counter-based generator. Its key is (seed, case, member) and its counter is
    (index, substream). Only its raw words are used, which NumPy keeps the same in every release.
    """

    def __init__(self, seed: int, case: int, member: int) -> None:
        self._generator = np.random.Philox(key=np.array([seed, case << 32 | member], np.uint64))
        self._state = self._generator.state

    def uniforms(self, indices: range, substream: int = 0) -> Floats:
        """Return uniform numbers strictly between 0 and 1; shape (index, 4)."""
        self._state["state"]["counter"][:2] = indices.start, substream
        self._generator.state = self._state
        words = self._generator.random_raw((len(indices), _WORDS))
        # The top 52 bits, plus a half, fit a float64 exactly and reach neither 0 nor 1.
        return ((words >> np.uint64(12)) + 0.5) * 2.0**-52

    def white_noise(self, times: range, substream: int) -> Floats:
        """Return Gaussian noise of unit variance at the given samples, which may be negative."""
        first, stop = times.start + _TIME_ZERO, times.stop + _TIME_ZERO
        indices = range(first // _WORDS, (stop + _WORDS - 1) // _WORDS)
        pairs = self.uniforms(indices, substream).reshape(-1, 2)
        # Box-Muller: the real and imaginary parts are independent, each of variance 1/2.
        normals: Floats = 2**0.5 * unit_noise(pairs, "random").view(float)
        return normals[first % _WORDS :][: len(times)]


def unit_noise(uniforms: Floats, amplitudes: str) -> Complexes:
    """Return complex numbers of uniform phase and mean square 1.

    Args:
        uniforms: Shape (..., 2 or more). The first number sets the modulus, the second the phase.
        amplitudes: "random" gives complex Gaussian numbers. "fixed" gives modulus 1, with the
            same phases.
    """
    modulus = np.sqrt(-np.log(uniforms[..., 0])) if amplitudes == "random" else 1.0
    return np.asarray(modulus * np.exp(2j * np.pi * uniforms[..., 1]))
