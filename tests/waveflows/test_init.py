"""`wavetasks init` writes examples that work where they are put, from a checkout and a wheel."""

import json
import os
import subprocess
import sys
import zipfile

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from jsonschema import Draft7Validator

from tests.support import ROOT, files_of
from waveflows import starters
from waveflows.cli.main import main
from wavetasks.readers.loading import load_ensemble


def test_with_no_name_each_example_is_listed_with_its_question(capsys):
    assert main(["init"]) == 0
    lines = capsys.readouterr().out.partition("\n\n")[0].splitlines()
    names = {path.stem for path in ROOT.glob("examples/*.yaml")} | {"pile"}
    assert {line.split()[0] for line in lines} == names
    assert lines[0].startswith("storm") and all(line.endswith("?") for line in lines)


@pytest.mark.parametrize("name", starters.questions())
def test_a_written_example_is_the_same_ensemble_and_names_its_schema(name, tmp_path):
    assert main(["init", name, str(tmp_path / "new")]) == 0
    recipe = tmp_path / "new" / f"{name}.yaml"
    original = ROOT / "examples" / ("pile/sea.yaml" if name == "pile" else recipe.name)
    assert load_ensemble(recipe).fingerprint == load_ensemble(original).fingerprint
    text = recipe.read_text()
    schema = text.splitlines()[0].removeprefix("# yaml-language-server: $schema=")
    Draft7Validator(json.loads((recipe.parent / schema).read_text())).validate(yaml.safe_load(text))
    assert (recipe.parent / "morison.py").exists() == (name == "pile")


@pytest.mark.parametrize("edited", ["joint.yaml", "data/gauges.csv", "recipe.schema.json"])
def test_a_file_in_the_way_stops_everything(edited, tmp_path, capsys):
    (tmp_path / "data").mkdir()
    (tmp_path / edited).write_text("mine")
    assert main(["init", "joint", str(tmp_path)]) == 2
    assert "exists, so nothing was written" in capsys.readouterr().err
    assert list(files_of(tmp_path).values()) == [b"mine"]


def test_examples_share_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [main(["init", name]) for name in ("joint", "design-gauges", "joint")] == [0, 0, 2]
    assert len(files_of(tmp_path)) == 4


def test_a_wrong_name_or_folder_gets_a_remedy(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["init", "strom", str(tmp_path)]) == 2
    assert "Did you mean 'storm'" in capsys.readouterr().err
    assert main(["init", "storm", str(tmp_path / "file")]) == 2
    assert "Name another folder" in capsys.readouterr().err


@pytest.mark.slow
def test_the_wheel_holds_the_examples(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    program = "import waveflows.cli.main as m; print(m.__file__); m.main(['init', 'buoy', 'new'])"
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=env)
    assert printed.decode().startswith(str(tmp_path / "site"))
    assert len(list(tmp_path.glob("new/data/synth?2026.txt"))) == 5
