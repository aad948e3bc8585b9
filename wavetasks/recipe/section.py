"""What all sections of a recipe share: strict keys, forgiving spelling of numbers and kinds."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, get_args

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

from wavetasks.text import spelt_as, suggestion

_MAX_DIGITS = 30  # chosen, so that text such as 1e999999999 is never expanded to an integer


@dataclass(frozen=True, eq=False)
class Written:
    """An annotation that tells the JSON Schema what a validator accepts. Pydantic ignores it.

    Attributes:
        form: A type, as which the key may be written.
        only: Whether that form replaces the annotated type, which it otherwise joins.
    """

    form: Any
    only: bool = False


def _plain_number(value: Any) -> Any:
    """Convert a NumPy scalar to a Python one, and refuse a boolean."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _whole_number(value: Any) -> Any:
    """Accept text such as `1e3` as an integer, without the rounding of a float."""
    if isinstance(value, str):
        try:
            number = Decimal(value)
        except InvalidOperation:
            return value
        if (
            number.is_finite()
            and number.adjusted() < _MAX_DIGITS
            and number == number.to_integral()
        ):
            return int(number)
    return _plain_number(value)


Number = Annotated[float, BeforeValidator(_plain_number)]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, BeforeValidator(_whole_number)]
Count = Annotated[Whole, Field(ge=1)]
Name = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]
Coordinate = Annotated[Number, Field(ge=-1e8, le=1e8)]


def one_of(*words: str) -> BeforeValidator:
    """Return a validator that corrects the letter case and hyphens of any of these words."""
    return BeforeValidator(lambda value: spelt_as(value, words))


def word_from(*words: str) -> AfterValidator:
    """Return a validator that accepts only these words, and suggests the closest for any other."""

    def choose(value: str) -> str:
        if (word := spelt_as(value, words)) not in words:
            raise ValueError(f"unknown name. {suggestion(value, words)}")
        return str(word)

    return AfterValidator(choose)


def _wrap_scalar(value: Any) -> Any:
    """Read a single value as a list of one."""
    return [value] if isinstance(value, str | int | float | Mapping | BaseModel) else value


as_list = BeforeValidator(_wrap_scalar)


def by_kind(union: Any) -> BeforeValidator:
    """Return a validator that picks the class from a union of sections by the key `kind`.

    A single word stands for `{kind: word}`.
    """
    class_by_kind = {
        kind: section_class
        for section_class in get_args(union)
        for kind in get_args(section_class.model_fields["kind"].annotation)
    }

    def choose(value: Any) -> Any:
        if isinstance(value, union):
            return value
        section = {"kind": value} if isinstance(value, str) else value
        if not isinstance(section, Mapping) or "kind" not in section:
            raise ValueError(f"needs a 'kind'. Choose from: {', '.join(class_by_kind)}")
        kind = str(spelt_as(section["kind"], class_by_kind))
        if kind not in class_by_kind:
            raise ValueError(f"unknown kind {kind!r}. {suggestion(kind, class_by_kind)}")
        return class_by_kind[kind].model_validate({**section, "kind": kind})

    return BeforeValidator(choose)


class Section(BaseModel):
    """The base of all sections: immutable, with finite numbers and no unknown keys.

    The docstring under each key is its description in the JSON Schema and in the manual.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, section: Any) -> Any:
        """Report an unknown key with a suggestion, which pydantic's own error lacks."""
        if isinstance(section, Mapping):
            for key in section:
                if key not in cls.model_fields:
                    context = {"key": str(key), "hint": suggestion(str(key), cls.model_fields)}
                    raise PydanticCustomError("unknown_key", "unknown key. {hint}", context)
        return section
