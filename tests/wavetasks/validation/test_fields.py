"""The validation of kinematics and slopes."""

import pytest

import wavestore
from tests.support import failed, grid, made, recipe, simulate, write_store
from tests.wavetasks.recipes import KINEMATICS
from wavetasks.validation.judgement import validate_arrays


@pytest.mark.parametrize(
    "change",
    [pytest.param({"order": 2}, marks=pytest.mark.slow), {"sea.stretching": "wheeler"}],
    ids=str,
)
def test_a_store_holds_every_field_and_validation_checks_each(change, tmp_path):
    content = recipe(fields=KINEMATICS, grid=grid(3, 2) | {"z": [-0.5, -9]}, **change)
    write_store(content, tmp_path / "s")
    stored = wavestore.open(tmp_path / "s")
    assert stored.u.dims == ("case", "member", "time", "z", "y", "x")
    assert stored.load().equals(simulate(content))
    ensemble, fields = made(content)
    for key in ("v[1]", "pressure[0]", "slope_x", "wet[0]"):
        assert failed(validate_arrays(ensemble, fields | {key: 1.01 * fields[key]})) >= {
            "exact",
            "fields",
        }
