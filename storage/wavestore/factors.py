"""The stored factors: one .npz object for each band of each case."""

import re
from collections.abc import Iterator

from wavestore.archives import decode_arrays, encode_arrays
from wavestore.ensemble import Ensemble
from wavetasks.job import Case
from wavetasks.synthesis.methods import method_of
from wavetasks.synthesis.waves import Factor

_KEY = re.compile(r"factors/(\d+)/(\d+)\.npz")


def _key(case: Case, band: int) -> str:
    return f"factors/{case.index}/{band}.npz"


def missing_bands(ensemble: Ensemble) -> list[int]:
    """Bands are numbered through all cases."""
    bands, found = ensemble.layout.bands, map(_KEY.fullmatch, ensemble.location.keys("factors"))
    stored = {int(key[1]) * bands + int(key[2]) for key in found if key}
    return [number for number in range(ensemble.layout.shape[0] * bands) if number not in stored]


def write_band(ensemble: Ensemble, number: int) -> Factor:
    index, band = divmod(number, ensemble.layout.bands)
    job, case = ensemble.job, ensemble.job.cases[index]
    factor = method_of(job).factor(job, case, ensemble.layout.band(case, band))
    ensemble.location.put(
        _key(case, band), encode_arrays(factor, ensemble.attributes["recipe_hash"])
    )
    return factor


def read_bands(ensemble: Ensemble, case: Case) -> Iterator[Factor]:
    """One at a time, lowest first. A band is made again if it fails its zip checksum, or was
    written late by a run whose store has since been overwritten."""
    for band in range(ensemble.layout.bands):
        content = ensemble.location.get(_key(case, band)) or b""
        try:
            factor = decode_arrays(content, ensemble.attributes["recipe_hash"])
        except ValueError:
            factor = write_band(ensemble, case.index * ensemble.layout.bands + band)
        yield factor
