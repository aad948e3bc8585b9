"""Stores of seas that are stepped through time: checkpoints, repairs, reports and exports."""

import numpy as np
import pytest
import xarray as xr

import waveflows
import wavestore
from tests.support import (
    begin_store,
    evolving,
    failed,
    files_of,
    finish_store,
    grid,
    judge_store,
    simulate,
    write_reported_store,
    write_store,
)
from wavestore.checkpoints import StoredCheckpoints
from wavestore.stages import REALIZE
from wavetasks.errors import InputError
from wavetasks.evolution.solver import Evolution
from wavetasks.planning import layout

pytestmark = pytest.mark.slow

LONG = evolving(
    duration=600, fields=["elevation", "surface_potential"], chunks={"time": 200, "member": 1}
)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(layout, "_block", lambda _, smallest, *rest: smallest)


def values_of(folder):
    return {k: v for k, v in files_of(folder).items() if "/c/" in k and "validation" not in k}


def count_frames(monkeypatch, most=np.inf):
    frames, advance = [], Evolution.advance

    def counted(self, state):
        if len(frames) == most:
            raise KeyboardInterrupt
        frames.append(state.frame)
        return advance(self, state)

    monkeypatch.setattr(Evolution, "advance", counted)
    return frames


def test_a_stopped_member_goes_on_from_its_checkpoint_to_the_same_bits(tmp_path, monkeypatch):
    write_store(LONG, tmp_path / "whole")
    store = begin_store(LONG, tmp_path / "stopped")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        count_frames(patch, most=560)
        REALIZE.work(store, REALIZE.pending(store))
    with monkeypatch.context() as patch:
        frames = count_frames(patch)
        REALIZE.work(store, [0])
    assert frames == list(range(400, 599))
    assert not failed(finish_store(tmp_path / "stopped"))
    assert values_of(tmp_path / "stopped") == values_of(tmp_path / "whole")
    stored, in_memory = wavestore.open(tmp_path / "whole"), simulate(LONG)
    for name in ("elevation", "surface_potential", "energy_lost"):
        np.testing.assert_array_equal(stored[name], in_memory[name])


def test_a_wrong_checkpoint_fails_all_that_follows_and_is_repaired(tmp_path, monkeypatch):
    write_store(LONG, tmp_path / "right")
    put = StoredCheckpoints.put

    def spoil(self, case, member, state):
        is_spoilt = (member, state.frame) == (1, 200)
        put(self, case, member, state._replace(amplitude=state.amplitude * (1 + 0.01 * is_spoilt)))

    store = begin_store(LONG, tmp_path / "s")
    with monkeypatch.context() as patch:
        patch.setattr(StoredCheckpoints, "put", spoil)
        REALIZE.work(store, REALIZE.pending(store))
    verdict = judge_store(tmp_path / "s")
    assert (failed(verdict), verdict.damaged_blocks) == ({"exact"}, [4, 5])
    write_store(LONG, tmp_path / "s")
    assert values_of(tmp_path / "s") == values_of(tmp_path / "right")


def test_more_members_can_be_added(tmp_path):
    write_store(evolving(), tmp_path / "grown")
    waveflows.produce_direct(evolving(members=3), tmp_path / "grown", extend=True)
    grown = wavestore.open(tmp_path / "grown")
    np.testing.assert_array_equal(grown.elevation, simulate(evolving(members=3)).elevation)
    assert grown.energy_lost.shape == (1, 3, 60)


def test_the_report_design_values_and_exports(tmp_path):
    steep = {"sea.systems.0.spectrum.hs": 9, "grid": grid(256, 1, 5)}
    write_reported_store(evolving(duration=400, **steep), store := tmp_path / "s")
    sea, page = wavestore.open(store).load(), (store / "validation/report.html").read_text()
    for title in ("Evolution", "Spectrum", "Bispectral density", "Crests and wave heights"):
        assert f">{title}<" in page
    assert f"took at most {100 * float(sea.energy_lost.max()):.2g}%" in page

    (result,) = wavestore.extremes(store)["results"]
    assert result["maxima"] == sea.elevation[0].max(["time", "y", "x"]).values.tolist()
    wavestore.export(store, tmp_path / "sea.nc")
    np.testing.assert_array_equal(xr.load_dataset(tmp_path / "sea.nc").energy_lost, sea.energy_lost)
    wavestore.export(store, tmp_path / "sea.csv", member=1, point=(10, 0))
    assert "energy_lost" in (tmp_path / "sea.csv").read_text()
    with pytest.raises(InputError, match="plane-waves"):
        wavestore.export(store, tmp_path / "sea.Comp", member=1)


def test_seastate_gets_the_whole_record_and_adds_no_bound_waves(tmp_path):
    write_store(evolving(method={"kind": "hos", "order": 2}, members=1), tmp_path / "s")
    notes = " ".join(wavestore.export(tmp_path / "s", tmp_path / "a.Elev").notes)
    assert "holds its bound waves" in notes
    assert "first-order waves alone" not in notes
    stored = wavestore.open(tmp_path / "s").elevation[0, 0, :, 0, 0]
    np.testing.assert_allclose(np.loadtxt(tmp_path / "a.Elev")[:60, 1], stored, atol=1e-6)
    settings = [line.split()[:2] for line in (tmp_path / "a_WaveMod5.dat").read_text().splitlines()]
    assert ["False", "WvSumQTF"] in settings
