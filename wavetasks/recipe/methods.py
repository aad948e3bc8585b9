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
    min_waves: Count | None = None

    @model_validator(mode="after")
    def _one_way_to_set_the_lattice(self) -> Self:
        if self.repeat_period and self.min_waves:
            raise ValueError("repeat_period and min_waves both set the frequency step; give one")
        return self


class PlaneWaves(LatticeMethod):
    kind: Literal["plane-waves"]


class Cholesky(LatticeMethod):
    kind: Literal["cholesky"]


class FixedLines(Section):
    kind: Literal["equal-energy", "equal-frequency"]
    components: Components = 200


class Harmonics(Section):
    kind: Literal["harmonics"]
    components: Components = 500


class Taps(Section):
    kind: Literal["filter", "regression"]
    tolerance: Tolerance = 0.01


class Arma(Section):
    kind: Literal["arma"]
    ar: Order | None = None
    ma: Order | None = None
    tolerance: Tolerance | None = None

    @model_validator(mode="after")
    def _some_order(self) -> Self:
        if not (self.ar or self.ma) and 0 in (self.ar, self.ma):
            raise ValueError("with no ar and no ma terms this is white noise; raise one of them")
        return self


AnyMethod = PlaneWaves | Cholesky | FixedLines | Harmonics | Taps | Arma
