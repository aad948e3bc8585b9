"""The `output` section: how an ensemble is stored."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from wavetasks.recipe.section import Count, Number, Section, one_of


class Chunks(Section):
    """`output.chunks`: the shape of the store's chunks. Sizes that are not given are chosen.

    Attributes:
        read_by: "frames" keeps whole frames together, and "series" whole records.
        case, member, time, y, x, point, channel: The number of indices along that dimension.
    """

    read_by: Annotated[Literal["frames", "series"], one_of("frames", "series")] | None = None
    case: Count | None = None
    member: Count | None = None
    time: Count | None = None
    y: Count | None = None
    x: Count | None = None
    point: Count | None = None
    channel: Count | None = None


def _expand_read_by(value: Any) -> Any:
    """Read `chunks: frames` as `chunks: {read_by: frames}`."""
    return {"read_by": value} if isinstance(value, str) else value


class Output(Section):
    """The storage of the arrays. Only `dtype` and `headroom` affect their values.

    Attributes:
        chunks: The shape of a chunk.
        shards: Whether the chunks of a block are stored together as one object.
        compression: The lossless codec.
        dtype: "int16" packs the values into half the size.
        headroom: The range of int16 on either side of zero, in standard deviations of the highest
            sea state.
    """

    chunks: Annotated[Chunks, BeforeValidator(_expand_read_by)] = Chunks()
    shards: bool = False
    compression: Annotated[Literal["none", "lz4", "zstd"], one_of("none", "lz4", "zstd")] = "none"
    dtype: Annotated[Literal["float32", "int16"], one_of("float32", "int16")] = "float32"
    headroom: Annotated[Number, Field(ge=1, le=100)] | None = None
