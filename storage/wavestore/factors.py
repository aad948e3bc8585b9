"""The stored factors: one .npz object for each band of each case."""

import re
from collections.abc import Iterator

from wavestore.npz import decode_arrays, encode_arrays
from wavestore.store import Store
from wavetasks.ensemble.model import Case
from wavetasks.methods.registry import method_of
from wavetasks.waves.components import Factor

_KEY = re.compile(r"factors/(\d+)/(\d+)\.npz")


def _key(case: Case, band: int) -> str:
    return f"factors/{case.index}/{band}.npz"


def missing_bands(store: Store) -> list[int]:
    """Bands are numbered through all cases."""
    bands, found = store.layout.bands, map(_KEY.fullmatch, store.location.keys("factors"))
    stored = {int(key[1]) * bands + int(key[2]) for key in found if key}
    return [number for number in range(store.layout.shape[0] * bands) if number not in stored]


def write_band(store: Store, number: int) -> Factor:
    index, band = divmod(number, store.layout.bands)
    ensemble, case = store.ensemble, store.ensemble.cases[index]
    factor = method_of(ensemble).factor(ensemble, case, store.layout.band(case, band))
    store.location.put(_key(case, band), encode_arrays(factor, store.attributes["recipe_hash"]))
    return factor


def read_bands(store: Store, case: Case) -> Iterator[Factor]:
    """One at a time, lowest first. A band is made again if it fails its zip checksum, or was
    written late by a run whose store has since been overwritten."""
    for band in range(store.layout.bands):
        content = store.location.get(_key(case, band)) or b""
        try:
            factor = decode_arrays(content, store.attributes["recipe_hash"])
        except ValueError:
            factor = write_band(store, case.index * store.layout.bands + band)
        yield factor
