"""The stored factors: one .npz object for each band of each case.

Bands are numbered through all cases, so that a task can be given a list of numbers.
"""

import re
from collections.abc import Iterable, Iterator

from wavestore.npz import decode_arrays, encode_arrays
from wavestore.store import Store
from wavetasks.methods.model import Factor
from wavetasks.methods.registry import band_of, method_of
from wavetasks.planning.layout import CASE
from wavetasks.spectra.case import Case

_KEY = re.compile(r"factors/(\d+)/(\d+)\.npz")


def _key(case: Case, band: int) -> str:
    return f"factors/{case.index}/{band}.npz"


def _owner(store: Store, case: Case) -> str:
    """Return the hash that marks a case's factors: that of the first ensemble with the case."""
    return store.first_generation_with(case.index + 1).recipe_hash


def missing_bands(store: Store) -> list[int]:
    """Return the numbers of the bands that are not stored yet."""
    bands, matches = store.layout.bands, map(_KEY.fullmatch, store.location.keys("factors"))
    stored = {int(match[1]) * bands + int(match[2]) for match in matches if match}
    return [number for number in range(store.layout.shape[CASE] * bands) if number not in stored]


def write_band(store: Store, number: int) -> Factor:
    """Compute one band's factor, store it and return it."""
    index, band = divmod(number, store.layout.bands)
    ensemble, case = store.ensemble, store.ensemble.cases[index]
    factor = method_of(ensemble).factor(ensemble, case, band_of(case, band, store.layout.bands))
    store.location.put(_key(case, band), encode_arrays(factor, _owner(store, case)))
    return factor


def delete_factors(store: Store, cases: Iterable[int]) -> None:
    """Delete all bands of the cases with these indices, so that a run makes them again."""
    for index in cases:
        store.location.delete(f"factors/{index}")


def read_bands(store: Store, case: Case) -> Iterator[Factor]:
    """Yield the factors of a case one at a time, lowest first.

    A band is made again if it fails its zip checksum, or was written late by a run whose store has
    since been overwritten.
    """
    for band in range(store.layout.bands):
        factor: Factor
        try:
            factor = decode_arrays(store.location.get(_key(case, band)) or b"", _owner(store, case))
        except ValueError:
            factor = write_band(store, case.index * store.layout.bands + band)
        yield factor
