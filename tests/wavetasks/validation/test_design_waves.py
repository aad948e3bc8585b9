"""The validation of conditioned members."""

import pytest

from tests.support import failed, grid, made, recipe
from tests.wavetasks.recipes import CREST, FEW_WAVES
from wavetasks.validation.judgement import validate_arrays


@pytest.mark.parametrize("change", [{"duration": 900}, {"duration": 42}, {"order": 2}], ids=str)
def test_validation_allows_for_the_crest_and_misses_it_when_absent(change):
    keys = {"members": 8, "method": FEW_WAVES, **change}
    ensemble, fields = made(recipe(condition=CREST, **keys))
    verdict = validate_arrays(ensemble, fields)
    assert verdict.failed == []
    assert next(c for c in verdict.checks if c.name == "condition").status == "passed"
    assert {"condition", "fields"} <= failed(validate_arrays(ensemble, made(recipe(**keys))[1]))


def test_validation_reads_the_gauges_from_the_store(gauged_sea):
    content = recipe(condition={"measured": gauged_sea[1]}, grid=grid(2, 2, 20, 20), members=4)
    ensemble, fields = made(content)
    assert validate_arrays(ensemble, fields).failed == []
    assert "condition" in failed(
        validate_arrays(ensemble, {"elevation": 1.2 * fields["elevation"]})
    )
