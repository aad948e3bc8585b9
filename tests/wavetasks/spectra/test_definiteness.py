"""Cross-spectral matrices that no process can have."""

import numpy as np
import pytest

import wavetasks
from tests.support import joint_recipe, simulate
from tests.wavetasks.recipes import spoilt_matrix
from wavetasks import InputError

FAULTS = {
    "channel_1 and channel_2 a coherence of 1.5": [[1, 1.5, 0], [1.5, 1, 0], [0, 0, 1]],
    "not Hermitian: for channel_2 and channel_3": [[1, 0, 0], [0, 1, 0.2j], [0, 0.2j, 1]],
    "indefinite .* channel_., channel_., channel_.": [
        [1, 0.9, 0.9],
        [0.9, 1, -0.9],
        [0.9, -0.9, 1],
    ],
    "negative density in channel channel_3": np.diag([1, 1, -1]),
}


@pytest.mark.parametrize("message", FAULTS)
def test_an_impossible_matrix_is_refused_and_repaired_only_on_request(message, tmp_path):
    content = joint_recipe(tmp_path, spoilt_matrix(FAULTS[message]))
    with pytest.raises(InputError, match=f"at 0.125 Hz .*{message}"):
        simulate(content)
    content["joint"]["repair"] = True
    with pytest.warns(UserWarning, match="repaired at 1 of 257 .* coherence by up to"):
        assert np.isfinite(wavetasks.simulate(content).series).all()
