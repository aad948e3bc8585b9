"""The `cases` section: which keys of the sea change from one case to the next."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from wavetasks.recipe.sea import Record
from wavetasks.recipe.section import Count, Number, Positive, Section, as_list
from wavetasks.text import spelt_as

MAX_CASES = 100_000

Values = Annotated[list[Number], Field(min_length=1), as_list]


class Draw(Section):
    count: Annotated[Count, Field(le=MAX_CASES)]
    ranges: Annotated[dict[str, tuple[Number, Number]], Field(min_length=1)]
    max_steepness: Positive = 1 / 15

    @model_validator(mode="after")
    def _ascending_ranges(self) -> Self:
        for key, (low, high) in self.ranges.items():
            if low > high:
                raise ValueError(
                    f"the range of {key} is [{low:g}, {high:g}]; give the low end first"
                )
        return self


class RecordRange(Section):
    start: Record | None = None
    end: Record | None = None
    skip_bad: bool = False


def _all_records(value: Any) -> Any:
    return {} if value is True or spelt_as(value, ["all"]) == "all" else value


class Cases(Section):
    sweep: Annotated[dict[str, Values], Field(min_length=1)] | None = None
    table: Path | None = None
    sample: Draw | None = None
    records: Annotated[RecordRange, BeforeValidator(_all_records)] | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError("give exactly one of sweep, table, sample and records")
        return self
