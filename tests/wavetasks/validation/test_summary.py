"""What the summary says: targets and ranges, weak checks, and tests pooled over cases."""

import pytest

from tests.support import failed, made, recipe
from wavetasks.validation.judgement import validate_arrays
from wavetasks.validation.limits import Outcome
from wavetasks.validation.summary import summary_row


def rows(content):
    return {check.name: summary_row(check) for check in validate_arrays(*made(content)).checks}


def test_a_row_has_the_measured_value_its_target_and_the_allowed_range():
    summary = rows(recipe(members=8, duration=3600))
    assert {row.result for row in summary.values()} == {"passed"}
    hs = summary["hs"]
    low, high = map(float, hs.allowed.removesuffix(" m").split(" to "))
    assert hs.target == "3.99 m"
    assert 3.7 < low < float(hs.measured.removesuffix(" m")) < high < 4.3
    assert "which way waves" in summary["direction"].what
    assert all(row.target for row in summary.values() if row.measured)


def test_limits_that_rule_out_nothing_are_no_plain_pass():
    ensemble, layers = made(recipe(members=1, duration=8))
    verdict = validate_arrays(ensemble, layers)
    results = {check.name: summary_row(check).result for check in verdict.checks}
    assert (results["hs"], results["kurtosis"], results["exact"]) == ("weak", "weak", "passed")
    assert verdict.passed
    # That is what weak means: this check cannot tell the sea from one a hundredth as high.
    assert "hs" not in failed(validate_arrays(ensemble, {"elevation": layers["elevation"] / 100}))


def test_a_skewness_whose_range_admits_a_linear_sea_is_weak():
    content = recipe(order=2, points=[(0, 0)], members=1, duration=1800)
    skewness = rows(content)["skewness"]
    assert float(skewness.allowed.split()[0]) < 0 < float(skewness.target)
    assert skewness.result == "weak"


def test_small_numbers_are_written_out_and_rounding_is_zero():
    row = summary_row(Outcome("exact", "passed", "", 5.66e-5, 1.6e-16, 0.0, 0.01, "%"))
    assert (row.measured, row.target, row.allowed) == ("0.0000566 %", "0 %", "0 to 0.01 %")


def test_many_cases_show_the_pooled_test_unless_one_of_them_fails():
    content = recipe(members=1, points=[(0, 0)], cases={"sweep": {"hs": [4] * 16}})
    hs = rows(content)["hs"]
    assert hs.what.startswith("mean of 16 cases")
    assert hs.target == "3.99 m"
    alone = rows(recipe(members=1, points=[(0, 0)]))["hs"]
    assert float(hs.allowed.split()[0]) > float(alone.allowed.split()[0]) + 0.5

    ensemble, layers = made(content)
    layers["elevation"][5] *= 3
    (check,) = [check for check in validate_arrays(ensemble, layers).failed if check.name == "hs"]
    assert check.detail.startswith("case 5, ")


@pytest.mark.slow
def test_many_members_of_few_waves_in_shallow_water_raise_no_alarm():
    """Nearly parallel pairs make the long waves, and few draws of directions miss their mean."""
    content = recipe(
        members=20_000,
        spectrum={"kind": "gaussian", "hs": 2, "tp": 14},
        spreading={"kind": "cos2s", "s": 50},
        order=2,
        depth=12,
        amplitudes="fixed",
        duration=1800,
        step=1,
        points=[(0, 0), (15.6, 9)],
        method={"kind": "plane-waves", "min_waves": 70},
    )
    assert validate_arrays(*made(content)).failed == []
