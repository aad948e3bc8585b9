"""Read a table with a row for each sea state."""

import difflib
import re
from contextlib import suppress

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.tables.bins import bin_centres, parse_bin
from wavetasks.readers.tables.cells import is_number
from wavetasks.readers.tables.speeds import speed_factor
from wavetasks.readers.tables.table import Table
from wavetasks.readers.tables.titles import note_unit_in_titles
from wavetasks.readers.vocabulary.cases import (
    FROM_DIRECTION,
    HS,
    LABEL,
    PERIODS,
    TO_DIRECTION,
    WEIGHTS,
)
from wavetasks.readers.vocabulary.quantity import match_names, normalize_name
from wavetasks.readers.vocabulary.records import REMARK
from wavetasks.readers.vocabulary.units import is_unit, normalize_unit, unit_factor
from wavetasks.readers.vocabulary.waves import DEPTH, SENSES, as_from_direction, stated_sense
from wavetasks.recipe.parameters import Parameter, find_parameter, parameters_of
from wavetasks.recipe.sea import Parametric, SeaState, Sense

_KEYS = {each: each.synonyms[0] for each in (HS, *PERIODS, FROM_DIRECTION, DEPTH)}
_KEYS[TO_DIRECTION] = _KEYS[FROM_DIRECTION]
# The unit in which a recipe gives each parameter, by the end of its path. Others have none.
_UNITS = {(key,): each.unit for each, key in _KEYS.items()} | {
    ("cutoff",): "hz",
    ("height",): "m",
    ("period",): "s",
    ("phase",): "deg",
    ("speed",): "m/s",
    ("to_direction",): "deg",
    ("spectrum", "sigma"): "hz",
    ("spreading", "sigma"): "deg",
}
# An unknown name of one of these forms may be meant for one of these keys.
_LOOKALIKES = {
    re.compile(r"h|h[ms1].*|.*height.*"): ("hs",),
    re.compile(r"t|t[mpz0-9].*|.*period.*"): Parametric.PERIODS,
    re.compile(r"d[pm]|theta.*|(?!wind|cur).*(dir|heading|angle).*"): ("from_direction",),
}
_CURRENT = ("cur", "uc", "vc")  # how the names of a current's columns start
_MIN_TYPO_LIKENESS = 0.75  # chosen: difflib's ratio, by which "gama" is a slip for "gamma"
_SYSTEM_SUFFIX = re.compile(r"(.*?)(_\d+)?", re.DOTALL)


def list_cases(table: Table, sea: SeaState) -> dict[str, Array]:
    """Return the parameters, weights and labels of a table by coordinate name; shape (case,).

    Raises:
        InputError: No column changes the sea, two give one quantity, or an unknown one may be
            meant to change it.
    """
    reading = reading_of(table.path)
    reading.format = "table of cases"
    weights = match_names(table.names, WEIGHTS, str(table.path))
    labels = [column for column, name in enumerate(table.names) if LABEL.is_called(name)]
    others = [
        column for column in range(table.n_columns) if column not in [*weights.values(), *labels]
    ]
    # The name n may count the rows, but it is also the exponent of a spreading.
    keys = {parameter.name for parameter in parameters_of(sea)}
    others = [c for c in others if table.names[c].lower() in keys or not table.is_row_number(c)]
    if 0 in others and not table.names[0] and not any(map(is_number, table.cells[:, 0])):
        labels.insert(0, others.pop(0))  # pandas writes an index of names without a header
    parameters = _match_parameters(table, others, sea)
    _drop_second_periods(parameters, sea, table)

    columns: dict[str, Array] = {
        parameter.name: _read_parameter(table, column, parameter)
        for parameter, column in parameters.items()
    }
    carried = {column: quantity.synonyms[0] for quantity, column in weights.items()}
    carried |= dict.fromkeys(labels[-1:], "label")
    for column, key in sorted(carried.items()):
        columns[key] = np.array(table.text(column), str) if key == "label" else table.shares(column)
        table.record_use(column, key)
    table.leave_out(labels[:-1] + [each for each in others if each not in parameters.values()])
    return columns


def period_of(sea: SeaState, system: int = 0) -> str:
    """Return the key of the period that a wave system has in the recipe, or "tp" if it has none."""
    spectrum = sea.systems[system].spectrum
    return next((key for key in Parametric.PERIODS if getattr(spectrum, key, None)), "tp")


