"""One part of the `sea.current` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wavetasks.recipe.section import Number, Positive, Section, one_of

Profile = Literal["uniform", "power-law", "wind"]


class Current(Section):
    """A steady current, which is the same at every x and y."""

    speed: Annotated[Number, Field(ge=0, le=20)]
    """The speed at still water level, in m/s."""
    to_direction: Annotated[Number, Field(ge=-360, le=360)]
    """The direction that the water flows to, in degrees clockwise from north. A current to 90
    follows waves from 270.
    """
    profile: Annotated[Profile, one_of("uniform", "power-law", "wind")] = "uniform"
    """How the speed falls with depth: not at all, as a power of the height above the bed, or for
    "wind" in a straight line to zero at `reference_depth`.
    """
    exponent: Annotated[Number, Field(ge=0.01, le=1)] | None = None
    """The power in the profile "power-law"; by default 1/7."""
    reference_depth: Positive | None = None
    """The depth at which the profile "wind" ends, in m; by default 50."""

    @model_validator(mode="after")
    def _check_profile_keys(self) -> Self:
        for key, profile in (("exponent", "power-law"), ("reference_depth", "wind")):
            if getattr(self, key) is not None and self.profile != profile:
                raise ValueError(f"{key} belongs to the profile {profile}; set that, or remove it")
        return self
