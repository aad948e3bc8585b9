"""Stores that a release wrote must open, whole, in every later release. Never write these again."""

import shutil

import numpy as np
import pytest

import wavestore
from tests.support import ROOT, judge_store
from wavestore.ensemble import open_ensemble
from wavetasks.synthesis.methods import realize_whole


@pytest.fixture(params=["sea", "joint"])
def released(request, tmp_path):
    shutil.unpack_archive(ROOT / "tests/wavestore/format-1.tar.xz", tmp_path, filter="data")
    return tmp_path / f"{request.param}.zarr"


def test_it_opens_and_validates(released):
    assert np.isfinite(wavestore.open(released).to_dataarray().max())
    assert judge_store(released, report=True).failed == []


def test_its_seed_still_gives_its_values(released):
    ensemble, stored = open_ensemble(released), wavestore.open(released)
    for name, values in realize_whole(ensemble.job, ensemble.layout).items():
        np.testing.assert_allclose(stored[name], values[..., 0, :], atol=1e-3 * values.std())