def _match_parameters(table: Table, columns: list[int], sea: SeaState) -> dict[Parameter, int]:
    """Return the column of each parameter that the table gives."""
    found: dict[Parameter, int] = {}
    unknown = []
    for column in columns:
        if not table.names[column]:
            raise InputError(
                f"{table.path}: column {column + 1} has no header. Head each with a key, such as "
                "hs, or write 'Hs/Tp' in the corner of a scatter diagram."
            )
        parameter = _parameter_called(table.names[column], sea, str(table.path))
        if parameter is None:
            unknown.append(table.names[column])
        elif found.setdefault(parameter, column) != column:
            raise InputError(
                f"{table.path}: '{table.headers[found[parameter]]}' and '{table.headers[column]}' "
                f"both give {parameter.name}. Keep one."
            )
    for name in unknown:
        if _may_be_meant_for_the_sea(name, found, sea):
            find_parameter(sea, name, str(table.path))  # raises, with the keys to choose from
    if not found:
        raise InputError(
            f"{table.path}: no column changes the sea (it has {table.describe_headers()}). "
            "Add one, such as hs."
        )
    return found


def _parameter_called(name: str, sea: SeaState, place: str) -> Parameter | None:
    """Return the parameter that a name means, or None. Refuse one that this sea lacks."""
    with suppress(InputError):
        return find_parameter(sea, name, place)
    for stem, suffix in ((name, ""), _SYSTEM_SUFFIX.findall(name)[0]):
        for quantity, key in _KEYS.items():
            if quantity.is_called(stem):
                return find_parameter(sea, key + suffix, place)
    return None


def _may_be_meant_for_the_sea(name: str, found: dict[Parameter, int], sea: SeaState) -> bool:
    """Return whether an unknown name resembles a parameter that no other column gives."""
    if REMARK.is_called(name):
        return False
    name = normalize_name(name)
    given = {parameter.path[-1] for parameter in found}
    if any(form.fullmatch(name) and not given & set(keys) for form, keys in _LOOKALIKES.items()):
        return True
    absent = [normalize_name(each.name) for each in parameters_of(sea) if each not in found]
    if name.startswith(_CURRENT) and any(each.startswith(_CURRENT) for each in absent):
        return True
    is_slip = bool(difflib.get_close_matches(name, absent, cutoff=_MIN_TYPO_LIKENESS))
    return is_slip or name.startswith(("gamma", "spread", "sigma", "sea.", "systems"))


def _drop_second_periods(parameters: dict[Parameter, int], sea: SeaState, table: Table) -> None:
    """Of several periods of one wave system, keep the one that the recipe gives it."""
    periods = [each for each in parameters if each.path[-1] in Parametric.PERIODS]
    for system in range(len(sea.systems)):
        given = [each for each in periods if each.path[1] == system]
        spare = [each for each in given if each.path[-1] != period_of(sea, system)]
        if len(given) < 2:
            continue
        if spare == given:
            raise InputError(
                f"{table.path}: gives {' and '.join(each.name for each in given)}, and a spectrum "
                "takes one period. Give the recipe's sea the one to use."
            )
        for each in spare:
            del parameters[each]


def _read_parameter(table: Table, column: int, parameter: Parameter) -> Floats:
    """Return a column in the unit that a recipe gives its parameter in."""
    place = f"{table.path}, {table.describe_column(column)}"
    target = _UNITS.get(tuple(map(str, parameter.path[-2:]))) or _UNITS.get(
        (str(parameter.path[-1]),)
    )
    values, unit = _numbers_or_classes(table, column, place)
    if not target:
        if is_unit(unit):
            raise InputError(f"{place}: {parameter.name} has no unit. Remove '{unit}'.")
        table.record_use(column, parameter.name)
        return values
    if target == "m/s":
        table.record_use(column, f"{parameter.name}, in {unit or target}")
        return values * speed_factor(table, column)
    own_sense: Sense = "to" if parameter.path[-1] == "to_direction" else "from"
    sense = own_sense
    if parameter.path[-1] in ("from_direction", "to_direction"):
        sense = stated_sense(table.headers[column], place) or own_sense
        unit = normalize_unit(
            re.sub(r"(?i)\b(coming|going|from|towards?|to|cartesian)\b|,", "", unit)
        )
    if target == "m" and not unit:
        note_unit_in_titles(table.preamble, table.path)
    meaning = parameter.name if sense == own_sense else f"direction: {SENSES[sense]}"
    table.record_use(column, f"{meaning}, in {unit or target}")
    values = values * unit_factor(target, unit, place)
    if sense == own_sense:
        return values
    # Each conversion is its own inverse.
    return np.asarray(as_from_direction(as_from_direction(values, sense), own_sense) % 360)


def _numbers_or_classes(table: Table, column: int, place: str) -> tuple[Floats, str]:
    """Return a column and its unit, with the middle of each class if it holds classes."""
    bins = [each for cell in table.cells[:, column] if (each := parse_bin(cell))]
    is_class = [each.low < each.high for each in bins]
    if len(bins) < len(table) or not all(is_class) or any(each.unit for each in bins):
        return table.numbers(column), table.units[column]
    reading = reading_of(table.path)
    reading.facts["classes"] = "each stands for its middle"
    if any(each.is_open for each in bins):
        reading.assume("an open class is taken to be as wide as the next. Give both of its ends.")
    return bin_centres(bins, place), table.units[column]
