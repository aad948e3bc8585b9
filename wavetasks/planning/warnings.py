"""What a user should know before trusting a sea: where the physics or the sampling falls short."""

import math
import re
from collections.abc import Iterator

import numpy as np

from wavetasks.ensemble.model import Ensemble
from wavetasks.methods.registry import method_of
from wavetasks.numerics.geometry import Sites
from wavetasks.planning.clip_warnings import clip_warnings
from wavetasks.planning.field_warnings import field_warnings
from wavetasks.planning.response_warnings import response_warnings
from wavetasks.planning.unit_warnings import unit_warnings
from wavetasks.recipe.model import Recipe
from wavetasks.recipe.sea import SpectrumFile
from wavetasks.spectra.case import Case, JointCase, SeaCase, as_sea
from wavetasks.text import rounded_down
from wavetasks.waves.validity import breaking_warnings, second_order_warnings

_MAX_OUTSIDE_BAND = 0.01  # each of these is a share of the energy, or of a coherence
_MAX_BLOCKED = 0.001
_MAX_LOST_COHERENCE = 0.03
_MAX_UNRESOLVED = 0.1
_MAX_ABOVE_CUTOFF = 0.1


def warnings_of(ensemble: Ensemble) -> list[str]:
    """Return all warnings. With several cases each kind comes once, for an extreme case."""
    by_kind: dict[str, str] = {}
    for case in ensemble.extreme_cases:
        for warning in _case_warnings(ensemble, case):
            kind = re.sub(r"[\d.]", "", warning) if ensemble.recipe.cases else warning
            if len(ensemble.cases) > 1:
                warning = f"In case {case.index}, and perhaps others: {warning}"
            by_kind.setdefault(kind, warning)
    return [
        *unit_warnings(ensemble),
        *by_kind.values(),
        *_amplitude_warnings(ensemble.recipe),
        *method_of(ensemble).warnings(ensemble),
        *_input_warnings(ensemble),
        *(warning for reading in ensemble.inputs.readings for warning in reading.warnings()),
    ]


def _case_warnings(ensemble: Ensemble, case: Case) -> Iterator[str]:
    if isinstance(case, JointCase):
        yield from _joint_warnings(case)
        yield from method_of(ensemble).case_warnings(ensemble, case)
    elif case.sea.variance == 0:
        yield "Hs is 0, so the water is flat."
    else:
        yield from breaking_warnings(case.sea)
        yield from _second_order_warnings(case)
        yield from _band_warnings(case)
        yield from field_warnings(ensemble, case)
        yield from _current_warnings(case)
        yield from _grid_warnings(case, ensemble.sites)
        yield from clip_warnings(ensemble, case)
        yield from method_of(ensemble).case_warnings(ensemble, case)
        yield from response_warnings(ensemble, case)


def _joint_warnings(case: JointCase) -> Iterator[str]:
    joint, shares = case.cross_spectrum, case.channel_shares
    yield from joint.notes
    if (lost := 1 - shares.min()) > _MAX_OUTSIDE_BAND:
        name = joint.names[shares.argmin()]
        yield f"The band leaves out {lost:.1%} of the variance of {name}. Widen joint.band."
    # Between two rows whose phases differ, the straight line passes nearer to zero than they lie.
    # By Simpson's rule its mean magnitude falls short by this much.
    upper, lower = joint.csd[1:, 0], joint.csd[:-1, 0]
    shortfall = (np.abs(upper) + np.abs(lower) - np.abs(upper + lower)) / 3
    lost_coherence = np.diff(joint.freq) @ shortfall / np.sqrt(joint.variance[0] * joint.variance)
    if lost_coherence.max() > _MAX_LOST_COHERENCE:
        yield (
            f"The phase from {joint.names[0]} to {joint.names[lost_coherence.argmax()]} turns fast "
            f"from one frequency to the next, so interpolation loses {lost_coherence.max():.0%} of "
            "their coherence. Give more frequencies, or a longer joint.segment."
        )


def _second_order_warnings(case: SeaCase) -> Iterator[str]:
    if not case.cutoff:
        return
    yield from second_order_warnings(case.sea)
    if (above := case.energy[case.n_interacting :].sum() / case.variance) > _MAX_ABOVE_CUTOFF:
        yield (
            f"{above:.0%} of the energy lies above the cutoff of {case.cutoff:.3g} Hz, and makes "
            "no bound waves. Raise sea.cutoff if it should."
        )


def _band_warnings(case: SeaCase) -> Iterator[str]:
    if (lost := 1 - case.band_share) > _MAX_OUTSIDE_BAND:
        yield (
            f"The band leaves out {lost:.1%} of the energy, so Hs will be "
            f"{case.sea.hs * math.sqrt(case.band_share):.3g} m, not {case.sea.hs:.3g} m. "
            "Widen sea.band."
        )


def _current_warnings(case: SeaCase) -> Iterator[str]:
    if case.blocked_share > _MAX_BLOCKED:
        yield (
            f"The current blocks {case.blocked_share:.1%} of the energy in the band: those waves "
            f"cannot advance against it. They are dropped, so Hs will be "
            f"{4 * math.sqrt(case.variance):.3g} m."
        )


def _grid_warnings(case: SeaCase, sites: Sites) -> Iterator[str]:
    if sites.spacing is None:
        return
    axes = zip(sites.spacing, sites.shape, strict=True)
    spacing = max((spacing for spacing, count in axes if count > 1), default=0)
    shares = case.energy / case.variance
    if (unresolved := shares[case.wavenumber * spacing > np.pi].sum()) > _MAX_UNRESOLVED:
        share = 1 - _MAX_UNRESOLVED
        k = float(np.quantile(case.wavenumber, share, weights=shares, method="inverted_cdf"))
        yield (
            f"{unresolved:.0%} of the energy is in waves shorter than two grid steps. Values "
            "are exact at the grid points, but cannot be interpolated between them; a step of "
            f"{rounded_down(np.pi / k):g} m would do."
        )


def _amplitude_warnings(recipe: Recipe) -> Iterator[str]:
    section = recipe.source
    if "amplitudes" in section.model_fields_set and section.amplitudes != recipe.amplitudes:
        yield f"{recipe.method.kind} always has fixed amplitudes."


def _input_warnings(ensemble: Ensemble) -> Iterator[str]:
    if ensemble.recipe.sea is None:
        return
    spectra = ensemble.inputs.spectra
    yield from dict.fromkeys(note for spectrum in spectra.values() for note in spectrum.notes)
    for index, system in enumerate(ensemble.recipe.sea.systems):
        if isinstance(system.spectrum, SpectrumFile) and spectra[index].moments is None:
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
        listed = ensemble.inputs.wave_lists.get(index)
        if listed and system.from_direction is None and np.isnan(listed.heading).any():
            yield "The given waves have no directions, so they come from 270°."
        if system.spectrum.kind == "tma" and math.isinf(as_sea(ensemble.cases[0]).water.depth):
            yield "A tma spectrum in deep water is a jonswap spectrum. Give sea.depth."
    if ensemble.inputs.records:
        yield from ensemble.inputs.records.notes
