"""What the high-order spectral method refuses or warns of, and whether its remedies would do."""

import re

import pytest

from tests.support import evolving, grid, recipe
from wavetasks.errors import InputError
from wavetasks.planning.plan import make_plan
from wavetasks.readers.loading import load_ensemble

HS = "sea.systems.0.spectrum.hs"


def warnings_of(content):
    return " ".join(make_plan(load_ensemble(content)).warnings)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (recipe(method="hos", points=[(0, 0)]), "periodic domain"),
        (recipe(fields=["surface_potential"]), "only the method hos"),
        (evolving(order=2), "method.order"),
        (evolving(fields=["u"]), "surface alone"),
        (evolving(**{"sea.current": {"speed": 1, "to_direction": 90}}), "still water"),
        (evolving(spectrum={"kind": "regular", "height": 1, "period": 9}), "from a spectrum"),
        (evolving(condition={"crest": {"height": 5, "time": 9}}), "exchange energy"),
        (evolving(grid=grid(1, 1)), "no room for a wave"),
        (evolving(from_direction=250), "only long crests"),
        (evolving(grid=grid(16, 1, 10)), "too small"),
        (evolving(grid=grid(64, 1, 40)), "too coarse"),
        (evolving(grid=grid(2048, 1, 1)), "too fine"),
        (evolving(**{HS: 11}), "too steep"),
        (evolving(depth=3, **{HS: 2}), "too shallow"),
        (evolving(grid=grid(2048, 2048, 10, 10)), "smaller domain"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_it_is_refused_with_the_reason(content, message):
    with pytest.raises(InputError, match=message):
        make_plan(load_ensemble(content))


@pytest.mark.parametrize(
    ("changes", "warning", "key", "remedy"),
    [
        ({"grid.nx": 64}, "too small", "grid.nx", r"nx: (\d+) would do"),
        ({"grid.dx": 18}, "too coarse", "grid.dx", r"dx: ([\d.]+) would do"),
        ({"grid.dx": 3, "grid.nx": 512}, "too fine", "grid.dx", r"dx: ([\d.]+) would do"),
        ({HS: 7}, "is steep", HS, r"Hs of ([\d.]+) m or less"),
        (
            {"method": {"kind": "hos", "ramp": 9}},
            "false free",
            "method.ramp",
            r"of ([\d.]+) s would",
        ),
    ],
)
def test_the_number_that_a_warning_gives_would_do(changes, warning, key, remedy):
    text = warnings_of(evolving(**changes))
    assert warning in text
    number = float(re.search(remedy, text)[1])
    mended = changes | {key: int(number) if number.is_integer() else number}
    assert warning not in warnings_of(evolving(**mended))
