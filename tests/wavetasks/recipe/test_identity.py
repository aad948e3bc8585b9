"""The hash by which a store knows its recipe."""

import pytest

from tests.support import recipe, saved
from wavetasks import Recipe
from wavetasks.readers.loading import load_ensemble
from wavetasks.recipe.identity import portable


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
    assert plain[:16] == "c8658413de234663"
