"""WAMIT's numeric output files, which HAMS, BEMRosetta and other programs also write.

A row has one or two periods, one or two headings, the mode, and then the modulus, phase, real part
and imaginary part of a dimensionless value. Only the file's suffix says what that value is.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.readers.files import read_start
from wavetasks.readers.hydrodynamics.axes import heading_in_degrees
from wavetasks.readers.hydrodynamics.format import Format, Request, Rows
from wavetasks.readers.hydrodynamics.motions import choose_motion
from wavetasks.readers.hydrodynamics.scaling import note_forces
from wavetasks.readers.hydrodynamics.wamit_plausibility import check_motions, first_column_in_hertz
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.vocabulary.quantity import Quantity
from wavetasks.readers.vocabulary.responses import (
    DIFFERENCE_QTF,
    DRIFT,
    IMAGINARY_PART,
    RAO,
    SUM_QTF,
    is_rotation,
)

_TITLE = re.compile(r"WAMIT Numeric Output\W+Filename\W+(\S+)")
_MODE = re.compile(r"-?[1-9]\d*([.,]0*([eE]\+?0+)?)?|[1-9][.,]\d0*[eE]\+0*1")  # a whole number
_VALUE_COLUMNS = ("mode", "modulus", "phase", "real part", "imaginary part")
_MODULUS_TOLERANCE = 0.01  # of the largest value, to allow for rounding
_MAX_MODE = 10**5


@dataclass(frozen=True)
class _Content:
    """What one kind of file holds.

    Attributes:
        quantity: Its transfer function.
        suffixes: Those of the files that hold it.
        n_periods, n_headings: How many of each a row has.
        length_power: A translation or force is the file's value times the length scale to this
            power. A moment has one power more, and a rotation one less.
    """

    quantity: Quantity
    suffixes: tuple[str, ...]
    n_periods: int
    n_headings: int
    length_power: int

    @property
    def n_columns(self) -> int:
        """The number of columns."""
        return self.n_periods + self.n_headings + len(_VALUE_COLUMNS)


# By the values of the key `content`.
_CONTENTS = {
    "motions": _Content(RAO, (".4",), 1, 1, 0),
    "forces": _Content(RAO, (".3", ".2", ".3fk", ".3sc"), 1, 1, 2),
    "drift": _Content(DRIFT, (".8", ".9", ".7"), 1, 2, 1),
    "difference": _Content(DIFFERENCE_QTF, (".12d", ".11d", ".10d"), 2, 2, 1),
    "sum": _Content(SUM_QTF, (".12s", ".11s", ".10s"), 2, 2, 1),
}
_CONTENT_OF_SUFFIX = {suffix: name for name, each in _CONTENTS.items() for suffix in each.suffixes}
_PARTIAL_FORCES = {
    ".3fk": "Froude-Krylov",
    ".3sc": "scattering",
    ".10d": "quadratic",
    ".10s": "quadratic",
}
_OTHER_OUTPUTS = {
    ".1": "added mass and damping",
    ".hst": "hydrostatic stiffness",
    ".5p": "pressures on the body",
    ".6p": "pressures in the water",
    ".out": "formatted results",
}


def has_suffix(path: Path) -> bool:
    """Return whether a file is named as one of WAMIT's transfer functions."""
    return _suffix(path.name) in _CONTENT_OF_SUFFIX


def _suffix(name: str) -> str:
    """Return the suffix of a file's name, less that of gzip."""
    return Path(name.lower().removesuffix(".gz")).suffix


def _title_suffix(request: Request) -> str:
    """Return the suffix under which WAMIT wrote a file, if its title says so, or else ""."""
    title = _TITLE.search(read_start(request.path).replace(b"\0", b"").decode("latin-1"))
    return _suffix(title[1]) if title else ""


def _fits(request: Request) -> bool:
    """Return whether a file has WAMIT's columns, and no header that gives them another meaning."""
    _refuse_other_output(request)
    table = request.table
    if table.n_columns not in {content.n_columns for content in _CONTENTS.values()}:
        return False
    if _title_suffix(request):
        return True
    if table.has_header:
        # WAMIT's values need scaling even if someone has named the columns, except for motions.
        is_scaled = has_suffix(request.path) and _suffix(request.path.name) != ".4"
        return is_scaled and IMAGINARY_PART.is_called(table.names[-1])
    if has_suffix(request.path):
        return True
    # A matrix with an empty corner has no header either.
    modes = set(table.cells[:, -len(_VALUE_COLUMNS)].tolist())
    return is_number(table.cells[0, 0]) and all(map(_MODE.fullmatch, modes))


def _is_certain(request: Request) -> bool:
    """Return whether a file's name or title says that it is WAMIT's."""
    return has_suffix(request.path) or bool(_title_suffix(request))


def _refuse_other_output(request: Request) -> None:
    """Raise InputError for those of WAMIT's files that hold no transfer function of this kind."""
    start, suffix = read_start(request.path), _suffix(request.path.name)
    if suffix == ".out":
        is_wamit = bool(re.search(rb"WAMIT +Version", start))
    else:  # A table of another kind may happen to have such a name, but then has a header.
        is_wamit = not re.search(rb"[a-df-z]", start, re.IGNORECASE)
    if title_suffix := _title_suffix(request):
        suffix, is_wamit = title_suffix, True
    if is_wamit and suffix in _OTHER_OUTPUTS:
        raise request.error(
            f"WAMIT's file of {_OTHER_OUTPUTS[suffix]}, which is not read. Give the .4 file for "
            "motions, .3 for forces, .8 or .9 for mean drift, or .12d or .12s for QTFs."
        )


