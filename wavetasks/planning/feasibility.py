"""Refusals that rest on the spectrum, and so cannot be made from the recipe's keys alone."""

from dataclasses import replace

import numpy as np

from wavetasks.errors import InputError
from wavetasks.job import Case, Job
from wavetasks.recipe.names import FIELDS
from wavetasks.responses.model import response_of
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


def check_feasible(job: Job) -> None:
    _check_names(job)
    for case in job.cases if job.recipe.moving else job.extreme_cases:
        try:
            _check_case(job, case)
        except InputError as error:
            raise InputError(f"case {case.index}: " * (len(job.cases) > 1) + str(error)) from None


def _check_case(job: Job, case: Case) -> None:
    _check_band(job, case)
    _check_pairs(case, case.paired, "sea.order", "sea.cutoff")
    for name in job.recipe.responses_by_name:
        response = response_of(job, case, name, 0)
        _check_pairs(
            case, response.paired, f"responses.{name}", "top of sea.band", response.has_sums
        )
    if job.recipe.condition:
        _check_condition(job, case)
    if -min(job.recipe.heights, default=0) > case.sea.depth and job.recipe.has_submerged_fields:
        raise InputError(f"a z lies below the bed at {-case.sea.depth:g} m. Raise it.")
    if not job.recipe.has_waves:
        _check_matrix(job, case)
    if job.sites.velocity is not None and case.variance:
        _check_encounter(job, case)
    if job.recipe.streamed:
        from wavetasks.shaping.design import design, impulse_response

        impulse_response(design(job, case), job.recipe.method.kind)


def _check_band(job: Job, case: Case) -> None:
    if case.joint and (shares := case.joint.share_within(*case.lattice.band)).min() < 1e-6:
        raise InputError(
            f"joint.band {list(case.lattice.band)} holds none of the variance of "
            f"{job.site_name(0, int(shares.argmin()))}. Widen it, or leave that channel out."
        )
    if case.variance < 1e-6 * case.sea.variance:
        low, high = case.sea.default_band()
        raise InputError(
            f"sea.band {list(case.lattice.band)} holds none of the energy, which lies between "
            f"{low:.3g} and {high:.3g} Hz. Give the band in Hz, or leave it out."
        )


def _check_pairs(case: Case, paired: int, key: str, limit: str, sums: bool = True) -> None:
    lattice = case.lattice
    if paired and sums and 2 * (lattice.indices.start + paired - 1) > (lattice.length - 1) // 2:
        top, nyquist = float(lattice.edges[paired]), 0.5 / lattice.step
        raise InputError(
            f"{key}: waves up to {top:.3g} Hz make sums up to {2 * top:.3g} Hz, which "
            f"would alias at the Nyquist frequency of {nyquist:.3g} Hz. Use a time.step of "
            f"{rounded_down(0.2499 / top):g} s or less, or a {limit} of "
            f"{rounded_down(0.4999 * nyquist):g} Hz or less."
        )
    if paired > MAX_PAIRED_WAVES:
        raise InputError(
            f"{key}: {paired:,} waves would pair, more than the limit of {MAX_PAIRED_WAVES:,}. "
            f"Shorten time.duration and add members, or give a lower {limit}."
        )


def _check_names(job: Job) -> None:
    for name in job.recipe.responses_by_name:
        if name.lower() in (*FIELDS, *_TAKEN, *job.case_columns):
            raise InputError(f"responses: the store has its own use for '{name}'. Rename it.")


def _check_condition(job: Job, case: Case) -> None:
    """Tries it on the first member."""
    from wavetasks.synthesis.conditioning import Gauges
    from wavetasks.synthesis.plane_waves import member_waves
    from wavetasks.synthesis.streams import Stream

    if not case.variance:
        raise InputError("condition: flat water cannot meet it. Give an Hs above 0.")
    if not (job.recipe.condition and (keys := job.recipe.condition.measured)):
        member_waves(job, case, 0)
        return
    gauges, waves = Gauges(keys, job, case), member_waves(replace(job, free=True), case, 0)
    surprise = gauges.fit(waves, Stream(job.recipe.seed, case.index, 0))[1]
    if surprise > _MAX_SURPRISE + 10 / np.isfinite(gauges.values).sum():
        raise InputError(
            f"condition.measured: with a noise of {gauges.noise:.2g} m, these records lie "
            f"{surprise**0.5:.1f} times further from this sea than its own members would, and "
            "meeting them would raise false waves. Check the gauges' places, the spectrum and the "
            "spreading, or raise condition.measured.noise."
        )


def _check_matrix(job: Job, case: Case) -> None:
    kind = job.recipe.method.kind
    if job.sites.count > MAX_SITES[kind]:
        what, other = ("channels", "cholesky") if case.joint else ("points", "plane-waves")
        raise InputError(
            f"method: {kind} is limited to {MAX_SITES[kind]:,} {what}"
            f", and here are {job.sites.count:,}. Use {other}, which has the same cross-spectra."
        )
    if (reach := MAX_PHASE / case.wavenumber[-1]) < job.sites.extent:
        raise InputError(
            f"method: with this band, {kind} is limited to points within {reach:.4g} m of each "
            f"other, and these span {job.sites.extent:.4g} m. Use plane-waves."
        )
    if kind != "cholesky" and 8 * len(case.lattice.indices) * job.sites.count**2 > 2**29:
        raise InputError(f"method: the factors of {kind} would not fit. Lower method.components.")


def _check_encounter(job: Job, case: Case) -> None:
    from wavetasks.synthesis.timeline import encountered
    from wavetasks.synthesis.waves import typical_waves

    waves, _ = typical_waves(case, 2**15)
    weights, nyquist = np.abs(waves.amplitude) ** 2, 0.5 / case.lattice.step
    for column, velocity in enumerate(() if job.sites.velocity is None else job.sites.velocity):
        freq = np.abs(encountered(waves, velocity)) / (2 * np.pi)
        top = float(np.quantile(freq, 1 - _MAX_ALIASED, weights=weights, method="inverted_cdf"))
        if top > nyquist:
            raise InputError(
                f"{job.site_name(0, column)} meets waves at up to {top:.3g} Hz, above the Nyquist "
                f"frequency of {nyquist:.3g} Hz. Use a time.step of {rounded_down(0.5 / top):g} s "
                "or less, or a lower sea.band."
            )
