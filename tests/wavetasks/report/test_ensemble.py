"""The report on an ensemble of many cases."""

import pytest

from tests.support import failed, made, recipe
from wavetasks.report.ensemble import ensemble_page
from wavetasks.validation.judgement import validate_arrays


def test_a_page_lists_every_check_and_keeps_the_name_as_text():
    ensemble, fields = made(recipe(name="<b>storm", points=[(0, 0)], members=1, duration=8))
    verdict = validate_arrays(ensemble, fields)
    page = ensemble_page(ensemble, verdict)
    assert [check.name for check in verdict.checks if check.name not in page] == []
    assert "<b>storm" not in page and "&lt;b&gt;storm" in page


@pytest.mark.slow
def test_one_wrong_case_is_named_and_the_report_stays_short(many_cases):
    ensemble, fields = many_cases
    elevation = fields["elevation"].copy()
    elevation[123] *= 3
    verdict = validate_arrays(ensemble, {"elevation": elevation})
    assert "every record" in failed(verdict)
    assert all(check.detail.startswith("case 123") for check in verdict.failed[:2])
    page = ensemble_page(ensemble, verdict)
    assert "of which 1 failed" in page
    assert page.count("<img") <= 22
