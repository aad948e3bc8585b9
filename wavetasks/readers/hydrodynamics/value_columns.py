"""Find the columns of a table that give complex values, such as `heave_amp` and `heave_phase`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from wavetasks.arrays import Complexes, Floats
from wavetasks.readers.hydrodynamics.axes import phase_in_degrees
from wavetasks.readers.hydrodynamics.format import Request
from wavetasks.readers.tables.table import Table
from wavetasks.readers.vocabulary.quantity import Quantity
from wavetasks.readers.vocabulary.responses import (
    AMPLITUDE,
    COMPLEX_PARTS,
    DRIFT,
    IMAGINARY_PART,
    PHASE,
    RAO,
    REAL_PART,
    TRANSFER_FUNCTIONS,
    mode_number,
    si_unit,
    split_per_wave,
)
from wavetasks.readers.vocabulary.units import parse_unit
from wavetasks.recipe.responses import DEGREES_OF_FREEDOM

_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")
_UNIT_BREAK = re.compile(r"\s+in\s+|[\s_,/]+")
_BRACKETS = re.compile(r"[(\[{]")
_CONVENTION = re.compile(r"(?<![a-z])(lead|lag)(?![a-z])", re.IGNORECASE)
_FILLERS = {"qtf", "mean", "part", "angle", "lead", "lag", "of"}
# These may be joined to the next word, as in "heaveamp".
_JOINED = re.compile(rf"^({'|'.join(DEGREES_OF_FREEDOM)}|sum|difference|diff)(?=[a-z])")
_MAX_HEADER_LENGTH = 200


@dataclass
class ValueGroup:
    """The columns that give one transfer function of one motion.

    Attributes:
        motion: What their names say beyond the parts and the function, or "".
        quantity: The transfer function that their names give, if any.
        columns: The position of each complex part, and under None that of the whole value.
    """

    motion: str
    quantity: Quantity | None
    columns: dict[Quantity | None, int] = field(default_factory=dict)


def value_groups(request: Request, columns: Iterable[int]) -> list[ValueGroup]:
    """Return the groups that some of a table's columns form. Other columns are in none.

    Raises:
        InputError: Two columns give the same thing.
    """
    table = request.table
    groups: dict[tuple[str, Quantity | None], ValueGroup] = {}
    named_rao = set()
    for column in columns:
        words = _words(_name_and_unit(table, column)[0])
        part, words = _take(words, COMPLEX_PARTS)
        quantity, words = _take(words, TRANSFER_FUNCTIONS)
        motion = " ".join(word for word in words if word not in _FILLERS)
        if quantity is RAO:  # A phase seldom repeats that word, so it does not set a group apart.
            named_rao.add(motion)
            quantity = None
        if not (part or quantity or motion in named_rao or motion):
            continue
        group = groups.setdefault((motion, quantity), ValueGroup(motion, quantity))
        if part in group.columns and _is_known(group, named_rao):
            first, second = (table.headers[each] for each in (group.columns[part], column))
            raise request.error(f"'{first}' and '{second}' give the same values. Keep one.")
        group.columns[part] = column
    for group in groups.values():
        if group.quantity is None and group.motion in named_rao:
            group.quantity = RAO
    return [group for group in groups.values() if _is_known(group, named_rao)]


def _is_known(group: ValueGroup, named_rao: set[str]) -> bool:
    """Return whether any word in a group's names shows that it holds a transfer function."""
    is_motion = mode_number(group.motion) and not group.motion.isdigit()
    return bool(any(group.columns) or group.quantity or group.motion in named_rao or is_motion)


def _name_and_unit(table: Table, column: int) -> tuple[str, str]:
    """Return a column's name and unit, where the unit may be a ratio such as `cm/m`."""
    header, name, unit = table.headers[column], table.names[column], table.units[column]
    if mode_number(unit) or RAO.is_called(unit):
        return f"{name} {unit}", ""  # It is written as a function, as in Re(heave).
    if not _BRACKETS.search(header) and len(header) < _MAX_HEADER_LENGTH:
        for gap in _UNIT_BREAK.finditer(header):
            ending = header[gap.end() :]
            for suffix in (ending, "/".join(ending.rsplit("_", 1))):
                if gap.start() and si_unit(split_per_wave(suffix)[0]) and suffix != "in":
                    return header[: gap.start()], suffix
    return name, unit


