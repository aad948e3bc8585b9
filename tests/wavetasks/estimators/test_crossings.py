"""Single waves between zero crossings."""

import numpy as np

from wavetasks.estimators.crossings import group_lengths, single_waves


def test_single_waves_of_a_stokes_wave_and_their_groups():
    angle = 2 * np.pi * np.arange(2000) * 0.37 / 9
    crest, height, period = single_waves(np.cos(angle) + 0.1 * np.cos(2 * angle), 0.37)
    np.testing.assert_allclose([crest, height], np.outer([1.1, 2], crest * 0 + 1), rtol=1e-3)
    np.testing.assert_allclose(period, 9, rtol=2e-3)
    assert group_lengths(np.array([2, 2, 0, 2, 0, 0, 2, 2, 2]), 1).tolist() == [2, 1, 3]
