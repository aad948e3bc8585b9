"""The `output` section: how an ensemble is stored."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from wavetasks.recipe.section import Count, Number, Section, Written, one_of


class Chunks(Section):
    """`output.chunks`: the shape of the store's chunks. Sizes that are not given are chosen."""

    read_by: Annotated[Literal["frames", "series"], one_of("frames", "series")] | None = None
    """The value "frames" keeps whole frames together, and "series" whole records."""
    case: Count | None = None
    """The number of indices along `case` in a chunk."""
    member: Count | None = None
    """The number of indices along `member` in a chunk."""
    time: Count | None = None
    """The number of indices along `time` in a chunk."""
    y: Count | None = None
    """The number of indices along `y` in a chunk."""
    x: Count | None = None
    """The number of indices along `x` in a chunk."""
    point: Count | None = None
    """The number of indices along `point` in a chunk."""
    channel: Count | None = None
    """The number of indices along `channel` in a chunk."""


def _expand_read_by(value: Any) -> Any:
    """Read `chunks: frames` as `chunks: {read_by: frames}`."""
    return {"read_by": value} if isinstance(value, str) else value


class Output(Section):
    """The storage of the arrays. Only `dtype` and `headroom` affect their values."""

    chunks: Annotated[
        Chunks, BeforeValidator(_expand_read_by), Written(Literal["frames", "series"])
    ] = Chunks()
    """The shape of a chunk."""
    shards: bool = False
    """Whether the chunks of a block are stored together as one object."""
    compression: Annotated[Literal["none", "lz4", "zstd"], one_of("none", "lz4", "zstd")] = "none"
    """The lossless codec."""
    dtype: Annotated[Literal["float32", "int16"], one_of("float32", "int16")] = "float32"
    """The value "int16" packs the values into half the size."""
    headroom: Annotated[Number, Field(ge=1, le=100)] | None = None
    """The range of int16 on either side of zero, in standard deviations of the highest sea state.
    """
