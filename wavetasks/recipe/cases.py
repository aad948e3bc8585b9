"""The `cases` section: which keys of the sea change from one case to the next."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wavetasks.recipe.sea import Record
from wavetasks.recipe.section import Count, Number, Positive, Section, Written, as_list
from wavetasks.text import spelt_as

MAX_CASES = 100_000  # a chosen limit

Values = Annotated[list[Number], Field(min_length=1), as_list]


class Draw(Section):
    """`cases.sample`: sea states drawn from a shifted Sobol sequence that the seed fixes."""

    count: Annotated[Count, Field(le=MAX_CASES)]
    """The number of cases."""
    ranges: Annotated[dict[str, tuple[Number, Number]], Field(min_length=1)]
    """[low, high] for each parameter of the sea that varies, in that parameter's unit."""
    max_steepness: Positive = 1 / 15
    """Draws whose Hs over the peak wavelength exceeds this are left out."""

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        for key, (low, high) in self.ranges.items():
            if low > high:
                raise ValueError(
                    f"the range of {key} is [{low:g}, {high:g}]; give the low end first"
                )
        return self


class RecordRange(Section):
    """`cases.records`: one case for each record of the sea's spectrum file."""

    start: Record | None = None
    """The first record: an index, a time in UTC, or "latest". By default it is the first of the
    file.
    """
    end: Record | None = None
    """The last record, which is included. By default it is the last of the file."""
    skip_bad: bool = False
    """Whether to leave out an unusable record, which is otherwise an error."""


def _expand_all(value: Any) -> Any:
    """Read `records: all` and `records: true` as a range without limits."""
    if value is True or spelt_as(value, ["all"]) == "all":
        return {}
    return value


class Cases(Section):
    """The sea states of an ensemble. Exactly one key is given."""

    sweep: Annotated[dict[str, Values], Field(min_length=1)] | None = None
    """Values for each parameter. Every combination is a case; the last key varies fastest."""
    table: Path | None = None
    """A file with one case in each row, or a scatter diagram."""
    sample: Draw | None = None
    """Quasi-random draws from ranges of parameters."""
    records: (
        Annotated[RecordRange, BeforeValidator(_expand_all), Written(Literal["all", True])] | None
    ) = None
    """The records of the sea's spectrum file."""

    @model_validator(mode="after")
    def _check_one_source(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError("give exactly one of sweep, table, sample and records")
        return self
