"""A released recipe gives the same hash, layout, values and verdict in every later release."""

import numpy as np
import pytest

from tests.released.record import pins_of
from tests.support import write_reported_store
from wavestore.format1 import format1_hash
from wavestore.store import open_store

# Their inputs pass through an FFT or an eigensolver, whose last bits differ between processors.
ESTIMATED = {"joint-records", "joint-repaired", "spectrum-of-series", "example-joint"}


def test_a_recipe_gives_what_the_release_gave(name, released, pins, tmp_path, monkeypatch):
    if not name.startswith("example"):  # Drawing a report takes longer than all the rest.
        monkeypatch.setattr("wavestore.report.ensemble_page", lambda *_: "")
    write_reported_store(released / f"recipes/{name}.yaml", tmp_path / "store")
    found, pinned = pins_of(tmp_path / "store"), pins[name]

    if name not in ESTIMATED:
        assert format1_hash(open_store(tmp_path / "store").ensemble) == pinned["recipe_hash"]
    assert found["layout"] == pinned["layout"]
    assert set(found["curves"]) >= set(pinned["curves"])

    assert found["variables"].keys() == pinned["variables"].keys()
    for variable, old in pinned["variables"].items():
        new, step = found["variables"][variable], pinned["layout"]["steps"].get(variable, 0)
        assert new["std"] == pytest.approx(old["std"], rel=1e-4)
        np.testing.assert_allclose(new["values"], old["values"], 0, 1e-4 * old["std"] + step)

    checks = {check["name"]: check for check in found["checks"]}
    for old in pinned["checks"]:
        new = checks[old["name"]]
        assert new["status"] == old["status"], old["name"]
        # A row shows one of its check's many statistics, and a release may choose another.
        if old["value"] and new["value"] == pytest.approx(old["value"], rel=1e-3):
            assert new["strain"] == pytest.approx(old["strain"], abs=0.02), old["name"]
    assert checks["exact"]["status"] == checks["recipe"]["status"] == "passed"
