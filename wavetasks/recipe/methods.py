"""The `method` section. docs/methods.md says which to choose."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wavetasks.recipe.section import Count, Number, Positive, Section, Whole

Components = Annotated[Count, Field(le=100_000)]
Tolerance = Annotated[Number, Field(ge=1e-4, le=1)]
Order = Annotated[Whole, Field(ge=0, le=1024)]


class LatticeMethod(Section):
    """A method whose frequencies are whole multiples of 1 / repeat_period."""

    kind: str
    repeat_period: Positive | None = None
    """The time after which the sea repeats, in s."""
    min_waves: Count | None = None
    """In place of `repeat_period`, the fewest frequencies in the band. The period is then the
    duration, lengthened until the band holds that many.
    """

    @model_validator(mode="after")
    def _check_one_frequency_step(self) -> Self:
        if self.repeat_period and self.min_waves:
            raise ValueError("repeat_period and min_waves both set the frequency step; give one")
        return self


class PlaneWaves(LatticeMethod):
    """A sum of plane waves, with one random direction at each frequency."""

    kind: Literal["plane-waves"]


class Cholesky(LatticeMethod):
    """Correlated amplitudes from a factor of the cross-spectral matrix at each frequency."""

    kind: Literal["cholesky"]


class FixedLines(Section):
    """A short sum of waves with fixed amplitudes, one for each part of the band."""

    kind: Literal["equal-energy", "equal-frequency"]
    """Whether the parts have equal energy or equal width in frequency."""
    components: Components = 200
    """The number of waves."""


class Harmonics(Section):
    """A sum of sinusoids at jittered frequencies, which never repeats."""

    kind: Literal["harmonics"]
    components: Components = 500
    """The number of frequency bands. Each has one frequency for each channel."""


class Taps(Section):
    """White noise passed through a finite filter."""

    kind: Literal["filter", "regression"]
    """The value "filter" makes all channels from the noise. "regression" makes each channel from
    the earlier channels and its own noise.
    """
    tolerance: Tolerance = 0.01
    """The largest spectral error, as a fraction of the variance."""


class Arma(Section):
    """White noise passed through an autoregressive moving-average filter."""

    kind: Literal["arma"]
    ar: Order | None = None
    """The autoregressive order, in samples. With no orders, they rise until `tolerance` is met."""
    ma: Order | None = None
    """The order of the moving average, in samples."""
    tolerance: Tolerance | None = None
    """The largest spectral error, as a fraction of the variance."""

    @model_validator(mode="after")
    def _check_orders(self) -> Self:
        if not (self.ar or self.ma) and 0 in (self.ar, self.ma):
            raise ValueError("with no ar and no ma terms this is white noise; raise one of them")
        return self


class Hos(Section):
    """A nonlinear sea that is stepped through time by the high-order spectral method.

    The grid is its periodic domain.
    """

    kind: Literal["hos"]
    order: Annotated[Whole, Field(ge=2, le=5)] = 3
    """The order in steepness. From 3 on, waves exchange energy, and groups may focus."""
    ramp: Positive | None = None
    """The time over which the nonlinear terms come in, in s. The record begins after twice that.
    By default it is 5 peak periods in deep water, and up to 20 in shallow water.
    """


AnyMethod = PlaneWaves | Cholesky | FixedLines | Harmonics | Taps | Arma | Hos
