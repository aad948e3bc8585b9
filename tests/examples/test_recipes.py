"""Every example recipe, made smaller, is made and validated."""

import pytest

from tests.support import ROOT, made
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.validation.judgement import validate_arrays

RECIPES = [*sorted(ROOT.glob("examples/*.yaml")), ROOT / "examples/pile/sea.yaml"]


@pytest.mark.parametrize("path", RECIPES, ids=lambda path: path.stem)
@pytest.mark.slow
def test_an_example_passes_validation(path):
    smaller = ["members=2", *["cases.sample.count=20"] * (path.stem == "bulk")]
    smaller += ["time.duration=1800"] * (path.stem in ("monopile", "roll"))
    smaller += ["time.duration=200"] * (path.stem == "rogue")
    assert validate_arrays(*made(load_recipe(path, smaller))).failed == []
