"""WaveMod 7: a list of first-order waves, each at its own multiple of one frequency step."""

from pathlib import Path

import numpy as np

from wavestore.exports.seastate.currents import heading_degrees
from wavestore.exports.seastate.differences import differences, is_long_crested, mean_heading
from wavestore.exports.seastate.member import Member, member_of
from wavestore.exports.seastate.setup import choose_setup, write_setup
from wavestore.exports.seastate.timing import common_period, steps_in
from wavestore.exports.selection import Selection
from wavestore.exports.tables import first_order_notes, refuse_series_choices
from wavetasks.arrays import Floats
from wavetasks.errors import InputError

# How far SeaState lets a frequency lie from a multiple of its frequency step, in such steps.
_SEASTATE_TOLERANCE = 0.001


def write_wavemod7(selection: Selection, path: Path) -> list[str]:
    """Write one member's waves and its input files, and return notes for the user.

    Raises:
        InputError: Fields or times were chosen, or the frequencies are not harmonics of a period.
    """
    refuse_series_choices(selection)
    member = member_of(selection)
    omega, period = member.waves.omega, _period(selection, member)
    # SeaState takes twice as many steps as WaveDT gives, rounded up, yet drops waves above
    # pi / WaveDT.
    steps = steps_in(period, selection.step)
    if omega[-1] >= np.pi * (steps / 2 - 1) / period:
        steps *= 2
    heading, one_way = np.degrees(member.heading), None
    if is_long_crested(member):
        # SeaState shifts waves by the current only if their headings are the same to the last bit.
        one_way = mean_heading(member)
        heading = np.full_like(heading, heading_degrees(one_way))
    setup = choose_setup(selection, 7, period / steps, one_way)
    # SeaState's waves go as cos(omega t - k.x + phase), and ours as cos(k.x - omega t + phase).
    phase = np.degrees(-np.angle(member.waves.amplitude)) % 360
    rows = np.column_stack([omega, 2 * np.abs(member.waves.amplitude), heading, phase])
    header = f"For SeaState: WaveMod 7, WaveTMax {period:.12g}, WtrDpth {setup.depth:g}"
    columns = "omega (rad/s)  height (m)  heading (deg)  phase (deg)"
    np.savetxt(path, rows, "%.14g", header=f"{header}\n{columns}")

    timing = {"WaveTMax": period, "WaveDT": period / (steps / 2 - 0.25)}
    notes = [*write_setup(setup, selection, path, timing), *first_order_notes(selection)]
    if _single_precision_offset(omega, period) > _SEASTATE_TOLERANCE:
        notes.append(
            "SeaState reads frequencies in single precision, and may refuse so many as off its "
            "step. If it does, shorten time.duration or use wavemod5."
        )
    return notes + differences(selection, member, setup, period / steps)


def _single_precision_offset(omega: Floats, period: float) -> np.float32:
    """Return the largest distance of a float32 frequency from a harmonic, in frequency steps."""
    harmonic = omega.astype(np.float32) / np.float32(2 * np.pi / period)
    return np.float32(np.abs(harmonic - np.rint(harmonic)).max())


def _period(selection: Selection, member: Member) -> float:
    """Return a period, in s, that covers the record and has each wave at a harmonic of its own."""
    omega, duration = member.waves.omega, selection.data.sizes["time"] * selection.step
    period = member.period or common_period(omega, duration, selection.step)
    if period and len(np.unique(np.rint(omega * period / (2 * np.pi)))) == len(omega):
        return period
    raise InputError(
        "WaveMod 7 takes one wave at each multiple of 2 pi / WaveTMax, and the frequencies of this "
        "sea are not such multiples. Export it as wavemod5 or wavemod6."
    )
