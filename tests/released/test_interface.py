"""A program written against a release keeps working in every later release."""

import json
import pkgutil
from pathlib import Path

import pytest

from tests.released.interface import interface

RELEASED = json.loads(Path(__file__).with_name("interface-1.json").read_text())


@pytest.fixture(scope="module")
def current():
    return interface()


@pytest.mark.parametrize("item", RELEASED)
def test_arguments_flags_and_keys_remain(item, current):
    # What was required may gain a default, which breaks no caller.
    without_defaults = {each.partition("=")[0] for each in current[item]}
    assert set(RELEASED[item]) <= set(current[item]) | without_defaults
    positional = [each for each in RELEASED[item] if each.startswith("positional")]
    assert current[item][: len(positional)] == positional


@pytest.mark.parametrize(
    ("path", "title"),
    [
        ("waveflows.flows:produce", "wavetasks-produce"),
        ("waveflows.flows:validate", "wavetasks-validate"),
        ("waveflows.schedules:scheduled", "wavetasks-scheduled"),
    ],
)
def test_deployments_still_find_their_flows(path, title):
    assert pkgutil.resolve_name(path).name == title
