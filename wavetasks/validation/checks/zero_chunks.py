"""A chunk of the first variable that holds nothing but zeros was not made by any method."""

from collections.abc import Iterator

import numpy as np

from wavetasks.planning.layout import MEMBER
from wavetasks.validation.checks.model import Check, Damage
from wavetasks.validation.sample import BlockValues, Sample


def _find_zero_chunk(sample: Sample, values: BlockValues) -> Iterator[Damage]:
    if values.layer != sample.ensemble.layers[0]:
        return
    shape = sample.layout.chunk[MEMBER:]
    corners = values.stored[tuple(slice(None, None, size) for size in shape)]
    for corner in np.argwhere(corners == 0) * shape:
        chunk = values.stored[tuple(map(slice, corner, corner + shape))]
        if chunk.size > 2 and not chunk.any():  # packing may round one or two values to zero
            yield Damage(values.block, "has a chunk of zeros")
            return


CHECK = Check(lambda sample: not sample.case.is_flat, on_block=_find_zero_chunk)
