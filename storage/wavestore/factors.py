"""The stored factors: one .npz object for each band of each case."""

import io
import re
import zipfile
from collections.abc import Iterator

import numpy as np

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
    content = io.BytesIO()
    np.savez(content, allow_pickle=False, **factor)
    with zipfile.ZipFile(content, "a") as archive:
        archive.comment = ensemble.attributes["recipe_hash"].encode()
    ensemble.location.put(_key(case, band), content.getvalue())
    return factor


def read_bands(ensemble: Ensemble, case: Case) -> Iterator[Factor]:
    """One at a time, lowest first. A band is made again if it fails its zip checksum, or was
    written late by a run whose store has since been overwritten."""
    for band in range(ensemble.layout.bands):
        content = ensemble.location.get(_key(case, band)) or b""
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if archive.comment.decode() not in ("", ensemble.attributes["recipe_hash"]):
                    raise ValueError("the factor of another recipe")
                factor = {
                    name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)))
                    for name in archive.namelist()
                }
        except (zipfile.BadZipFile, ValueError, EOFError, NotImplementedError):
            factor = write_band(ensemble, case.index * ensemble.layout.bands + band)
        yield factor
