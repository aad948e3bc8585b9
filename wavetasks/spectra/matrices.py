"""The covariance matrix of all sites or channels in each cell of frequency."""

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.ensemble.model import Case
from wavetasks.numerics.geometry import Sites
from wavetasks.numerics.indexing import spans
from wavetasks.spectra.coherence import harmonic_order, heading_weights
from wavetasks.spectra.lattice import Lattice, direction_moments


def cell_matrices(case: Case, sites: Sites, cells: Lattice) -> Complexes:
    """E[c_i conj c_j] / 2 as (cell, site, site), for sites Re c exp(-i omega t)."""
    if case.joint:
        return case.joint.integrals(cells.edges)
    x, y = sites.column_x - sites.column_x[0], sites.column_y - sites.column_y[0]
    parts = []
    for part in map(cells.part, spans(cells.indices, 64)):
        k = case.sea.wavenumber(part.freq)[:, None, None]
        order = harmonic_order(float(k.max()) * sites.extent)
        heading, weights = heading_weights(direction_moments(case.sea, part, order))
        weights = weights * case.sea.energy(part.edges).sum(axis=0)[:, None]
        patterns = np.exp(1j * k * (np.outer(x, np.cos(heading)) + np.outer(y, np.sin(heading))))
        parts.append((patterns * weights[:, None]) @ patterns.conj().swapaxes(1, 2))
    return np.concatenate(parts)


def site_variances(case: Case, sites: Sites) -> Floats:
    """Within the band."""
    if case.joint:
        return case.joint.variance * case.joint.share_within(*case.lattice.band)
    return np.full(sites.count, case.variance)
