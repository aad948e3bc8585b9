"""Recipes as people write them, and the messages for bad ones."""

import re

import pytest

from wavetasks import InputError
from wavetasks.readers.recipe_file import load_recipe

TEXT = """\
name: storm
members: 10
sea:
  depth: 30
  systems:
    - spectrum: {kind: jonswap, hs: 4, tp: 10}
time: {duration: 1000, step: 0.5}
grid: {nx: 4, ny: 4, dx: 4, dy: 4}
"""


def load_text(tmp_path, content, settings=()):
    path = tmp_path / "r.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_recipe(path, settings)


@pytest.mark.parametrize(
    "variant",
    [
        pytest.param(
            TEXT.replace("1000", "1e3").replace("members: 10", "members: 1e1"), id="exponents"
        ),
        pytest.param(TEXT.replace("members: 10", "members: 010"), id="leading zero"),
        pytest.param(TEXT.replace("jonswap", "JONSWAP"), id="upper case"),
        pytest.param(TEXT.replace("\n", "\r\n").encode("utf-8-sig"), id="BOM and CRLF"),
        pytest.param(TEXT.encode("utf-16"), id="utf-16"),
    ],
)
def test_a_recipe_as_people_save_it_reads_the_same(tmp_path, variant):
    assert load_text(tmp_path, variant) == load_text(tmp_path, TEXT)


BOMB = "a0: &a0 [1, 1, 1, 1]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        pytest.param(
            TEXT.replace("depth", "dept"),
            "line 4: sea.dept: unknown key. Did you mean 'depth'?",
            id="misspelt key",
        ),
        pytest.param(
            TEXT.replace("hs: 4", "hs: -4"),
            "line 6: sea.systems.0.spectrum.hs: should be greater",
            id="negative height",
        ),
        pytest.param(TEXT.replace("hs: 4", "hs: .nan"), "spectrum.hs", id="NaN"),
        pytest.param(
            TEXT.replace("hs: 4", "hs: 4, tz: 7"),
            "exactly one of tp, tz, te and t1",
            id="two periods",
        ),
        pytest.param(
            TEXT.replace("jonswap", "jonswop"), "Did you mean 'jonswap'?", id="misspelt kind"
        ),
        pytest.param(
            TEXT.replace("30", "0"), "positive number of metres, or 'deep'", id="zero depth"
        ),
        pytest.param(
            TEXT + "members: 3\n", "line 9: the key 'members' is given twice", id="repeated key"
        ),
        pytest.param(
            TEXT + "points: [{name: a, x: 0, y: 0}]\n",
            "either 'grid' or 'points'",
            id="grid and points",
        ),
        pytest.param(
            TEXT.replace("time: {", "time: ["), "line 7: not valid YAML", id="broken YAML"
        ),
        pytest.param(
            TEXT + "seed: !!python/name:os.getcwd\n", "has no meaning here", id="Python tag"
        ),
        pytest.param("", "not a recipe", id="empty"),
        pytest.param(BOMB, "too large or too deep", id="nested aliases"),
        pytest.param(b"\x89PNG\0\0\xff", "a binary file", id="binary"),
    ],
)
def test_a_bad_recipe_names_the_place_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_text(tmp_path, text)


def test_settings_change_keys_and_are_blamed_for_their_own_faults(tmp_path):
    changed = load_text(tmp_path, TEXT, ["sea.systems.0.spectrum.hs=2", "sea.band=[0.05, 0.3]"])
    assert (changed.sea.systems[0].spectrum.hs, changed.sea.band) == (2, (0.05, 0.3))
    for setting in ("members=0", "members", "sea.systems.3.spreading=cos2s"):
        with pytest.raises(InputError, match=r"^--set"):
            load_text(tmp_path, TEXT, [setting])
