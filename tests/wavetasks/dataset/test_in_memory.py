"""The waves of one member as a Dataset."""

import pytest

import wavetasks
from tests.support import recipe
from tests.wavetasks.recipes import CHOLESKY


@pytest.mark.parametrize(
    ("arguments", "content", "message"),
    [
        pytest.param({"member": 2}, recipe(), "no member 2", id="member too high"),
        pytest.param({"case": -1}, recipe(), "no case -1", id="negative case"),
        pytest.param({}, CHOLESKY, "not a list of waves", id="cholesky"),
    ],
)
def test_components_refuses_what_is_not_there(arguments, content, message):
    with pytest.raises(wavetasks.InputError, match=message):
        wavetasks.components(content, **arguments)
