"""Recipe files in any encoding, and damaged ones."""

import numpy as np
import pytest
import yaml

from tests.saving import ENCODINGS, damaged_at_random
from tests.support import recipe
from wavetasks import InputError
from wavetasks.readers.loading import load_ensemble
from wavetasks.readers.recipe_file import load_recipe


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_recipe_in_any_encoding_and_spelling(tmp_path, encoding):
    text = "# from 240°\n" + yaml.safe_dump(recipe(duration=1000))
    text = text.replace("1000", "1e3").replace("jonswap", "JONSWAP").replace("\n", "\r\n")
    (tmp_path / "r.yaml").write_bytes(text.encode(encoding))
    assert (
        load_ensemble(tmp_path / "r.yaml").fingerprint
        == load_ensemble(recipe(duration=1000)).fingerprint
    )


def test_a_name_in_a_legacy_recipe_is_not_guessed_silently(tmp_path):
    text = yaml.safe_dump(recipe(name="Sørlige"), allow_unicode=True)
    (tmp_path / "r.yaml").write_bytes(text.encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert load_recipe(tmp_path / "r.yaml").name == "Sørlige"


def test_a_damaged_recipe_gives_a_recipe_or_a_message(tmp_path):
    rng, content, refused = np.random.default_rng(2), yaml.safe_dump(recipe()).encode(), 0
    for _ in range(300):
        (tmp_path / "r.yaml").write_bytes(damaged_at_random(content, rng))
        try:
            load_recipe(tmp_path / "r.yaml")
        except InputError as error:
            refused += 1
            assert "r.yaml" in str(error)
    assert refused > 150
