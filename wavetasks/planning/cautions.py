"""What a user should know before trusting a sea: where the physics or the sampling falls short."""

import math
from collections.abc import Iterator

import numpy as np

from wavetasks.job import Case, Job
from wavetasks.recipe.sea import SpectrumFile
from wavetasks.spectra.sea import Sea
from wavetasks.text import rounded_down

_MAX_STEEPNESS = 1 / 15  # Hs over the peak wavelength; measured seas stay below it
_MAX_DEPTH_RATIO = 0.6
_MAX_SECOND_ORDER_STEEPNESS = 0.05
_MAX_URSELL = 26  # Hs L² / h³, where Stokes' theory gives way to that of long waves
_MAX_LOST = 0.01
_MAX_UNRESOLVED = 0.1
_FEW_WAVES = 30


def cautions(job: Job) -> list[str]:
    case = job.cases[0]
    if case.sea.variance == 0:
        return ["Hs is 0, so the water is flat."]
    return [*_physics(case), *_second_order(case), *_sampling(job, case), *_choices(job)]


def _physics(case: Case) -> Iterator[str]:
    sea = case.sea
    if (steepness := sea.hs * sea.peak_wavenumber / (2 * np.pi)) > _MAX_STEEPNESS:
        yield (
            f"Hs is 1/{1 / steepness:.1f} of the peak wavelength. Real seas break near "
            f"1/{1 / _MAX_STEEPNESS:.0f}; check hs and the period."
        )
    if sea.hs > _MAX_DEPTH_RATIO * sea.depth:
        yield (
            f"Hs is {sea.hs / sea.depth:.2f} of the depth. Real seas break near "
            f"{_MAX_DEPTH_RATIO}; this one will not."
        )


def second_order_cautions(sea: Sea) -> Iterator[str]:
    length = 2 * np.pi / sea.peak_wavenumber
    if (steepness := sea.hs / length) > _MAX_SECOND_ORDER_STEEPNESS:
        yield (
            f"The steepness Hs / L is {steepness:.3f}. Above {_MAX_SECOND_ORDER_STEEPNESS}, higher "
            "orders and breaking shape the highest crests, and order 2 has neither."
        )
    if (ursell := sea.hs * length**2 / sea.depth**3) > _MAX_URSELL:
        yield (
            f"The Ursell number Hs L² / h³ is {ursell:.0f}. Above {_MAX_URSELL} the theory "
            "fails: troughs grow false humps, and the skewness is not that of a real sea."
        )


def _second_order(case: Case) -> Iterator[str]:
    if not case.cutoff:
        return
    yield from second_order_cautions(case.sea)
    if (linear := case.energy[case.paired :].sum() / case.variance) > _MAX_UNRESOLVED:
        yield (
            f"{linear:.0%} of the energy lies above the cutoff of {case.cutoff:.3g} Hz, and makes "
            "no bound waves. Raise sea.cutoff if it should."
        )


def _sampling(job: Job, case: Case) -> Iterator[str]:
    if (lost := 1 - case.variance / case.sea.variance) > _MAX_LOST:
        yield (
            f"The band leaves out {lost:.1%} of the energy, so Hs will be "
            f"{4 * math.sqrt(case.variance):.3g} m, not {case.sea.hs:.3g} m. Widen sea.band."
        )
    shares = case.energy / case.variance
    if (effective := 1 / (shares**2).sum()) < _FEW_WAVES:
        yield (
            f"About {effective:.0f} waves carry the energy, so members differ much in height. "
            "Raise method.min_waves or method.repeat_period for more."
        )
    steps = zip(job.sites.spacing or (), job.sites.shape, strict=False)
    if step := max((step for step, count in steps if count > 1), default=0):
        unresolved = shares[case.wavenumber * step > np.pi].sum()
        if unresolved > _MAX_UNRESOLVED:
            k = case.wavenumber[np.searchsorted(shares.cumsum(), 1 - _MAX_UNRESOLVED)]
            yield (
                f"{unresolved:.0%} of the energy is in waves shorter than two grid steps. Values "
                "are exact at the grid points, but cannot be interpolated between them; a step of "
                f"{rounded_down(np.pi / k):g} m would do."
            )


def _choices(job: Job) -> Iterator[str]:
    keys = job.recipe.sea
    if job.recipe.method.kind == "cholesky" and keys.amplitudes == "fixed":
        yield (
            "With cholesky, fixed amplitudes give the exact energy only in the mean over members. "
            "Use plane-waves to have it in each."
        )
    yield from dict.fromkeys(note for record in job.measured.values() for note in record.notes)
    for index, system in enumerate(keys.systems):
        if isinstance(system.spectrum, SpectrumFile) and job.measured[index].moments is None:
            if system.from_direction is None:
                yield (
                    f"{system.spectrum.path.name} comes with no directions, so its waves come "
                    "from 270°. Put its directional files beside it, or give from_direction."
                )
            elif system.spreading is None and job.sites.count > 1:
                yield (
                    f"from_direction replaces any directions of {system.spectrum.path.name}, so "
                    "its crests are long. Give a spreading for short crests."
                )
        if system.spectrum.kind == "tma" and math.isinf(job.cases[0].sea.depth):
            yield "A tma spectrum in deep water is a jonswap spectrum. Give sea.depth."
