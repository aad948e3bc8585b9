"""The validation of many cases."""

import pytest

from wavetasks.validation.judgement import validate_arrays


@pytest.mark.slow
def test_cases_of_one_member_are_pooled_so_that_a_small_error_shows(many_cases):
    ensemble, fields = many_cases
    assert validate_arrays(ensemble, fields).failed == []
    verdict = validate_arrays(ensemble, {"elevation": 1.05 * fields["elevation"]})
    assert "mean of 300 cases" in next(
        check.detail for check in verdict.failed if check.name == "hs"
    )
