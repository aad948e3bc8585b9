"""Points from a table."""

import pytest

from tests.saving import read_with_warnings
from tests.support import recipe, saved
from wavetasks import InputError
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.readers.sections.points import read_points


def test_points_from_a_table_are_those_of_a_list(tmp_path):
    listed = recipe(points=[(1.5, 2, -3), (40, -5, 0)])
    (tmp_path / "p.csv").write_text("Layout\nName;Y (cm);X [m];z\np0;200;1,5;-3\np1;-500;40;0\n")
    from_table = saved({**listed, "points": "p.csv"}, tmp_path)
    assert load_ensemble(from_table).fingerprint == load_ensemble(listed).fingerprint


@pytest.mark.parametrize(
    ("text", "message"),
    [
        pytest.param("name,x\na,1\n", "no column 'y'", id="no y"),
        pytest.param(
            "name,x,y\na,1,2\na,3,4\n", "line 3: the name 'a' occurs twice", id="repeated name"
        ),
        pytest.param(
            "name,x,y,depth\na,1,2,5\n", "column 'depth' has no meaning", id="unknown column"
        ),
    ],
)
def test_bad_points_are_refused(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load_recipe(saved({**recipe(points=[(0, 0)]), "points": "p.csv"}, tmp_path))


def test_a_table_gives_speed_and_heading_and_reports_the_rest(tmp_path):
    text = ",name,x,y,z,speed (kn),heading,mass\n0,ship,0,0,0,10,270,5\n1,pile,1,2,-3,,,6\n"
    (tmp_path / "p.csv").write_text(text)
    (ship, pile), warnings = read_with_warnings(read_points, tmp_path / "p.csv")
    assert (ship["speed"], ship["heading"]) == (pytest.approx(5.144444), 270)
    assert pile == {"name": "pile", "x": 1, "y": 2, "z": -3}
    assert warnings == "p.csv: not used: mass."
