"""One measured or modelled spectrum, in the form that every reader returns."""

from dataclasses import dataclass

import numpy as np

from wavetasks.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class DirectionBins:
    """Directions as a file resolves them. Within a bin they are uniform."""

    edges: Floats  # (bin, 2), ascending; from_direction in degrees
    shares: Floats  # (..., freq, bin), summing to 1; zero where there is no energy


@dataclass(frozen=True, eq=False)
class MeasuredSpectrum:
    """One record.

    `moments[f, n - 1]` is the mean of exp(i n from_direction) at each frequency, NaN if unknown.
    """

    freq: Floats  # Hz, ascending
    density: Floats  # m²/Hz
    moments: Complexes | None
    time: str  # ISO 8601 in UTC, or empty
    bins: DirectionBins | None = None
    depth: float | None = None  # m
    site: str = ""  # in words
    notes: tuple[str, ...] = ()  # what the reader had to assume

    def identity(self) -> bytes:
        """The numbers that shape a sea, for the hash of a job."""
        moments = np.zeros(0, complex) if self.moments is None else self.moments
        # Rounded, because the last bit of a sine differs between machines.
        turned = np.nan_to_num(moments, nan=9).astype(np.complex128).view(float).round(9) + 0.0
        parts = [self.freq, self.density, turned]
        parts += [self.bins.edges.round(9), self.bins.shares.round(9)] if self.bins else []
        parts += [np.array(self.depth)] if self.depth else []
        return b"".join(np.asarray(each, "<f8").tobytes() for each in parts)