def _words(name: str) -> list[str]:
    """Return the words of a name in lower case."""
    words = [word.lower() for word in _WORD_BREAK.split(name) if word]
    known = (*COMPLEX_PARTS, *TRANSFER_FUNCTIONS)
    result = []
    for word in words:
        start = _JOINED.match(word)
        if start and any(quantity.is_called(word[start.end() :]) for quantity in known):
            result += [start[0], word[start.end() :]]
        else:
            result.append(word)
    return result


def _take(words: list[str], quantities: Iterable[Quantity]) -> tuple[Quantity | None, list[str]]:
    """Return the first of the quantities that a word names, and the words that do not name it."""
    for quantity in quantities:
        others = [word for word in words if not quantity.is_called(word)]
        if len(others) < len(words):
            return quantity, others
    return None, words


def unit_of(table: Table, group: ValueGroup) -> str:
    """Return the unit of a group's values, or "" if it has none."""
    parts = (part for part in (AMPLITUDE, None, REAL_PART, IMAGINARY_PART) if part in group.columns)
    return next(filter(None, (_name_and_unit(table, group.columns[part])[1] for part in parts)), "")


def phase_convention(table: Table, group: ValueGroup) -> str | None:
    """Return "lead" or "lag" if the header of a group's phases says so."""
    if PHASE not in group.columns:
        return None
    word = _CONVENTION.search(" ".join(_words(table.headers[group.columns[PHASE]])))
    return word[0] if word else None


def read_values(request: Request, group: ValueGroup, quantity: Quantity) -> Complexes:
    """Return the complex value of each row, and record the columns that were used."""
    table, columns, used = request.table, group.columns, request.reading.used
    unit = unit_of(table, group) or "no unit"
    prefix = _prefix(group)
    size = columns.get(AMPLITUDE, columns.get(None))
    if size is not None and PHASE in columns:
        used[table.headers[size]] = f"amplitude of the {quantity.name} ({unit})"
        return np.asarray(table.numbers(size) * np.exp(1j * _phases(request, columns[PHASE])))
    if REAL_PART in columns and IMAGINARY_PART in columns:
        real, imaginary = columns[REAL_PART], columns[IMAGINARY_PART]
        if len({_name_and_unit(table, each)[1] for each in (real, imaginary)} - {""}) > 1:
            raise request.error(f"{prefix}re and {prefix}im differ in unit. Give both in one.")
        used[table.headers[real]] = f"real part of the {quantity.name} ({unit})"
        used[table.headers[imaginary]] = f"imaginary part of the {quantity.name} ({unit})"
        return np.asarray(table.numbers(real) + 1j * table.numbers(imaginary))
    if REAL_PART in columns or IMAGINARY_PART in columns:
        raise request.error(f"give both {prefix}re and {prefix}im, or neither.")
    if size is None:
        raise request.error(f"phases but no amplitudes. Add a column {prefix}amplitude.")
    used[table.headers[size]] = f"{quantity.name} ({unit})"
    if quantity is DRIFT and AMPLITUDE not in columns:
        return table.numbers(size) + 0j
    values = table.complexes(size)
    if AMPLITUDE in columns or (group.quantity is None and not values.imag.any()):
        raise request.error(f"amplitudes but no phases. Add a column {prefix}phase_deg.")
    if quantity is RAO:
        note_real_values(request, values)
    return values


def _prefix(group: ValueGroup) -> str:
    """Return how the names of a group's columns start, such as "heave_", for a message."""
    words = group.motion.split()
    if group.quantity and group.quantity is not RAO:
        words.append(group.quantity.synonyms[0])
    return "".join(f"{word}_" for word in words)


def _phases(request: Request, column: int) -> Floats:
    """Return a column of phases in radians."""
    table = request.table
    header, unit = table.headers[column], _name_and_unit(table, column)[1]
    unit = parse_unit(_CONVENTION.sub("", unit).strip(" ,;"))
    request.reading.used[header] = f"phase ({unit or request.section.phase_unit or 'deg'})"
    return np.radians(phase_in_degrees(request, table.numbers(column), unit, header))


def note_real_values(request: Request, values: Complexes) -> None:
    """Warn if an RAO has no imaginary parts, since its file may then hold only amplitudes."""
    if not values.imag.any():
        request.reading.assume(
            "it has no phases, so the response is taken to be in phase with the waves."
        )
