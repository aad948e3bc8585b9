"""Turn the `cases` section into one column of values for each parameter that varies."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from wavetasks.arrays import Array
from wavetasks.errors import InputError
from wavetasks.readers.sections.case_sampling import sample_cases
from wavetasks.readers.tables.table import Table, read_table
from wavetasks.readers.vocabulary.quantity import normalize_name
from wavetasks.recipe.cases import MAX_CASES, Cases
from wavetasks.recipe.parameters import find_parameter
from wavetasks.recipe.sea import SeaState

# Columns of a table that become coordinates of the cases, but do not change the sea.
CARRIED = ("probability", "weight", "count", "occurrences", "hours", "label")
_LABEL_NAMES = ("label", "name", "id", "case")
_IGNORED_NAMES = ("remark", "remarks", "comment", "comments", "note", "notes")

_PARAMETER_SYNONYMS = {"hm0": "hs", "direction": "from_direction", "tm02": "tz", "tm01": "t1"}
# The unit that a recipe gives each parameter in. A column in another unit is converted.
_PARAMETER_UNITS = {
    "hs": "m",
    "depth": "m",
    "tp": "s",
    "tz": "s",
    "te": "s",
    "t1": "s",
    "from_direction": "deg",
    "cutoff": "hz",
}
# The corner of a scatter diagram, such as "Hs (m) / Tp (s)", after `normalize_name`.
_SCATTER_CORNER = re.compile(r"(?:hs|hm0)\W*(?:m\W+)?(?P<period>t[pze1])\W*s?\W*")


def case_columns(
    section: Cases, sea: SeaState, seed: int, measured: Mapping[int, Any]
) -> dict[str, Array]:
    """Return the values of each coordinate of the cases, by its name; shape (case,).

    Args:
        section: Gives the cases as a table, as a sample, or as a sweep of all combinations.
        sea: The sea state whose parameters the cases override.
        seed: The seed of the recipe, which a sample depends on.
        measured: The measured spectra of the sea, by the index of their wave system.

    Raises:
        InputError: A parameter is unknown or repeated, or there are no cases or too many.
    """
    if section.table:
        columns = _read_case_table(read_table(section.table), sea)
    elif section.sample:
        ranges = _by_coordinate_name(section.sample.ranges, sea, "cases.sample.ranges")
        columns = sample_cases(section.sample, ranges, sea, seed, measured)
    else:
        columns = _all_combinations(_by_coordinate_name(section.sweep or {}, sea, "cases.sweep"))
    first_column = next(iter(columns.values()))
    check_count(len(first_column))
    return columns


def check_count(count: int) -> None:
    """Raise InputError unless the number of cases is from 1 to MAX_CASES."""
    if not 0 < count <= MAX_CASES:
        raise InputError(f"cases: these are {count:,} cases. Give from 1 to {MAX_CASES:,}.")


def _by_coordinate_name(values: Mapping[str, Any], sea: SeaState, place: str) -> dict[str, Any]:
    """Return the values under the coordinate names of the parameters that their keys refer to."""
    renamed = {find_parameter(sea, key, place).name: value for key, value in values.items()}
    if len(renamed) < len(values):
        raise InputError(f"{place}: two of {', '.join(values)} are the same key. Remove one.")
    return renamed


def _all_combinations(sweep: Mapping[str, Any]) -> dict[str, Array]:
    """Return a case for each combination of values. The last parameter varies fastest."""
    check_count(math.prod(map(len, sweep.values())))
    grids = np.meshgrid(*sweep.values(), indexing="ij")
    return {name: grid.ravel() for name, grid in zip(sweep, grids, strict=True)}


def _read_case_table(table: Table, sea: SeaState) -> dict[str, Array]:
    """Return the cases of a scatter diagram, or of a table with a row for each case."""
    if corner := _SCATTER_CORNER.fullmatch(normalize_name(table.headers[0])):
        return _read_scatter_diagram(table, sea, corner["period"])
    if not all(table.names):
        raise InputError(f"{table.path}: a column has no header. Head each with a key, such as hs.")
    place = str(table.path)
    parameters = {}
    carried: dict[str, Array] = {}
    # Numbers are looked up by name, so that a repeated name is refused.
    for column, name in enumerate(table.names):
        normalized = normalize_name(name)
        if normalized in _LABEL_NAMES:
            carried["label"] = np.array(table.text(column), str)
        elif normalized in CARRIED:
            carried[normalized] = table.numbers(name)
        elif normalized not in _IGNORED_NAMES:
            key = _PARAMETER_SYNONYMS.get(normalized, name)
            field_name = str(find_parameter(sea, key, place).path[-1])
            parameters[key] = table.numbers(name, _PARAMETER_UNITS.get(field_name))
    if not parameters:
        raise InputError(f"{table.path}: no column changes the sea. Add one, such as hs.")
    return _by_coordinate_name(parameters, sea, place) | carried


def _read_scatter_diagram(table: Table, sea: SeaState, period_name: str) -> dict[str, Array]:
    """Return a weighted case for each positive cell. Hs runs down, and a period across."""
    place = f"{table.path}, header"
    periods = np.array([table.number(header, place) for header in table.headers[1:]])
    weight_columns = [table.numbers(column, gaps=True) for column in range(1, table.n_columns)]
    weights = np.nan_to_num(np.transpose(weight_columns))
    rows, columns = np.nonzero(weights > 0)
    parameters = {"hs": table.numbers(0)[rows], period_name: periods[columns]}
    cases = _by_coordinate_name(parameters, sea, str(table.path))
    return cases | {"weight": weights[rows, columns]}
