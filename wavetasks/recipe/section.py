"""What all sections of a recipe share: strict keys, forgiving spelling of numbers and kinds."""

from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, get_args

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

from wavetasks.text import spelt_as, suggestion


def _plain_number(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _whole_number(value: Any) -> Any:
    """Lets `1e3` count as an integer, without the rounding of a float."""
    if isinstance(value, str):
        try:
            number = Decimal(value)
        except InvalidOperation:
            return value
        if number.is_finite() and number.adjusted() < 30 and number == number.to_integral():
            return int(number)
    return _plain_number(value)


Number = Annotated[float, BeforeValidator(_plain_number)]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, BeforeValidator(_whole_number)]
Count = Annotated[Whole, Field(ge=1)]
Name = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]
Coordinate = Annotated[Number, Field(ge=-1e8, le=1e8)]


def one_of(*words: str) -> BeforeValidator:
    return BeforeValidator(lambda value: spelt_as(value, words))


def word_from(*words: str) -> AfterValidator:
    """For a choice among more words than an error should list without a suggestion."""

    def choose(value: str) -> str:
        if (word := spelt_as(value, words)) not in words:
            raise ValueError(f"unknown name. {suggestion(value, words)}")
        return str(word)

    return AfterValidator(choose)


# A single value stands for a list of one.
as_list = BeforeValidator(lambda value: [value] if isinstance(value, str | int | float) else value)


def by_kind(union: Any) -> BeforeValidator:
    """Picks the member of a union of sections by its `kind`. A bare word stands for the kind."""
    sections = {
        kind: section
        for section in get_args(union)
        for kind in get_args(section.model_fields["kind"].annotation)
    }

    def choose(value: Any) -> Any:
        if isinstance(value, union):
            return value
        keys = {"kind": value} if isinstance(value, str) else value
        if not isinstance(keys, Mapping) or "kind" not in keys:
            raise ValueError(f"needs a 'kind'. Choose from: {', '.join(sections)}")
        kind = str(spelt_as(keys["kind"], sections))
        if kind not in sections:
            raise ValueError(f"unknown kind {kind!r}. {suggestion(kind, sections)}")
        return sections[kind].model_validate({**keys, "kind": kind})

    return BeforeValidator(choose)


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, keys: Any) -> Any:
        for key in keys if isinstance(keys, Mapping) else ():
            if key not in cls.model_fields:
                context = {"key": str(key), "hint": suggestion(str(key), cls.model_fields)}
                raise PydanticCustomError("unknown_key", "unknown key. {hint}", context)
        return keys
