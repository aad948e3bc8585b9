"""RAOs and QTFs from their files, on grids of frequency and heading.

What is returned multiplies exp(+i omega t): a positive phase is a lead. Headings are in degrees,
the way that the waves travel, anticlockwise from the bow.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array, Complexes, Floats
from wavetasks.errors import InputError
from wavetasks.readers.tables.table import Table, normalize_name, read_table
from wavetasks.recipe.responses import DEGREES_OF_FREEDOM, Qtf, Rao, Tabulated

_HEADING = ("heading", "wave heading", "beta", "direction")
_DRIFT = ("drift", "mean drift", "coefficient", "drift coefficient")
_FREQUENCIES = {"hz": ("frequency", "freq", "f"), "rad/s": ("omega", "w"), "s": ("period", "t")}


def read_transfer(keys: Rao | Qtf) -> dict[str, Array]:
    """`freq` with `heading` and `values`, or with `sum` and `difference`."""
    table = read_table(keys.path)
    if isinstance(keys, Qtf):
        drift = table.find(_DRIFT) is not None
        found = _by_heading(table, table.numbers(_DRIFT) + 0j, keys) if drift else _pairs(table)
    elif (values := _complex(table, "")) is not None:
        found = _by_heading(table, values, keys)
    elif len(table.names) == 7 and not any(table.headers):
        found = _wamit(table, keys)
    else:
        found = _wide(table, keys)
    if len(found["freq"]) < 2:
        raise InputError(f"{keys.path}: one frequency is not a table. Give two or more.")
    # Rounded, because the last bit of a sine differs between machines.
    return {
        name: (each.conj() if keys.phase == "lag" else each).astype(np.complex64)
        if each.dtype.kind == "c"
        else each
        for name, each in found.items()
    }


def _complex(table: Table, prefix: str) -> Complexes | None:
    """From amplitude and phase, from real and imaginary parts, or from one column."""

    def find(*names: str) -> int | None:
        return table.find([f"{prefix}{name}" for name in names])

    phase, size = find("phase", "pha"), find("amplitude", "amp", "modulus", "magnitude")
    if size is not None and phase is None:
        raise InputError(f"{table.path}: amplitudes but no phases. Add a column {prefix}phase_deg.")
    if size is not None and phase is not None:
        angle = np.radians(table.numbers(phase, "deg"))
        return np.asarray(table.numbers(size) * np.exp(1j * angle))
    real, imaginary = find("re", "real"), find("im", "imag", "imaginary")
    if (real is None) != (imaginary is None):
        raise InputError(f"{table.path}: give both {prefix}re and {prefix}im, or neither.")
    if real is not None and imaginary is not None:
        return np.asarray(table.numbers(real) + 1j * table.numbers(imaginary))
    whole = table.find(prefix or "rao")
    return None if whole is None else table.complexes(whole)


def _by_heading(table: Table, values: Complexes, keys: Tabulated) -> dict[str, Array]:
    heading = table.numbers(_HEADING, "deg") if table.find(_HEADING) is not None else None
    return _on_grid(table.frequency(), heading, values, keys, keys.symmetry)


def _wamit(table: Table, keys: Rao) -> dict[str, Array]:
    """Period, heading, degree of freedom, modulus, phase, real part, imaginary part."""
    named = keys.name.lower()
    dof = keys.dof or (DEGREES_OF_FREEDOM.index(named) + 1 if named in DEGREES_OF_FREEDOM else 0)
    period, heading, modes, _, _, real, imaginary = map(table.numbers, range(7))
    rows = (modes == dof) & (period > 0)  # -1 and 0 stand for the limits of frequency
    if not rows.any():
        choices = ", ".join(f"{each:g}" for each in np.unique(modes)[:24])
        raise InputError(f"{keys.path}: a WAMIT file holds several motions. Set dof: {choices}.")
    rotation, odd = (dof - 1) % 6 >= 3, dof % 2 == 0
    values = (real + 1j * imaginary)[rows] / (keys.length if rotation else 1)
    symmetry = keys.symmetry or ("odd" if odd else "even")
    found = _on_grid(1 / period[rows], heading[rows], values, keys, symmetry)
    return found | {"units": np.array(["rad" if rotation else "m"])}


def _wide(table: Table, keys: Rao) -> dict[str, Array]:
    """A row for each frequency and a column for each heading. Without a unit in the corner,
    frequencies are in rad/s and headings in radians."""
    headers, first = (table.headers, 0) if any(table.headers) else (table.cells[0].tolist(), 1)
    try:
        heading = np.array([table.number(each, "") for each in headers[1:]])
    except InputError:
        heading = np.zeros(0)
    in_degrees = np.abs(heading).max(initial=0) > 2 * np.pi + 1e-3
    if (
        not len(heading)
        or (first and normalize_name(headers[0]))
        or (in_degrees and not headers[0])
    ):
        raise InputError(
            f"{table.path}: not a known table of RAOs. Head its columns frequency_hz, amplitude, "
            "phase_deg and, if need be, heading_deg. If headings in degrees run along the top, "
            "write frequency_hz or omega_rad_s in the corner."
        )
    table = replace(table, cells=table.cells[first:], lines=table.lines[first:])
    freq = table.frequency() if table.frequency_column() else table.frequency(0, "rad/s")
    values = np.transpose([table.complexes(column) for column in range(1, len(headers))])
    heading = heading if in_degrees else np.degrees(heading)
    freqs, headings = np.meshgrid(freq, heading, indexing="ij")
    return _on_grid(freqs.ravel(), headings.ravel(), values.ravel(), keys, keys.symmetry)


def _on_grid(
    freq: Floats, heading: Floats | None, values: Complexes, keys: Tabulated, symmetry: str | None
) -> dict[str, Array]:
    if heading is None:
        nodes, _, grid = _gridded(freq, 0 * freq, values, keys.path, "°")
        return {"freq": nodes, "values": grid}
    heading = (heading + 180 * (keys.heading_zero == "head")).round(6) % 360
    half = {0, 180} <= set(heading) and (heading.max() == 180 or heading[heading > 0].min() == 180)
    if mirrored := bool(half or keys.symmetry):
        new = ~np.isin((-heading % 360).round(6), heading.round(6))
        freq, heading = np.append(freq, freq[new]), np.append(heading, -heading[new] % 360)
        values = np.append(values, values[new] * (-1 if symmetry == "odd" else 1))
    nodes, headings, grid = _gridded(freq, heading, values, keys.path, "°")
    guessed = np.array([mirrored and not symmetry])
    return {"freq": nodes, "heading": headings, "values": grid, "guessed": guessed}


def _gridded(
    first: Floats, second: Floats, values: Complexes, path: Path, unit: str
) -> tuple[Floats, Floats, Complexes]:
    (rows, row), (columns, column) = (np.unique(at, return_inverse=True) for at in (first, second))
    if len(rows) * len(columns) > 100 * len(values):
        raise InputError(f"{path}: its rows do not form a grid. Give every combination.")
    grid = np.full((len(rows), len(columns)), np.nan, complex)
    grid[row, column] = values
    for at in np.flatnonzero(np.abs(grid[row, column] - values) > 1e-3 * np.abs(values).max())[:1]:
        raise InputError(
            f"{path}: two different values at {first[at]:g} Hz and {second[at]:g}{unit}. Keep one."
        )
    for i, j in np.argwhere(np.isnan(grid))[:1]:
        raise InputError(f"{path}: no value at {rows[i]:g} Hz and {columns[j]:g}{unit}. Add it.")
    return rows, columns, grid


def _pairs(table: Table) -> dict[str, Array]:
    """Either triangle will do: sums are symmetric, and differences Hermitian."""
    parts = {"sum": _complex(table, "sum_"), "difference": _complex(table, "difference_")}
    parts["difference"] = (
        _complex(table, "diff_") if parts["difference"] is None else parts["difference"]
    )
    columns = [
        table.frequency(column, unit)
        for number in "12"
        for unit, names in _FREQUENCIES.items()
        if (column := table.find([name + number for name in names])) is not None
    ]
    if len(columns) != 2 or all(values is None for values in parts.values()):
        raise InputError(
            f"{table.path}: not a known table of QTFs. Head its columns f1_hz, f2_hz, sum_re, "
            "sum_im, difference_re and difference_im; or frequency_hz and drift."
        )
    found: dict[str, Array] = {}
    for name, values in parts.items():
        if values is not None:
            both = np.append(values, values if name == "sum" else values.conj())
            first, second = np.concatenate(columns), np.concatenate(columns[::-1])
            found["freq"], _, found[name] = _gridded(first, second, both, table.path, " Hz")
    return found
