"""The statistics of bound waves."""

import pytest

from tests.support import recipe
from wavetasks.readers.loading import load_ensemble
from wavetasks.validation.theory.elevation import target_of


def test_the_moments_of_a_known_sea():
    """Long-crested JONSWAP with Tp 10 s in 30 m, and with Hs 4 m between 0.05 and 0.3 Hz."""
    keys = {"order": 2, "spreading": None, "band": [0.05, 0.3], "points": [(0, 0)]}
    hs = 4 / load_ensemble(recipe(**keys)).cases[0].variance ** 0.5
    ensemble = load_ensemble(recipe(spectrum={"kind": "jonswap", "hs": hs, "tp": 10}, **keys))
    theory = target_of(ensemble, ensemble.cases[0]).bound_theory
    assert theory.spectra.sum(axis=1).mean() == pytest.approx(0.0112, abs=1e-4)
    assert theory.third + theory.estimated_parts[0] == pytest.approx(0.129, abs=1e-3)
    assert theory.third == pytest.approx(0.126, abs=1e-3)
