"""The `output` section: how an ensemble is stored."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from wavetasks.recipe.section import Count, Number, Section, one_of


class Chunks(Section):
    read_by: Annotated[Literal["frames", "series"], one_of("frames", "series")] | None = None
    case: Count | None = None
    member: Count | None = None
    time: Count | None = None
    y: Count | None = None
    x: Count | None = None
    point: Count | None = None
    channel: Count | None = None


def _bare_word(value: Any) -> Any:
    return {"read_by": value} if isinstance(value, str) else value


class Output(Section):
    chunks: Annotated[Chunks, BeforeValidator(_bare_word)] = Chunks()
    shards: bool = False
    compression: Annotated[Literal["none", "lz4", "zstd"], one_of("none", "lz4", "zstd")] = "none"
    dtype: Annotated[Literal["float32", "int16"], one_of("float32", "int16")] = "float32"
    headroom: Annotated[Number, Field(ge=1, le=100)] | None = None
