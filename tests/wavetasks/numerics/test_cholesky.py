"""Cholesky factors, against the matrices that they came from and against closed forms."""

import numpy as np
import pytest

from wavetasks.methods.filters.taps import regression_of
from wavetasks.numerics.cholesky import ordered_factors, pivoted_cholesky


def test_pivoted_cholesky_rebuilds_a_singular_matrix_from_few_columns():
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=(200, 40)) + 1j * rng.normal(size=(200, 40))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    matrix, asked = vectors @ vectors.conj().T, []
    rows = pivoted_cholesky(lambda j: asked.append(j) or matrix[:, j], np.ones(200))
    assert len(rows) == len(asked) == 40
    np.testing.assert_allclose(rows.T @ rows.conj(), matrix, atol=1e-10)


def random_matrix(size):
    rng = np.random.default_rng(size)
    root = rng.normal(size=(size, size + 2)) + 1j * rng.normal(size=(size, size + 2))
    return root @ root.conj().T


def test_yu_for_two_channels():
    s = random_matrix(2)
    g = ordered_factors(s[None])
    residual = np.sqrt(s[1, 1] - abs(s[1, 0]) ** 2 / s[0, 0])
    np.testing.assert_allclose(g[0], [[s[0, 0] ** 0.5, 0], [s[1, 0] / s[0, 0] ** 0.5, residual]])
    np.testing.assert_allclose(regression_of(g)[0, 1], [s[1, 0] / s[0, 0], residual])


@pytest.mark.parametrize("size", [3, 5])
def test_yu_for_more_channels_by_determinants(size):
    s = random_matrix(size)
    g = ordered_factors(s[None])

    def minor(rows, columns):
        return np.linalg.det(s[np.ix_(rows, columns)]) if rows else 1

    for m, i in zip(*np.tril_indices(size), strict=True):
        before, upto = list(range(i)), list(range(i + 1))
        truth = minor([*before, m], upto) / np.sqrt(minor(before, before) * minor(upto, upto))
        assert g[0, m, i] == pytest.approx(truth, abs=1e-7)
        earlier = list(range(m))
        cramer = minor([m if each == i else each for each in earlier], earlier)
        truth = cramer / minor(earlier, earlier) if i < m else truth
        assert regression_of(g)[0, m, i] == pytest.approx(truth, abs=1e-7)
