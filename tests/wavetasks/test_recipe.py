"""Reading recipes, refusing bad ones, and what a plan says."""

import re

import pytest

from tests.support import grid, recipe, saved
from wavetasks import InputError, Recipe
from wavetasks.planning.plan import make_plan, task_count
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.recipe.identity import portable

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
        TEXT.replace("1000", "1e3").replace("members: 10", "members: 1e1"),
        TEXT.replace("members: 10", "members: 010"),
        TEXT.replace("jonswap", "JONSWAP"),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.encode("utf-16"),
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
        (TEXT.replace("depth", "dept"), "line 4: sea.dept: unknown key. Did you mean 'depth'?"),
        (TEXT.replace("hs: 4", "hs: -4"), "line 6: sea.systems.0.spectrum.hs: should be greater"),
        (TEXT.replace("hs: 4", "hs: .nan"), "spectrum.hs"),
        (TEXT.replace("hs: 4", "hs: 4, tz: 7"), "exactly one of tp, tz, te and t1"),
        (TEXT.replace("jonswap", "jonswop"), "Did you mean 'jonswap'?"),
        (TEXT.replace("30", "0"), "positive number of metres, or 'deep'"),
        (TEXT + "members: 3\n", "line 9: the key 'members' is given twice"),
        (TEXT + "points: [{name: a, x: 0, y: 0}]\n", "either 'grid' or 'points'"),
        (TEXT.replace("time: {", "time: ["), "line 7: not valid YAML"),
        (TEXT + "seed: !!python/name:os.getcwd\n", "has no meaning here"),
        ("", "not a recipe"),
        (BOMB, "too large or too deep"),
        (b"\x89PNG\0\0\xff", "a binary file"),
    ],
    ids=range(13),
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


@pytest.mark.parametrize("depth", ["deep", 12.5, None])
def test_a_path_a_mapping_a_model_and_the_stored_form_are_one_ensemble(tmp_path, depth):
    content = recipe(depth=depth)
    model = Recipe.model_validate(content)
    sources = content, saved(content, tmp_path), model, portable(model)
    assert len({load_ensemble(source).fingerprint for source in sources}) == 1


def test_the_hash_ignores_defaults_and_validation_and_is_pinned():
    plain = load_ensemble(recipe()).fingerprint
    spelt_out = recipe(amplitudes="random", validation={"false_alarm_rate": 1e-6})
    assert (
        load_ensemble(spelt_out).fingerprint == plain != load_ensemble(recipe(seed=2)).fingerprint
    )
    assert plain[:16] == "92668b7279d711cf"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"band": [0.05, 1.2]}, "above the Nyquist frequency.*step of 0.41 s"),
        ({"step": 2}, "above the Nyquist frequency"),
        ({"band": [0.001, 0.01]}, "holds none of the energy"),
        ({"band": [0.3, 0.1]}, "low first"),
        ({"method": {"kind": "plane-waves", "repeat_period": 100}}, "would repeat itself"),
        ({"duration": 1e9}, "limit of 16,777,216 samples"),
        ({"members": 10**6, "grid": grid(60_000, 60_000)}, "the limits are 1 PB"),
        ({"method": "cholesky", "grid": grid(100, 100)}, "limited to 4,096 points"),
        ({"grid": grid(512, 512), "chunks": {"time": 1200, "y": 512, "x": 512}}, "smaller chunks"),
    ],
    ids=str,
)
def test_a_plan_refuses_what_cannot_be_made(changes, message):
    with pytest.raises(InputError, match=message):
        make_plan(load_ensemble(recipe(**changes)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"band": [0.05, 0.15]}, "leaves out 14.[0-9]% of the energy"),
        ({"spectrum": {"kind": "ittc", "hs": 1.5, "t1": 2}, "step": 0.1}, "Real seas break"),
        ({"depth": 5}, "0.80 of the depth"),
        ({"grid": grid(4, 4, 60, 60)}, "shorter than two grid steps"),
    ],
    ids=str,
)
def test_a_plan_warns_with_the_value(changes, message):
    assert make_plan(load_ensemble(recipe())).warnings == []
    assert re.search(message, " ".join(make_plan(load_ensemble(recipe(**changes))).warnings))


def test_tasks_stay_few_and_small_however_large_the_ensemble():
    small, large = (
        make_plan(load_ensemble(recipe(members=members, grid=grid(256, 256), duration=5400)))
        for members in (1, 1000)
    )
    assert small.task_memory == large.task_memory < 10**9
    assert task_count(large.layout.blocks, large.block_seconds, 2) <= 256
