"""From a `cases` section to one column of values for each thing that varies."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from wavetasks.arrays import Array, Floats
from wavetasks.errors import InputError
from wavetasks.numerics.random import NO_CASE, RandomStream
from wavetasks.readers.tables.table import Table, normalize_name, read_table
from wavetasks.recipe.cases import MAX_CASES, Cases, Draw
from wavetasks.recipe.parameters import find_parameter, parameters_of, varied
from wavetasks.recipe.sea import SeaState
from wavetasks.spectra.sea import build_sea

# Columns of a table that become coordinates, and change nothing.
CARRIED = ("probability", "weight", "count", "occurrences", "hours", "label")
_LABELS = ("label", "name", "id", "case")
_IGNORED = ("remark", "remarks", "comment", "comments", "note", "notes")
_UNITS = {"hs": "m", "depth": "m", "tp": "s", "tz": "s", "te": "s", "t1": "s"}
_UNITS |= {"from_direction": "deg", "cutoff": "hz"}
_SYNONYMS = {"hm0": "hs", "direction": "from_direction", "tm02": "tz", "tm01": "t1"}


def case_columns(
    keys: Cases, sea: SeaState, seed: int, measured: Mapping[int, Any]
) -> dict[str, Array]:
    """By the name of the coordinate."""
    if keys.table:
        columns = _from_table(read_table(keys.table), sea)
    elif keys.sample:
        columns = _drawn(keys.sample, sea, seed, measured)
    else:
        sweep = _named(keys.sweep or {}, sea, "cases.sweep")
        check_count(math.prod(map(len, sweep.values())))
        grids = np.meshgrid(*sweep.values(), indexing="ij")
        columns = {name: grid.ravel() for name, grid in zip(sweep, grids, strict=True)}
    check_count(len(next(iter(columns.values()))))
    return columns


def check_count(count: int) -> None:
    if not 0 < count <= MAX_CASES:
        raise InputError(f"cases: these are {count:,} cases. Give from 1 to {MAX_CASES:,}.")


def _named(values: Mapping[str, Any], sea: SeaState, place: str) -> dict[str, Any]:
    named = {find_parameter(sea, key, place).name: each for key, each in values.items()}
    if len(named) < len(values):
        raise InputError(f"{place}: two of {', '.join(values)} are the same key. Remove one.")
    return named


def _from_table(table: Table, sea: SeaState) -> dict[str, Array]:
    if corner := re.fullmatch(
        r"(?:hs|hm0)\W*(?:m\W+)?(t[pze1])\W*s?\W*", normalize_name(table.headers[0])
    ):
        return _from_diagram(table, sea, corner[1])
    if not all(table.names):
        raise InputError(f"{table.path}: a column has no header. Head each with a key, such as hs.")
    keys, carried = {}, dict[str, Array]()
    for column, name in enumerate(table.names):
        if normalize_name(name) in _LABELS:
            carried["label"] = np.array(table.text(column), str)
        elif normalize_name(name) in CARRIED:
            carried[normalize_name(name)] = table.numbers(table.column(name))
        elif normalize_name(name) not in _IGNORED:
            key = _SYNONYMS.get(normalize_name(name), name)
            unit = _UNITS.get(str(find_parameter(sea, key, str(table.path)).path[-1]))
            keys[key] = table.numbers(table.column(name), unit)
    if not keys:
        raise InputError(f"{table.path}: no column changes the sea. Add one, such as hs.")
    return _named(keys, sea, str(table.path)) | carried


def _from_diagram(table: Table, sea: SeaState, period: str) -> dict[str, Array]:
    """Hs down the side, a period along the top, and a case for every cell that is not empty."""
    others = range(1, len(table.headers))
    periods = np.array([table.number(table.headers[at], f"{table.path}, header") for at in others])
    weights = np.nan_to_num(np.transpose([table.numbers(at, gaps=True) for at in others]))
    rows, columns = np.nonzero(weights > 0)
    keys = {"hs": table.numbers(0)[rows], period: periods[columns]}
    return _named(keys, sea, str(table.path)) | {"weight": weights[rows, columns]}


def _drawn(keys: Draw, sea: SeaState, seed: int, measured: Mapping[int, Any]) -> dict[str, Array]:
    """More cases leave the earlier ones unchanged."""
    ranges = dict(sorted(_named(keys.ranges, sea, "cases.sample.ranges").items()))
    paths = [dict(parameters_of(sea))[name] for name in ranges]
    content, (low, high) = sea.model_dump(exclude_unset=True), np.array(list(ranges.values())).T
    kept: list[Floats] = []
    for tried, point in enumerate(_quasi_random(len(ranges), seed)):
        values = low + point * (high - low)
        drawn = varied(content, dict(zip(paths, values.tolist(), strict=True)), "cases.sample")
        if build_sea(drawn, measured).steepness <= keys.max_steepness:
            kept.append(values)
        if len(kept) == keys.count:
            break
        if tried > 20 * len(kept) + 1000:
            raise InputError(
                f"cases.sample: nearly all draws are steeper than {keys.max_steepness:.3g}. "
                "Lower hs, raise the period, or raise max_steepness."
            )
    return dict(zip(ranges, np.transpose(kept), strict=True))


def _quasi_random(dimensions: int, seed: int) -> Iterator[Floats]:
    """Sobol's sequence with a random digital shift. Unlike the library's scrambling, that is the
    same in every release."""
    from scipy.stats import qmc  # slow to load

    shift = (RandomStream(seed, NO_CASE - 1, 0).uniforms(range(dimensions))[:, 0] * 2**30).astype(
        int
    )
    sequence = qmc.Sobol(dimensions, scramble=False, bits=30)
    while True:
        yield from (((sequence.random(1024) * 2**30).astype(int) ^ shift) + 0.5) / 2**30
