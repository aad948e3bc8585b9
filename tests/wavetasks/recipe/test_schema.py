"""The JSON Schema and the recipe's model accept the same files."""

import json

import pytest
import yaml
from jsonschema import Draft7Validator

from tests.support import ROOT
from wavetasks import InputError
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.recipe.checking import key_path, with_value
from wavetasks.recipe.schema import recipe_schema

SCHEMA = json.loads(json.dumps(recipe_schema()))
VALIDATOR = Draft7Validator(SCHEMA)
RECIPES = [*sorted(ROOT.glob("examples/*.yaml")), ROOT / "examples/pile/sea.yaml"]
BASE = """
sea: {systems: [{spectrum: {kind: jonswap, hs: 2, tp: 8}}]}
time: {duration: 60, step: 1}
points: [{name: a, x: 0, y: 0}]
"""


def changed(setting):
    key, _, value = setting.partition("=")
    return with_value(yaml.safe_load(BASE), key_path(key), yaml.safe_load(value))


def test_the_schema_is_valid_and_describes_every_key():
    Draft7Validator.check_schema(SCHEMA)
    for name, section in {"Recipe": SCHEMA, **SCHEMA["definitions"]}.items():
        for key, schema in section["properties"].items():
            assert schema["description"].endswith("."), (name, key)
    gamma = SCHEMA["definitions"]["Jonswap"]["properties"]["gamma"]
    number = gamma["anyOf"][0]
    assert (gamma["default"], number["minimum"], number["maximum"]) == (3.3, 1, 100)


@pytest.mark.parametrize("path", RECIPES, ids=lambda path: path.stem)
def test_every_example_is_accepted(path):
    VALIDATOR.validate(yaml.safe_load(path.read_text()))


@pytest.mark.parametrize(
    "setting",
    [
        "method=cholesky",
        "method=Plane_Waves",
        "method={kind: ARMA, ar: 4}",
        "points=points.csv",
        "points.0.name=7",
        "sea.depth=deep",
        "sea.depth=30",
        "sea.band=[0.05, 0.4]",
        "sea.cutoff=",
        "sea.systems.0.spectrum={kind: file, path: a.nc, record: '2019-02-06T00:40', site: 41010}",
        "sea.systems.0.spectrum={kind: file, path: a.nc, record: -1}",
        "members=1e3",
        "fields=elevation",
        "fields=[slope-x, Velocity]",
        "cases={sweep: {hs: 2, tp: [8, 9]}}",
        "cases={records: all}",
        "cases={records: true}",
        "output={chunks: frames, shards: 'yes'}",
        "responses=[{name: a, kind: rao, path: a.csv, dof: heave, frequency_as: rad/s}]",
    ],
)
def test_a_short_form_is_accepted_by_both(setting, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "points.csv").write_text("name,x,y\na,0,0\n")
    load_recipe(changed(setting))
    VALIDATOR.validate(changed(setting))


@pytest.mark.parametrize(
    "setting",
    [
        "member=3",
        "members=0",
        "members=2.5",
        "members=many",
        "time={duration: 60}",
        "method=fourier",
        "method={kind: cholesky, components: 3}",
        "points=[]",
        "sea.depth=shallow",
        "sea.depth=-30",
        "sea.band=[0.05]",
        "sea.systems.0.spectrum=jonswap",
        "sea.systems.0.spectrum.hs=-1",
        "sea.systems.0.spectrum={kind: pm, hs: 2, tp: 8, gamma: 2}",
        "sea.systems.0.spectrum={kind: file, path: a.nc, record: newest}",
        "fields=[height]",
        "output.chunks=rows",
        "output.shards=perhaps",
    ],
)
def test_a_mistake_is_refused_by_both(setting):
    with pytest.raises(InputError):
        load_recipe(changed(setting))
    assert not VALIDATOR.is_valid(changed(setting))
