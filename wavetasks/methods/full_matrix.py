"""The size of factors that hold a whole matrix at each frequency, as harmonics and filters do."""

from wavetasks.ensemble.model import Ensemble
from wavetasks.errors import InputError
from wavetasks.methods.model import check_matrix_size
from wavetasks.spectra.case import Case

MAX_SITES = 64
_MAX_BYTES = 2**29


def full_matrix_bytes(ensemble: Ensemble, case: Case) -> int:
    """Return the size of a complex64 matrix over all sites at each frequency of a case."""
    return 8 * len(case.lattice.indices) * ensemble.sites.count**2


def check_full_matrix(ensemble: Ensemble, case: Case, most_sites: int = MAX_SITES) -> None:
    """Raise InputError if those matrices would be too large."""
    check_matrix_size(ensemble, case, most_sites)
    if full_matrix_bytes(ensemble, case) > _MAX_BYTES:
        kind = ensemble.recipe.method.kind
        raise InputError(f"method: the factors of {kind} would not fit. Lower method.components.")
