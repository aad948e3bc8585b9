"""The kernels that sum bound waves, against a double sum over all pairs."""

import numpy as np
import pytest

import wavetasks
from tests.support import grid, made, recipe
from tests.wavetasks.recipes import G
from wavetasks.kernels.choice import choose_kernel
from wavetasks.methods.registry import factors_on_demand, realize
from wavetasks.numerics.indexing import Region, as_slice
from wavetasks.planning.layout import lay_out


def double_sum(content, time, x, y):
    """Sharma and Dean's bound waves, pair by pair, at one place."""
    waves, sea = wavetasks.components(content), content["sea"]
    waves = waves.isel(component=waves.omega.values <= 2 * np.pi * sea["cutoff"] * (1 + 1e-9))
    omega, kx, ky, a, phase = (waves[n].values for n in ("omega", "kx", "ky", "amplitude", "phase"))
    r, k2, dot = omega**2 / G, kx**2 + ky**2, np.outer(kx, kx) + np.outer(ky, ky)
    root, rr = np.sqrt(r), np.outer(r, r)
    c = a * np.exp(1j * (kx * x + ky * y + phase - np.outer(time, omega)))
    total = 0
    for s in (1, -1):
        both = root[:, None] + s * root
        k = np.hypot(kx[:, None] + s * kx, ky[:, None] + s * ky)
        mixed = np.outer(k2 - r**2, root) + s * np.outer(root, k2 - r**2)
        with np.errstate(invalid="ignore"):
            d = both * mixed + 2 * both**2 * (dot - s * rr)
            d /= both**2 - k * np.tanh(k * sea["depth"])
        kernel = np.nan_to_num((d - (dot - s * rr)) / np.sqrt(rr) + r[:, None] + r) / 4
        total += ((c @ kernel) * (c if s == 1 else c.conj())).sum(axis=1).real
    return total


SHAPES = {
    "at sites": {"points": [(0, 0), (3000, -700)]},
    "on patches": {"grid": grid(40, 33, 5, 7)},
    "as frames": {"grid": grid(300, 70, 5, 7), "duration": 1.5},
}


@pytest.mark.parametrize("spreading", [None, {"kind": "cos2s", "s": 2}], ids=["long", "short"])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_kernel_matches_the_double_sum(shape, spreading):
    method = {"kind": "plane-waves", "min_waves": 300}
    keys = {"members": 1, "spreading": spreading, "cutoff": 0.3, "method": method, **SHAPES[shape]}
    content = recipe(order=2, fields=["elevation_linear"], **keys)
    ensemble, fields = made(content)
    case = ensemble.cases[0]
    assert choose_kernel(case, ensemble.sampling).bound == shape
    np.testing.assert_array_equal(fields["elevation_linear"], made(recipe(**keys))[1]["elevation"])
    bound = (fields["elevation"] - fields["elevation_linear"])[0, 0]
    for row, column in ((0, 0), (-1, -1), (bound.shape[1] // 2, 1)):
        x, y = ensemble.sites.position(row, column)
        truth = double_sum(content, np.arange(len(bound)) * 0.5, x, y)
        assert np.abs(bound[:, row, column] - truth).max() < 1e-4 * case.variance**0.5


@pytest.mark.parametrize("shape", SHAPES)
def test_chunks_do_not_change_a_bit(shape):
    method = {"kind": "plane-waves", "min_waves": 100}
    ensemble, fields = made(recipe(order=2, method=method, **SHAPES[shape]))
    part = Region(*(each[len(each) // 2 :] for each in ensemble.whole))
    ((_, values),) = realize(ensemble, part, factors_on_demand(ensemble, lay_out(ensemble).bands))
    np.testing.assert_array_equal(values, fields["elevation"][tuple(map(as_slice, part))])
