"""The `joint` section: channels that are known by their cross-spectral matrix."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wavetasks.recipe.sea import Frequency
from wavetasks.recipe.section import Positive, Section, as_list, one_of


class Joint(Section):
    """A Gaussian process of several channels, given by `records` or by `cross_spectrum`."""

    records: Path | None = None
    """A file of measured series, from which the matrix is estimated."""
    cross_spectrum: Path | None = None
    """An npz or netCDF file of the matrix itself."""
    channels: Annotated[list[str], Field(min_length=1), as_list] | None = None
    """The names of the channels to use, in order; by default all."""
    rate: Positive | None = None
    """The sample rate in Hz, for `records` without times or with too coarse ones."""
    segment: Positive | None = None
    """The length of a segment of Welch's estimate from `records`, in s."""
    band: tuple[Frequency, Frequency] | None = None
    """[low, high] in Hz. Variance outside it is left out."""
    repair: bool = False
    """Whether to drop the negative eigenvalues of a matrix that is otherwise refused."""
    amplitudes: Annotated[Literal["random", "fixed"], one_of("random", "fixed")] = "random"
    """The value "random" gives Gaussian records. "fixed" randomizes only the phases."""

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if (self.records is None) == (self.cross_spectrum is None):
            raise ValueError("give either 'records' or 'cross_spectrum', and not both")
        if (self.segment or self.rate) and not self.records:
            key = "segment" if self.segment else "rate"
            raise ValueError(f"{key} is for estimating from records; leave it out")
        if self.band and self.band[0] >= self.band[1]:
            raise ValueError(f"band is {list(self.band)}; give [low, high] in Hz, low first")
        return self
