"""Tables of restoring forces, as people write them."""

import numpy as np
import pytest

from wavetasks.errors import InputError
from wavetasks.readers.sections.restoring import read_restoring
from wavetasks.recipe.responses import Oscillator


def read(folder, text, **keys):
    (path := folder / "r.csv").write_text(text)
    keys = {"name": "x", "kind": "oscillator", "mass": 1, "damping": 1, "restoring": path} | keys
    return read_restoring(path, Oscillator(**keys))


@pytest.mark.parametrize(
    ("text", "keys", "x", "force"),
    [
        (
            "heel (deg),GZ (m)\n0,0\n30,0.5\n60,0.1",
            {},
            np.radians([-60, -30, 0, 30, 60]),
            [-0.1, -0.5, 0, 0.5, 0.1],
        ),
        (
            "GZ (cm);heel (deg)\n50;30\n10;60",
            {"units": "deg"},
            [-60, -30, 0, 30, 60],
            [-0.1, -0.5, 0, 0.5, 0.1],
        ),
        ("offset (m),force (kN)\n10,70\n0,0\n-5,-20", {}, [-5, 0, 10], [-2e4, 0, 7e4]),
    ],
)
def test_units_and_sides(tmp_path, text, keys, x, force):
    table = read(tmp_path, text, **keys)
    np.testing.assert_allclose([table.displacement, table.restoring], [x, force])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("offset (m),force (N)\n0,0\n1,-5\n2,-9", {}, "opposite sign"),
        ("offset (m),force (N)\n0,0\n1,5\n2,9", {"limit": 3}, "does not reach"),
        ("a,b,c\n0,0,7\n1.5,5,3\n2,9,1", {}, "Head them"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **keys)
