"""Turn the `cases` section into one column of values for each parameter that varies."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wavetasks.arrays import Array
from wavetasks.ensemble.inputs import Inputs
from wavetasks.errors import InputError
from wavetasks.readers.readings import reading_of
from wavetasks.readers.sections.case_list import list_cases, period_of
from wavetasks.readers.sections.case_sampling import sample_cases
from wavetasks.readers.sections.scatter import scatter_cases
from wavetasks.readers.tables.diagram import find_diagram
from wavetasks.readers.tables.table import parse_table, read_table_text
from wavetasks.recipe.cases import MAX_CASES, Cases
from wavetasks.recipe.parameters import find_parameter
from wavetasks.recipe.sea import SeaState


def case_columns(section: Cases, sea: SeaState, seed: int, inputs: Inputs) -> dict[str, Array]:
    """Return the values of each coordinate of the cases, by its name; shape (case,).

    Args:
        section: Gives the cases as a table, as a sample, or as a sweep of all combinations.
        sea: The sea state whose parameters the cases override.
        seed: The seed of the recipe, which a sample depends on.
        inputs: What the files of the sea hold.

    Raises:
        InputError: A parameter is unknown or repeated, or there are no cases or too many.
    """
    if section.table:
        columns = read_case_table(section.table, sea)
    elif section.sample:
        ranges = _by_coordinate_name(section.sample.ranges, sea, "cases.sample.ranges")
        columns = sample_cases(section.sample, ranges, sea, seed, inputs)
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


def read_case_table(path: Path, sea: SeaState) -> dict[str, Array]:
    """Return the cases of a scatter diagram, or of a table with a row for each case.

    The result has the values of each coordinate by its name; shape (case,).

    Raises:
        InputError: The file is neither, or gives something that this sea does not have.
    """
    source = read_table_text(path)
    if diagram := find_diagram(source, path):
        parameters = scatter_cases(diagram, period_of(sea), path)
        weight = parameters.pop("weight")
        columns = _by_coordinate_name(parameters, sea, str(path)) | {"weight": weight}
    else:
        columns = list_cases(parse_table(source, path), sea)
    reading_of(path).facts["cases"] = f"{len(next(iter(columns.values()))):,}"
    return columns
