"""Writing a block, and reading it back."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import xxhash

from wavestore import ledger
from wavestore.ensemble import Ensemble
from wavestore.factors import read_bands
from wavestore.skeleton import stored_shape
from wavetasks.arrays import Array
from wavetasks.dataset import dimensions
from wavetasks.geometry import as_slice
from wavetasks.synthesis.methods import realize
from wavetasks.validation.survey import Reading


def write_block(ensemble: Ensemble, block: int) -> None:
    """Data first, then the ledger entry. Repeating this writes the same bytes."""
    region = ensemble.layout.region(block)
    fields = realize(ensemble.job, region, partial(read_bands, ensemble))
    for name, dims in dimensions(ensemble.job).items():
        index = stored_shape(tuple(map(as_slice, region)), dims)
        values = fields[name].reshape(stored_shape(region.shape, dims))
        ensemble.array(name, writable=True)[index] = values
    ledger.record(ensemble.location, block, _checksum(fields))


def read_block(ensemble: Ensemble, block: int) -> Reading:
    """Damage is reported, not raised. A store that cannot be reached does raise."""
    region, fields = ensemble.layout.region(block), {}
    for name, dims in dimensions(ensemble.job).items():
        index = stored_shape(tuple(map(as_slice, region)), dims)
        try:
            fields[name] = np.asarray(ensemble.array(name)[index]).reshape(region.shape)
        except ValueError:
            return Reading(None, f"has a chunk of {name} that is truncated or corrupt")
    recorded = ledger.recorded_checksum(ensemble.location, block)
    if recorded is None:
        return Reading(fields, "has no ledger entry")
    return Reading(
        fields, None if recorded == _checksum(fields) else "changed after it was written"
    )


def _checksum(fields: Mapping[str, Array]) -> str:
    """A chunk's own crc32c cannot tell if it was rewritten, or moved to another place."""
    digest = xxhash.xxh3_64()
    for name in sorted(fields):
        digest.update(np.ascontiguousarray(fields[name]).data)
    return digest.hexdigest()
