"""The maps of a report: their colour bars, and the bispectrum of a linear sea."""

from itertools import combinations

import numpy as np
import pytest

from tests.support import made, recipe
from wavetasks.report.bispectrum_panels import density, significance, standard_scores
from wavetasks.report.record_panels import surface
from wavetasks.validation.judgement import validate_arrays


def curves_of(**changes):
    verdict = validate_arrays(*made(recipe(points=[(0, 0)], duration=1800, **changes)))
    return {key.removeprefix("0/"): values for key, values in verdict.curves.items()}


@pytest.fixture(scope="module")
def second_order():
    return curves_of(order=2, members=8, spectrum={"kind": "jonswap", "hs": 6, "tp": 10})


def colour_bar_labels(figure):
    """Return the boxes of the tick labels that are drawn, as one list for each colour bar."""
    figure.draw_without_rendering()
    boxes = []
    for bar in (image.colorbar for axes in figure.axes for image in axes.images if image.colorbar):
        ticks = zip(
            [*bar.long_axis.get_majorticklocs(), *bar.long_axis.get_minorticklocs()],
            bar.long_axis.get_majorticklabels() + bar.long_axis.get_minorticklabels(),
            strict=True,
        )
        drawn = [label for at, label in ticks if bar.vmin <= at <= bar.vmax and label.get_text()]
        boxes.append([label.get_window_extent() for label in drawn])
    return boxes


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1e-9, 0.0103, 1, 9.7, 3e12])
def test_no_colour_bar_has_overlapping_labels(scale, second_order, figures):
    curves = second_order | {
        "triad_to_density": second_order["triad_to_density"] * scale,
        "surface": scale * np.random.default_rng(0).normal(size=(4, 15)),
        "surface_x": np.arange(15.0),
        "surface_y": np.arange(5.0, 13, 2),
    }
    assert len([*surface(curves), *significance(curves), *density(curves)]) == 3
    bars = [boxes for figure in figures for boxes in colour_bar_labels(figure)]
    assert len(bars) == 4
    for boxes in bars:
        assert len(boxes) >= 3
        assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


@pytest.mark.parametrize("members", [2, 32])
def test_a_linear_sea_is_unit_noise_and_gets_no_map_of_density(members):
    curves = curves_of(members=members)
    scores = standard_scores(curves)
    parts = np.array([scores.real, scores.imag])
    assert parts.std() == pytest.approx(1, abs=0.15)
    assert np.mean(np.abs(parts) > 3) < 0.015
    assert list(density(curves)) == []


def test_bound_waves_stand_out_in_the_real_part_alone(second_order):
    scores = standard_scores(second_order)
    assert np.mean(scores.real > 3) > 0.1
    assert np.mean(np.abs(scores.imag) > 3) < 0.02
