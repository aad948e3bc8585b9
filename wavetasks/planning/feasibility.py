"""Refusals that rest on the spectrum, and so cannot be made from the recipe's keys alone."""

from dataclasses import replace

import numpy as np

from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.errors import InputError
from wavetasks.recipe.fields import FIELDS
from wavetasks.responses.volterra import response_of
from wavetasks.text import rounded_down

MAX_PAIRED_WAVES = 50_000
MAX_PHASE = 2000  # k times the distance across the sites of a matrix
_MAX_ALIASED = 1e-3  # of the energy that a moving point meets
_MAX_SURPRISE = 4.0
_TAKEN = [
    "wet",
    "case",
    "member",
    "time",
    "x",
    "y",
    "z",
    "point",
    "speed",
    "heading",
    "hs",
    "tp",
    "from_direction",
]
_TAKEN += ["target", "factors", "ledger", "validation"]
# The most sites or channels of each method that factors a matrix.
MAX_SITES = {
    "cholesky": 4096,
    "regression": 16,
    **dict.fromkeys(["harmonics", "equal-energy", "equal-frequency", "filter", "arma"], 64),
}


def check_feasible(ensemble: Ensemble) -> None:
    _check_names(ensemble)
    for case in ensemble.cases if ensemble.recipe.moving else ensemble.extreme_cases:
        try:
            _check_case(ensemble, case)
        except InputError as error:
            raise InputError(
                f"case {case.index}: " * (len(ensemble.cases) > 1) + str(error)
            ) from None


def _check_case(ensemble: Ensemble, case: Case) -> None:
    _check_band(ensemble, case)
    _check_pairs(case, case.n_interacting, "sea.order", "sea.cutoff")
    for name in ensemble.recipe.responses_by_name:
        response = response_of(ensemble, case, name, 0)
        _check_pairs(
            case, response.n_interacting, f"responses.{name}", "top of sea.band", response.has_sums
        )
    if ensemble.recipe.condition:
        _check_condition(ensemble, case)
    if (
        -min(ensemble.recipe.heights, default=0) > case.sea.depth
        and ensemble.recipe.has_submerged_fields
    ):
        raise InputError(f"a z lies below the bed at {-case.sea.depth:g} m. Raise it.")
    if not ensemble.recipe.has_waves:
        _check_matrix(ensemble, case)
    if ensemble.sites.velocity is not None and case.variance:
        _check_encounter(ensemble, case)
    if ensemble.recipe.streamed:
        from wavetasks.methods.filters.design import design, impulse_response

        impulse_response(design(ensemble, case), ensemble.recipe.method.kind)


def _check_band(ensemble: Ensemble, case: Case) -> None:
    if case.joint and (shares := case.joint.share_within(*case.lattice.band)).min() < 1e-6:
        raise InputError(
            f"joint.band {list(case.lattice.band)} holds none of the variance of "
            f"{ensemble.site_name(0, int(shares.argmin()))}. Widen it, or leave that channel out."
        )
    if case.variance < 1e-6 * case.sea.variance:
        low, high = case.sea.default_band()
        raise InputError(
            f"sea.band {list(case.lattice.band)} holds none of the energy, which lies between "
            f"{low:.3g} and {high:.3g} Hz. Give the band in Hz, or leave it out."
        )


def _check_pairs(case: Case, n_interacting: int, key: str, limit: str, sums: bool = True) -> None:
    lattice = case.lattice
    if (
        n_interacting
        and sums
        and 2 * (lattice.indices.start + n_interacting - 1) > (lattice.length - 1) // 2
    ):
        top, nyquist = float(lattice.edges[n_interacting]), 0.5 / lattice.step
        raise InputError(
            f"{key}: waves up to {top:.3g} Hz make sums up to {2 * top:.3g} Hz, which "
            f"would alias at the Nyquist frequency of {nyquist:.3g} Hz. Use a time.step of "
            f"{rounded_down(0.2499 / top):g} s or less, or a {limit} of "
            f"{rounded_down(0.4999 * nyquist):g} Hz or less."
        )
    if n_interacting > MAX_PAIRED_WAVES:
        raise InputError(
            f"{key}: {n_interacting:,} waves would pair, more than the limit of {MAX_PAIRED_WAVES:,}. "
            f"Shorten time.duration and add members, or give a lower {limit}."
        )


def _check_names(ensemble: Ensemble) -> None:
    for name in ensemble.recipe.responses_by_name:
        if name.lower() in (*FIELDS, *_TAKEN, *ensemble.case_columns):
            raise InputError(f"responses: the store has its own use for '{name}'. Rename it.")


def _check_condition(ensemble: Ensemble, case: Case) -> None:
    """Tries it on the first member."""
    from wavetasks.methods.conditioning import Gauges
    from wavetasks.methods.plane_waves import member_waves
    from wavetasks.numerics.random import RandomStream

    if not case.variance:
        raise InputError("condition: flat water cannot meet it. Give an Hs above 0.")
    if not (ensemble.recipe.condition and (keys := ensemble.recipe.condition.measured)):
        member_waves(ensemble, case, 0)
        return
    gauges, waves = (
        Gauges(keys, ensemble, case),
        member_waves(replace(ensemble, free=True), case, 0),
    )
    surprise = gauges.fit(waves, RandomStream(ensemble.recipe.seed, case.index, 0))[1]
    if surprise > _MAX_SURPRISE + 10 / np.isfinite(gauges.values).sum():
        raise InputError(
            f"condition.measured: with a noise of {gauges.noise:.2g} m, these records lie "
            f"{surprise**0.5:.1f} times further from this sea than its own members would, and "
            "meeting them would raise false waves. Check the gauges' places, the spectrum and the "
            "spreading, or raise condition.measured.noise."
        )


def _check_matrix(ensemble: Ensemble, case: Case) -> None:
    kind = ensemble.recipe.method.kind
    if ensemble.sites.count > MAX_SITES[kind]:
        what, other = ("channels", "cholesky") if case.joint else ("points", "plane-waves")
        raise InputError(
            f"method: {kind} is limited to {MAX_SITES[kind]:,} {what}"
            f", and here are {ensemble.sites.count:,}. Use {other}, which has the same cross-spectra."
        )
    if (reach := MAX_PHASE / case.wavenumber[-1]) < ensemble.sites.extent:
        raise InputError(
            f"method: with this band, {kind} is limited to points within {reach:.4g} m of each "
            f"other, and these span {ensemble.sites.extent:.4g} m. Use plane-waves."
        )
    if kind != "cholesky" and 8 * len(case.lattice.indices) * ensemble.sites.count**2 > 2**29:
        raise InputError(f"method: the factors of {kind} would not fit. Lower method.components.")


def _check_encounter(ensemble: Ensemble, case: Case) -> None:
    from wavetasks.kernels.time_nufft import encountered
    from wavetasks.waves.components import typical_waves

    waves, _ = typical_waves(case, 2**15)
    weights, nyquist = np.abs(waves.amplitude) ** 2, 0.5 / case.lattice.step
    for column, velocity in enumerate(
        () if ensemble.sites.velocity is None else ensemble.sites.velocity
    ):
        freq = np.abs(encountered(waves, velocity)) / (2 * np.pi)
        top = float(np.quantile(freq, 1 - _MAX_ALIASED, weights=weights, method="inverted_cdf"))
        if top > nyquist:
            raise InputError(
                f"{ensemble.site_name(0, column)} meets waves at up to {top:.3g} Hz, above the Nyquist "
                f"frequency of {nyquist:.3g} Hz. Use a time.step of {rounded_down(0.5 / top):g} s "
                "or less, or a lower sea.band."
            )
