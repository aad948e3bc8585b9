"""What a user should know before trusting a sea: where the physics or the sampling falls short."""

import math
import re
from collections.abc import Iterator

import numpy as np

from wavetasks.ensemble.model import Case, Ensemble
from wavetasks.planning.response_warnings import response_cautions
from wavetasks.recipe.methods import LatticeMethod
from wavetasks.recipe.sea import SpectrumFile
from wavetasks.spectra.cross_spectrum import CrossSpectrum
from wavetasks.spectra.sea import Sea
from wavetasks.text import rounded_down

_MAX_STEEPNESS = 1 / 15  # Hs over the peak wavelength; measured seas stay below it
_MAX_DEPTH_RATIO = 0.6
_MAX_SECOND_ORDER_STEEPNESS = 0.05
_MAX_URSELL = 26  # Hs L² / h³, where Stokes' theory gives way to that of long waves
_MAX_LOST = 0.01
_MAX_BLUR = 0.03
_MAX_UNRESOLVED = 0.1
_FEW_WAVES = 30


def cautions(ensemble: Ensemble) -> list[str]:
    """With several cases, each kind of warning comes once, for an extreme case."""
    found: dict[str, str] = {}
    for case in ensemble.extreme_cases:
        for caution in _of_case(ensemble, case):
            where = f"In case {case.index}, and perhaps others: " * (len(ensemble.cases) > 1)
            found.setdefault(
                re.sub(r"[\d.]", "", caution) if ensemble.recipe.cases else caution, where + caution
            )
    return [
        *found.values(),
        *_choices(ensemble),
        *ensemble.tables.get("records/notes", np.zeros(0)).tolist(),
    ]


def _of_case(ensemble: Ensemble, case: Case) -> list[str]:
    if case.joint:
        return [*case.joint.notes, *_channels(case, case.joint), *_method(ensemble, case)]
    if case.sea.variance == 0:
        return ["Hs is 0, so the water is flat."]
    return [
        *_physics(case),
        *_second_order(case),
        *_sampling(ensemble, case),
        *_method(ensemble, case),
        *response_cautions(ensemble, case),
    ]


def _channels(case: Case, joint: CrossSpectrum) -> Iterator[str]:
    shares = joint.share_within(*case.lattice.band)
    if (lost := 1 - shares.min()) > _MAX_LOST:
        name = joint.names[shares.argmin()]
        yield f"The band leaves out {lost:.1%} of the variance of {name}. Widen joint.band."
    # Between two rows whose phases differ, the straight line passes nearer to zero than they lie.
    first = joint.csd[:, 0]
    sag = (np.abs(first[1:]) + np.abs(first[:-1]) - np.abs(first[1:] + first[:-1])) / 3
    blur = np.diff(joint.freq) @ sag / np.sqrt(joint.variance[0] * joint.variance)
    if blur.max() > _MAX_BLUR:
        yield (
            f"The phase from {joint.names[0]} to {joint.names[blur.argmax()]} turns fast from one "
            f"frequency to the next, so interpolation loses {blur.max():.0%} of their coherence. "
            "Give more frequencies, or a longer joint.segment."
        )


def _method(ensemble: Ensemble, case: Case) -> Iterator[str]:
    method, duration = ensemble.recipe.method, ensemble.recipe.time.duration
    if method.kind == "equal-frequency" and case.lattice.period < 0.99 * duration:
        yield (
            f"With equal steps in frequency, wave groups repeat every {case.lattice.period:.4g} "
            "s. Raise method.components, or use equal-energy."
        )
    if method.kind == "arma":
        from wavetasks.methods.filters.design import ARMA_TOLERANCE, design

        if (error := design(ensemble, case)["error"]) > ARMA_TOLERANCE:
            yield f"This arma filter misses the spectrum by {error:.0%}. Raise method.ar for less."


def _physics(case: Case) -> Iterator[str]:
    sea = case.sea
    if (steepness := sea.steepness) > _MAX_STEEPNESS:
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
    if (linear := case.energy[case.n_interacting :].sum() / case.variance) > _MAX_UNRESOLVED:
        yield (
            f"{linear:.0%} of the energy lies above the cutoff of {case.cutoff:.3g} Hz, and makes "
            "no bound waves. Raise sea.cutoff if it should."
        )


def _sampling(ensemble: Ensemble, case: Case) -> Iterator[str]:
    if (lost := 1 - case.variance / case.sea.variance) > _MAX_LOST:
        yield (
            f"The band leaves out {lost:.1%} of the energy, so Hs will be "
            f"{4 * math.sqrt(case.variance):.3g} m, not {case.sea.hs:.3g} m. Widen sea.band."
        )
    shares = case.energy / case.variance
    effective = 1 / (shares**2).sum()
    if effective < _FEW_WAVES and isinstance(ensemble.recipe.method, LatticeMethod):
        yield (
            f"About {effective:.0f} waves carry the energy, so members differ much in height. "
            "Raise method.min_waves or method.repeat_period for more."
        )
    steps = zip(ensemble.sites.spacing or (), ensemble.sites.shape, strict=False)
    if step := max((step for step, count in steps if count > 1), default=0):
        unresolved = shares[case.wavenumber * step > np.pi].sum()
        if unresolved > _MAX_UNRESOLVED:
            k = case.wavenumber[np.searchsorted(shares.cumsum(), 1 - _MAX_UNRESOLVED)]
            yield (
                f"{unresolved:.0%} of the energy is in waves shorter than two grid steps. Values "
                "are exact at the grid points, but cannot be interpolated between them; a step of "
                f"{rounded_down(np.pi / k):g} m would do."
            )


def _choices(ensemble: Ensemble) -> Iterator[str]:
    keys = ensemble.recipe.source
    if "amplitudes" in keys.model_fields_set and keys.amplitudes != ensemble.recipe.amplitudes:
        yield f"{ensemble.recipe.method.kind} always has fixed amplitudes."
    if ensemble.recipe.method.kind == "cholesky" and keys.amplitudes == "fixed":
        yield (
            "With cholesky, fixed amplitudes give the exact energy only in the mean over members. "
            "Use plane-waves to have it in each."
        )
    yield from dict.fromkeys(note for record in ensemble.measured.values() for note in record.notes)
    for index, system in enumerate(ensemble.recipe.sea.systems if ensemble.recipe.sea else ()):
        if isinstance(system.spectrum, SpectrumFile) and ensemble.measured[index].moments is None:
            if system.from_direction is None:
                yield (
                    f"{system.spectrum.path.name} comes with no directions, so its waves come "
                    "from 270°. Put its directional files beside it, or give from_direction."
                )
            elif system.spreading is None and ensemble.sites.count > 1:
                yield (
                    f"from_direction replaces any directions of {system.spectrum.path.name}, so "
                    "its crests are long. Give a spreading for short crests."
                )
        if system.spectrum.kind == "tma" and math.isinf(ensemble.cases[0].sea.depth):
            yield "A tma spectrum in deep water is a jonswap spectrum. Give sea.depth."
