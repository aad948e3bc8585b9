"""Fractiles, tails and level counts: their values, and how often their limits hold the truth."""

import numpy as np
import pytest
from scipy import optimize, stats

from wavetasks.estimators.fractiles import fewest_for_limits, fractile, mean_time
from wavetasks.estimators.levels import level_sums
from wavetasks.estimators.tails import fit_tail, return_level


def assert_covers(hits, *, at_most=1.0):
    error = 3.3 * (0.95 * 0.05 / len(hits)) ** 0.5
    assert 0.95 - error < np.mean(hits) < at_most + error


@pytest.mark.parametrize(
    "law", [stats.gumbel_r(), stats.uniform(), stats.pareto(2)], ids=lambda frozen: frozen.dist.name
)
@pytest.mark.parametrize(("members", "probability"), [(8, 0.5), (40, 0.9), (100, 0.5), (400, 0.99)])
def test_the_limits_of_a_fractile_hold_for_any_distribution(law, members, probability):
    found = [fractile(each, probability) for each in law.rvs((1000, members), random_state=0)]
    assert_covers([each.lower <= law.ppf(probability) <= each.upper for each in found])
    assert np.mean([each.value < law.ppf(probability) for each in found]) == pytest.approx(
        0.5, abs=0.06
    )


def test_the_ranks_are_those_of_the_published_tables():
    assert fractile(np.arange(1, 101), 0.5) == (50.5, 40, 61)
    assert fractile(np.arange(1, 21), 0.5)[1:] == (6, 15)


def test_too_few_members_give_no_limit():
    assert fewest_for_limits(0.9) == 36
    assert fractile(np.arange(36), 0.9).upper == 35 and fractile(np.arange(35), 0.9).upper is None
    assert fractile(np.arange(9), 0.9).value is None


def test_the_mean_time_has_the_poisson_limits():
    assert mean_time(0, 100) == (None, pytest.approx(100 / 3.689, rel=1e-3), None)
    assert mean_time(10, 100) == pytest.approx((10, 100 / 18.39, 100 / 4.795), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [1, 2])
@pytest.mark.parametrize("members", [10, 100])
def test_the_limits_of_a_long_term_value_hold_the_truth(shape, members):
    scales, weights = np.array([1, 1.3, 1.6, 1.9]), np.array([2e-2, 1e-3, 4e-5, 1e-6])
    peaks, records, draw = 1000, 292_200, np.random.default_rng(0)

    def excess(x):
        return records * weights @ (peaks * np.exp(-(((x - 5) / scales) ** shape))) - 1

    truth, found = optimize.brentq(excess, 5, 100), []
    for _ in range(200):
        maxima = 5 + scales * (np.log(peaks) + draw.gumbel(size=(members, 4))) ** (1 / shape)
        found.append(
            return_level([fit_tail(each, 5, peaks) for each in maxima.T], weights, records)[0]
        )
    assert_covers([each.lower < truth < each.upper for each in found])


def test_level_sums_of_any_ranges_merge_to_a_plain_count():
    series = np.random.default_rng(0).normal(size=(4, 500)).astype("f4")
    series *= np.float32([[1], [0], [20], [1e-3]])
    parts = [level_sums(record[None]) for record in series]
    for total in (
        parts[0] + parts[1] + parts[2] + parts[3],
        parts[3] + (parts[2] + parts[0]) + parts[1],
    ):
        levels = total.levels[:, None, None]
        crossings = ((series[:, :-1] < levels) & (series[:, 1:] >= levels)).sum(axis=(1, 2))
        visits = ((series >= levels) & (series < levels + total.spacing)).sum(axis=(1, 2))
        assert (total.crossings == crossings).all() and (total.visits == visits).all()
        assert total.std == pytest.approx(series.std()) and total.moments[0] == 4 * 499
