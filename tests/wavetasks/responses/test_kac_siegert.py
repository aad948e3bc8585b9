"""The distribution of a second-order response."""

import numpy as np
import pytest
from scipy import stats

from tests.wavetasks.response_tables import table, with_responses
from wavetasks.methods.registry import method_of
from wavetasks.readers.loading import load_ensemble
from wavetasks.responses.kac_siegert import kac_siegert


def test_kac_siegert_gives_the_chi_square_of_a_squared_sea(tmp_path):
    f1, f2 = np.meshgrid([0, 0.5], [0, 0.5])
    path = table(tmp_path, "f1,f2,sum,difference", f1, f2, 0.5, 0.5)
    ensemble = load_ensemble(with_responses({"name": "square", "kind": "qtf", "path": path}))
    case = ensemble.cases[0]
    response = ensemble.variables["square"].response(case, ensemble.sites.course(0))
    (waves,) = method_of(ensemble).delivers(ensemble).waves(case, range(1), ensemble.condition)
    law = kac_siegert(response, waves, case.energy)
    found = [law.cumulant(order) / case.variance**order for order in range(1, 5)]
    np.testing.assert_allclose(found, [1, 2, 8, 48])
    truth = stats.norm.expect(lambda z: np.cos(0.3 * case.variance * (z * z - 1)))
    assert law.characteristic(np.array([0.3])).real == pytest.approx(truth)