def _content_name(request: Request) -> str:
    """Return what a file holds, by its title or suffix, by the key `content`, or by its width."""
    reading, chosen = request.reading, request.section.content
    suffix = _title_suffix(request) or _suffix(request.path.name)
    stated = _CONTENT_OF_SUFFIX.get(suffix)
    reading.format = f"WAMIT {suffix} file" if stated else "WAMIT file"
    if stated and chosen and stated != chosen:
        raise request.error(
            f"a {suffix} file holds {stated}, but content is {chosen}. Correct that key or the "
            "file's name."
        )
    if suffix in _PARTIAL_FORCES:
        reading.assume(f"it holds only the {_PARTIAL_FORCES[suffix]} part of the force.")
    if name := stated or chosen:
        return name
    if request.table.n_columns != _CONTENTS["motions"].n_columns:
        raise request.error(
            "it has WAMIT's columns, but not its suffix. Set content: drift, difference or sum."
        )
    reading.assume("it is taken as a WAMIT .4 file of motions. Set content: motions or forces.")
    return "motions"


def _read(request: Request) -> Rows:
    """Return the rows of one mode, in SI units."""
    name, table = _content_name(request), request.table
    content = _CONTENTS[name]
    if table.n_columns != content.n_columns:
        raise request.error(
            f"{table.n_columns} columns, where WAMIT's files of {name} have {content.n_columns}. "
            "Check the file's suffix."
        )
    columns = np.array([table.numbers(column) for column in range(table.n_columns)])
    # Periods of -1 and 0 stand for the limits of frequency.
    columns = columns[:, (columns[: content.n_periods] > 0).all(axis=0)]
    columns = _drop_unusable_rows(request, content, columns)
    first, heading = np.split(columns[: -len(_VALUE_COLUMNS)], [content.n_periods])
    modes, modulus, _, real, imaginary = columns[-len(_VALUE_COLUMNS) :]
    values = real + 1j * imaginary
    if np.abs(np.abs(values) - modulus).max() > _MODULUS_TOLERANCE * modulus.max():
        request.reading.assume(
            "its moduli do not fit its real and imaginary parts, which are used."
        )

    motions = [f"{mode:.0f}" for mode in np.unique(modes)]
    mode = int(choose_motion(request, motions, must_name=True))
    translations = None
    if name == "motions":
        translations = np.abs(values) * [not is_rotation(each) for each in modes.tolist()]
        check_motions(request, first[0], translations)
    elif name == "forces":
        note_forces(request)
    rows = modes == mode
    freq = first_column_in_hertz(request, first, translations)[:, rows]
    heading = heading_in_degrees(request, heading[:, rows], _heading_unit(request), "headings")
    values, unit = _dimensional(request, content, mode, values[rows])
    if content.quantity is DRIFT:
        values, heading = values.real + 0j, heading[:1]
    return Rows({content.quantity: values}, tuple(freq), tuple(heading), unit, mode)


def _heading_unit(request: Request) -> str:
    """Return WAMIT's unit of headings, unless the recipe says that this file has another."""
    return request.section.heading_unit or "deg"


def _drop_unusable_rows(request: Request, content: _Content, columns: Floats) -> Floats:
    """Return the columns without the rows that cannot be used, and record those."""
    modes = columns[-len(_VALUE_COLUMNS)]
    if ((modes % 1 != 0) | (np.abs(modes) > _MAX_MODE)).any():
        raise request.error("its modes are not whole numbers, as WAMIT's are. Check the file.")
    usable = modes > 0
    if not usable.all():
        request.reading.leave_out("the rows of negative modes")
    if content.quantity is DRIFT and (crossing := columns[1] != columns[2]).any():
        request.reading.leave_out("the rows of two different headings")
        usable &= ~crossing
    if not usable.any():
        raise request.error("no row has a positive period and mode. Check the file.")
    return columns[:, usable]


def _dimensional(
    request: Request, content: _Content, mode: int, values: Complexes
) -> tuple[Complexes, str]:
    """Return WAMIT's dimensionless values in SI units, and their unit."""
    length, rotates, water = request.section.length, is_rotation(mode), request.water
    is_motion = content is _CONTENTS["motions"]
    if not request.states("length") and (rotates or not is_motion or request.sea is None):
        scaled = "rotations" if is_motion else "forces"
        request.reading.assume(
            f"its {scaled} are scaled with a length (ULEN) of 1 m. Set length to that of the run."
        )
    used = request.reading.used
    if is_motion:
        used["real and imaginary parts"] = "motion (m/m), or rotation (rad/m) times L"
        return values / (length if rotates else 1), "rad/m" if rotates else "m/m"
    power, per_wave = content.length_power, "m" if content.quantity is RAO else "m2"
    used["real and imaginary parts"] = (
        f"force (N/{per_wave}) over rho g L^{power}, or moment (N m/{per_wave}) with one L more"
    )
    request.reading.facts["scaled with"] = (
        f"density {water.density:g}, gravity {water.gravity:g}, length {length:g}"
    )
    scale = water.density * water.gravity * np.float64(length) ** (power + rotates)
    return values * scale, f"{'N m' if rotates else 'N'}/{per_wave}"


FORMAT = Format(_fits, _read, _is_certain)
