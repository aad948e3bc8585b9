"""One measured or modelled spectrum, in the form that every reader returns."""

from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Complexes, Floats

_ROUNDING = 1e-6

# Both enter the hash of a store, so neither may change.
_HASHED_DECIMALS = 9  # chosen, because the last bit of a sine differs between machines
_UNKNOWN_MOMENT = 9  # stands for NaN; no true moment exceeds 1


@dataclass(frozen=True, eq=False)
class DirectionBins:
    """The directional distribution as a file resolves it, uniform within each bin.

    Attributes:
        edges: The from_direction at both ends of each bin, in degrees, ascending; shape (bin, 2).
        shares: The fraction of a frequency's energy in each bin; shape (..., freq, bin). They sum
            to 1, or are zero at a frequency without energy.
    """

    edges: Floats
    shares: Floats


@dataclass(frozen=True, eq=False)
class MeasuredSpectrum:
    """The spectrum of one record at one site.

    Attributes:
        freq: In Hz, ascending.
        density: In m²/Hz.
        moments: `moments[f, n - 1]` is the mean of exp(i n from_direction), or NaN if unknown.
        time: ISO 8601 in UTC, or empty.
        bins: The full directional distribution, if the file has one.
        depth: In m, if the file has one.
        site: A description of the site, for messages.
        notes: What the reader had to assume; only stores of format 1 keep that here.
    """

    freq: Floats
    density: Floats
    moments: Complexes | None
    time: str
    bins: DirectionBins | None = None
    depth: float | None = None
    site: str = ""
    notes: tuple[str, ...] = ()

    def is_close_to(self, other: "MeasuredSpectrum") -> bool:
        """Return whether two records differ by no more than the rounding of single precision."""
        own, others = (np.frombuffer(each.identity(), "<f8") for each in (self, other))
        if own.shape != others.shape:
            return False
        densities_agree = np.allclose(self.density, other.density, rtol=_ROUNDING, atol=0)
        return densities_agree and np.allclose(own, others, rtol=_ROUNDING, atol=_ROUNDING)

    def identity(self) -> bytes:
        """Return the numbers that affect the sea, as bytes for the hash of an ensemble."""
        moments = np.zeros(0, complex) if self.moments is None else self.moments
        moments = np.nan_to_num(moments, nan=_UNKNOWN_MOMENT).astype(np.complex128)
        # Adding zero turns -0.0 into 0.0.
        arrays = [self.freq, self.density, moments.view(float).round(_HASHED_DECIMALS) + 0.0]
        if self.bins:
            arrays.append(self.bins.edges.round(_HASHED_DECIMALS))
            arrays.append(self.bins.shares.round(_HASHED_DECIMALS))
        if self.depth:
            arrays.append(np.array(self.depth))
        return b"".join(np.asarray(array, "<f8").tobytes() for array in arrays)
