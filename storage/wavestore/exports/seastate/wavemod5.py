"""WaveMod 5: the first-order elevation at the origin. SeaState takes the record to repeat."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from wavestore.exports.seastate.currents import heading_degrees
from wavestore.exports.seastate.differences import differences, mean_heading, other_profile
from wavestore.exports.seastate.member import Member, member_of
from wavestore.exports.seastate.setup import Setup, choose_setup, write_setup
from wavestore.exports.seastate.timing import counted_as, steps_in, unpadded_steps
from wavestore.exports.selection import Selection
from wavestore.exports.tables import first_order_notes, is_second_order, stored_elevation
from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.methods.registry import method_of
from wavetasks.spectra.case import Case, SeaCase
from wavetasks.waves.components import typical_waves

# Chosen: the stretch that leads a record's end back to its start lasts this many peak periods.
_CLOSING_PERIODS = 12
_CLOSING_SHARPNESS = 4.0  # chosen: its ends lie this many deviations from the middle of the fade
_ABOVE_BAND = 1.5  # chosen: SeaState's cut-off over the top of the band, which the fade widens


class _Record(NamedTuple):
    """One period of the elevation in m, with its first value again at the end."""

    elevation: Floats
    step: float
    true_until: float | None = None  # s; beyond it the record is led back to its start


def write_wavemod5(selection: Selection, path: Path) -> list[str]:
    """Write one elevation series and its input files, and return notes for the user.

    Raises:
        InputError: Fields were chosen, the record is too short, or its linear part is unknown.
    """
    selection.refuse_field_choice("SeaState takes the first-order elevation")
    [(index, _)] = selection.realizations()
    ensemble = selection.ensemble
    case, waves_of = ensemble.cases[index], method_of(ensemble).delivers(ensemble).waves
    member = member_of(selection) if waves_of and not selection.moves else None
    record, heading = _record(selection, case, member), _heading(case, member)
    setup = choose_setup(selection, 5, record.step, heading)

    steps, step = len(record.elevation) - 1, record.step
    # SeaState reads the times in single precision, and refuses a WaveTMax beyond the last.
    length = counted_as(steps, step, min(steps * step, float(np.float32(steps * step))))
    header = f"For SeaState: WaveMod 5, WaveTMax {length:.12g}, WaveDT {step:.12g}"
    rows = np.column_stack([np.arange(steps + 1) * step, record.elevation])
    np.savetxt(path, rows, "%.12g %.9g", header=f"{header}\ntime (s)  elevation (m)")

    timing = {"WaveTMax": length, "WaveDT": step, "WaveDir": heading_degrees(heading)}
    if not selection.moves:
        timing["WvHiCOff"] = _ABOVE_BAND * 2 * math.pi * case.lattice.band[1]
    notes = [*write_setup(setup, selection, path, timing), *first_order_notes(selection)]
    if ensemble.recipe.evolves:
        notes.append(
            "The record holds its bound waves, which SeaState takes for free ones. That "
            "overstates the velocity under steep crests. Leave SeaState's second order off."
        )
    if record.true_until is not None:
        notes.append(
            f"SeaState repeats the record, so after {record.true_until:.12g} s the file leads back "
            "to its start. Keep TMax below that time."
        )
    if member is None:
        return notes + _cautions(case, setup)
    return notes + differences(selection, member, setup, step)


def _heading(case: Case, member: Member | None) -> float:
    if member is None and isinstance(case, SeaCase):
        member = Member(case, typical_waves(case, about=1))
    return mean_heading(member) if member else 0.0


def _cautions(case: Case, setup: Setup) -> list[str]:
    """Return the notes on a record that is not known as waves at a fixed point."""
    caution = (
        "SeaState takes the record for long crests at a fixed point, and derives kinematics of its "
        "own. Those are rough within two wave periods of each end."
    )
    return [caution, *(other_profile(case.water, setup) if isinstance(case, SeaCase) else ())]


def _record(selection: Selection, case: Case, member: Member | None) -> _Record:
    stored, step = stored_elevation(selection), selection.step
    if len(stored) < 2:
        raise InputError("SeaState needs a longer record. Widen --start and --stop.")
    # The stored bits are kept where they are the right ones.
    known = stored[:0] if is_second_order(selection) else stored
    if member and member.period and math.isinf(selection.choice.stop):
        steps = steps_in(member.period, step)
        elevation = member.series("elevation_linear", 0.0, member.period / steps, steps + 1)
        if not math.isclose(steps * step, member.period):
            return _Record(elevation, member.period / steps)
        return _Record(np.append(known, elevation[len(known) :]), step)

    count = len(stored) + bool(member)
    peak_samples = 1 / (max(case.peak, case.lattice.freq[0]) * step)
    closing = unpadded_steps(count + math.ceil(_CLOSING_PERIODS * peak_samples)) - count
    if member:
        earlier = member.seen_from(time=-closing * step)
        longer = earlier.series("elevation_linear", 0.0, step, count + 2 * closing).astype(float)
        longer[closing : closing + len(known)] = known
    else:
        before, after = (
            _guess_beyond(each, closing, peak_samples) for each in (stored[::-1], stored)
        )
        longer = np.concatenate([before[::-1], stored, after])
    return _Record(_closed(longer, closing), step, (count - 1) * step)


def _guess_beyond(record: Floats, count: int, peak_samples: float) -> Floats:
    """Return `count` samples that carry on from the end of a record, with its value and slope.

    A single wave has x(t) = 2 x(0) cos(omega t) - x(-t). That is taken with the peak's frequency.
    """
    cycles = np.arange(1, count + 1) / peak_samples
    mirrored = np.pad(record, (0, count), "reflect")[-count:]
    return np.asarray(2 * record[-1] * np.cos(2 * np.pi * cycles) * np.exp(-(cycles**2)) - mirrored)


def _closed(longer: Floats, count: int) -> Floats:
    """Return a record that repeats, from one that has `count` samples to spare at each end.

    What follows the record fades into what comes before it, so that no jump rings in the FFT.
    """
    before, record, after = longer[:count], longer[count:-count], longer[-count:]
    fade = ndtr(np.linspace(-_CLOSING_SHARPNESS, _CLOSING_SHARPNESS, count))
    closing, hump = (1 - fade) * after + fade * before, fade * (1 - fade)
    # SeaState drops the mean, which would move the whole record.
    closing -= hump * (record.sum() + closing.sum()) / hump.sum()
    return np.concatenate([record, closing, record[:1]])
