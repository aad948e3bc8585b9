"""HydroStar's .rao files, which HAMS and Snoopy also write.

Comments give one motion, its unit and its headings. A row has the frequency in rad/s, an amplitude
for each heading, and then a phase in degrees for each heading.
"""

import math
import re

import numpy as np

from wavetasks.arrays import Floats
from wavetasks.readers.files import read_start, read_text
from wavetasks.readers.hydrodynamics.axes import (
    heading_in_degrees,
    labelled_frequency,
    phase_in_degrees,
)
from wavetasks.readers.hydrodynamics.format import Format, Request, Rows
from wavetasks.readers.hydrodynamics.motions import choose_motion
from wavetasks.readers.hydrodynamics.scaling import note_conditions, note_forces
from wavetasks.readers.vocabulary.responses import RAO, is_rotation

_SIGNATURE = re.compile(rb"^#\s*NBHEADING", re.MULTILINE)
_SIGNATURE_BYTES = 2**14
_CONDITIONS = {
    "density": r"Water density \(rho\)",
    "gravity": "Gravity acceleration",
    "depth": "Waterdepth",
    "speed": "Forward speed",
}
# The types whose components 1 to 6 lie along the body's axes. All others may have any symmetry.
_TYPES_BY_MODE = ("motion", "velocity", "acceleration", "load", "excitation")
_NOT_PER_WAVE = re.compile(r"mass|damp|^c[am]$|drift|qtf|center")


def _fits(request: Request) -> bool:
    """Return whether a file has HydroStar's comments."""
    return bool(_SIGNATURE.search(read_start(request.path, _SIGNATURE_BYTES).replace(b"\0", b"")))


def _read(request: Request) -> Rows:
    """Return the rows of the file's one motion."""
    reading = request.reading
    reading.format = "HydroStar file"
    lines = [line.strip() for line in read_text(request.path).splitlines()]
    comments = "\n".join(line for line in lines if line.startswith("#"))
    _check_layout(request, comments)
    mode, unit = _mode_and_unit(request, comments)
    heading = _numbers(request, _entry(comments, "HEADING"), "#HEADING")
    if not len(heading) or _entry(comments, "NBHEADING") != str(len(heading)):
        raise request.error(f"#HEADING has {len(heading)} headings, unlike #NBHEADING. Correct it.")
    data = _read_data(request, lines, len(heading))
    amplitude, phase = np.split(data[:, 1:], 2, axis=1)
    reading.used |= {"amplitudes": f"amplitude ({unit or 'no unit'})", "phases": "phase (deg)"}
    freq = labelled_frequency(request, data[:, 0], "w", "rad/s", "w(r/s)")
    heading = heading_in_degrees(request, heading, "deg", "#HEADING")
    phase = np.radians(phase_in_degrees(request, phase, "deg", "phases"))
    _note_comments(request, comments)
    values = {RAO: (amplitude * np.exp(1j * phase)).ravel()}
    return Rows(values, (freq.repeat(len(heading)),), (np.tile(heading, len(freq)),), unit, mode)


def _entry(comments: str, key: str) -> str:
    """Return the text after a key in the comments, or "" if they lack the key."""
    match = re.search(rf"^#[ \t]*{key}(?![A-Z])[ \t:]*(.*)", comments, re.MULTILINE)
    return match[1] if match else ""


def _numbers(request: Request, text: str, place: str) -> Floats:
    """Return the numbers in a text, which may include NaN."""
    try:
        return np.array(text.split(), float)
    except ValueError:
        raise request.error(f"{place} has a word that is not a number. Correct it.") from None


def _check_layout(request: Request, comments: str) -> None:
    """Raise InputError unless the file has one block of amplitudes and phases over frequency."""
    rao_type = _entry(comments, "RAOTYPE")
    if _NOT_PER_WAVE.search(rao_type.lower()):
        raise request.error(
            f"a HydroStar file of the type {rao_type}, which is not read. Give one of motions or "
            "first-order loads. Drift loads can be given as a table of frequency_hz, heading_deg "
            "and drift."
        )
    if "COS/SIN" in comments:
        raise request.error("its values are cosine and sine parts. Write them as AMP/PHASE.")
    if comments.count("LINPARVALUE") > 1 or comments.count("NBHEADING") > 1:
        raise request.error("it has several blocks, as for several dampings. Keep one.")
    if not re.search(r"^#-+ ?w ?\((r|rad)/s\)", comments, re.MULTILINE):
        raise request.error("its first column is not headed w(r/s). Write it over frequencies.")


def _mode_and_unit(request: Request, comments: str) -> tuple[int | None, str]:
    """Return the file's mode, if it has one of the body's six, and the unit of its amplitudes."""
    rao_type, component = _entry(comments, "RAOTYPE"), _entry(comments, "COMPONENT")
    unit = _entry(comments, "UNIT")
    request.reading.facts["type"] = f"{rao_type}, component {component}"
    is_from_hams = bool(re.fullmatch(r"([1-6])\1", component))  # It writes 33 for heave.
    if rao_type.lower() not in _TYPES_BY_MODE or not re.fullmatch(r"([1-6])\1?", component):
        return None, unit
    mode = int(choose_motion(request, [component[0]]))
    if rao_type.lower() in ("load", "excitation"):
        note_forces(request)
    if is_from_hams and "," in unit:
        unit = "N m/m" if is_rotation(mode) else "N/m"
    elif is_from_hams and unit == "deg/m":
        unit = "rad/m"
        request.reading.assume(
            "it comes from HAMS, which writes rotations in rad/m under the label deg/m. They are "
            f"taken as rad/m. If they are degrees, write {mode} after #COMPONENT."
        )
    return mode, unit


def _read_data(request: Request, lines: list[str], n_headings: int) -> Floats:
    """Return the rows of numbers, without those that stand for the limits of frequency."""
    rows = []
    for number, line in enumerate(lines, 1):
        if not line or line.startswith("#"):
            continue
        row = _numbers(request, line, f"line {number}")
        if row[0] <= 0:
            continue
        if len(row) != 1 + 2 * n_headings or not np.isfinite(row).all():
            raise request.error(
                f"line {number} has {np.isfinite(row).sum()} numbers, where a frequency, "
                f"{n_headings} amplitudes and {n_headings} phases are expected. Correct it."
            )
        rows.append(row)
    if not rows:
        raise request.error("no row has a positive frequency. Check the file.")
    return np.array(rows)


def _note_comments(request: Request, comments: str) -> None:
    """Record the water, the speed, the mean value and the points to which the values refer."""
    reading, conditions = request.reading, {}
    for name, key in _CONDITIONS.items():
        if number := re.match(r"inf|-?\d+\.?\d*(e[+-]?\d+)?", _entry(comments, key).lower()):
            conditions[name] = float(number[0])
    if conditions.get("depth", 1) <= 0:
        conditions["depth"] = math.inf
    note_conditions(request, conditions)
    if re.match(r"-?[0.]*[1-9]", _entry(comments, "MEANVALUE")):
        reading.leave_out("MEANVALUE")
    if body_point := _entry(comments, r"Reference point of body \d+"):
        reading.facts["reference point"] = " ".join(body_point.strip("()").split())
    if wave_point := _entry(comments, r"Ref\.pt incident wave"):
        place = ", ".join(wave_point.strip("()").split())
        reading.facts["wave taken at"] = f"({place}) in the body's axes; put the point there"
    if "#ENDFILE" not in comments:
        reading.assume("it lacks the line #ENDFILE, so its last frequencies may be missing.")


FORMAT = Format(_fits, _read)
