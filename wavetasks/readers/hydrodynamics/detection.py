"""Find the format of a file of RAOs or QTFs, and read it as a table or describe it.

The values that are returned multiply exp(+i omega t), so a positive phase is a lead. Headings are
the direction in which the waves travel, in degrees anticlockwise from the bow.
"""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from wavetasks.arrays import Array, Complexes
from wavetasks.errors import InputError
from wavetasks.readers.array_files import is_netcdf
from wavetasks.readers.files import read_start
from wavetasks.readers.foreign import refuse_foreign_format
from wavetasks.readers.hydrodynamics.format import Format, Request, Rows
from wavetasks.readers.hydrodynamics.formats import (
    capytaine,
    hydrostar,
    table_list,
    table_matrix,
    wamit,
)
from wavetasks.readers.hydrodynamics.grids import grid_over_headings
from wavetasks.readers.hydrodynamics.pair_grids import grid_over_pairs
from wavetasks.readers.hydrodynamics.scaling import response_scale
from wavetasks.readers.vocabulary.responses import RAO
from wavetasks.recipe.responses import Qtf, Rao
from wavetasks.recipe.sea import SeaState
from wavetasks.responses.tables import ResponseTable

# The first that fits a file reads it.
FORMATS = (capytaine.FORMAT, hydrostar.FORMAT, wamit.FORMAT, table_list.FORMAT, table_matrix.FORMAT)

_SAMPLE_BYTES = 2**14
# Any file of transfer functions but WAMIT's starts with one of these, if only in a binary form.
_HINTS = re.compile(
    rb"\APK|amp|mod|mag|abs|real|(?<![a-z])(?:re|sum|[fm][xyz])(?![a-z])|rao|drift|coef|diff|head"
    rb"|surge|sway|heave|roll|pitch|yaw|wamit|\d[ij]",
    re.IGNORECASE,
)
_UNKNOWN_LAYOUTS = {
    "rao": "not a known table of RAOs. Head its columns frequency_hz, amplitude, phase_deg and, if "
    "need be, heading_deg. If headings in degrees run along the top, write frequency_hz or "
    "omega_rad_s in the corner.",
    "qtf": "not a known table of QTFs. Head its columns f1_hz, f2_hz, sum_re, sum_im, "
    "difference_re and difference_im; or frequency_hz and drift.",
}


def read_transfer(section: Rao | Qtf, sea: SeaState) -> ResponseTable:
    """Return the transfer function in a response's file, for the water of a sea.

    Raises:
        InputError: The format is unknown, its meaning is in doubt, or the rows fill no grid.
    """
    refuse_foreign_format(section.path)
    request = Request(section, sea)
    file_format = _detect(request)
    if file_format is None:
        raise request.error(_UNKNOWN_LAYOUTS[section.kind])
    return _read(request, file_format)


def describe_transfer_file(path: Path) -> bool:
    """Return whether a file holds RAOs or QTFs, and if so fill its reading, without a recipe.

    A table that could as well be a spectrum, such as a matrix of real numbers whose corner does not
    say "heading", is not claimed. Of several motions, the first is checked.

    Raises:
        InputError: It is such a file, but a recipe without further keys could not use it.
    """
    refuse_foreign_format(path)
    start = read_start(path, _SAMPLE_BYTES).replace(b"\0", b"")
    if not (is_netcdf(path) or wamit.has_suffix(path) or _HINTS.search(start)):
        return False
    request = Request(Rao(kind="rao", name="response", path=path), sea=None)
    try:
        file_format = _detect(request)
        if file_format is None or not file_format.is_certain(request):
            return False
    except InputError:
        return False  # The reader of another kind of file may know it, or word the fault better.
    table = _read(request, file_format)
    if table.symmetry_guessed:
        request.reading.assume(
            "it covers one side, and is mirrored as heave would be. Set symmetry: even or odd."
        )
    return True


def _detect(request: Request) -> Format | None:
    """Return the format of a file, or None if it has none of them."""
    return next((each for each in FORMATS if each.fits(request)), None)


def _read(request: Request, file_format: Format) -> ResponseTable:
    """Return the table in a file, and record its extent and conventions."""
    # Numbers too large for the arithmetic become infinite, and are then refused.
    with np.errstate(all="ignore"):
        rows = file_format.read(request)
        _check_kind(request, rows)
        _check_finite(request, *rows.freq, *rows.heading, *rows.values.values())
        table = _to_table(request, rows)
    if len(table.freq) < 2:
        raise request.error("one frequency is not a table. Give two or more.")
    facts = request.reading.facts
    facts["holds"] = " and ".join(quantity.name for quantity in rows.values)
    facts["frequencies"] = f"{len(table.freq)}, from {table.freq[0]:.4g} to {table.freq[-1]:.4g} Hz"
    facts["headings"] = _describe_headings(request, rows)
    return table


def _to_table(request: Request, rows: Rows) -> ResponseTable:
    """Return rows on their grid, as leads, in the response's unit."""
    order = 1 if RAO in rows.values else 2
    factor, unit = response_scale(request, rows.unit, order, stored=rows.stores_unit)
    is_lag = _phase_convention(request, rows) == "lag"

    def finish(grid: Complexes) -> Complexes:
        grid = grid if factor == 1 else grid * factor  # Even a factor of 1 changes signs of zero.
        # Rounded to single precision, because the last bit of a sine differs between machines.
        grid = (grid.conj() if is_lag else grid).astype(np.complex64, order="C")
        _check_finite(request, grid)
        return grid

    stored_unit = unit if rows.stores_unit else ""
    if len(rows.freq) == 1:
        table = grid_over_headings(request, rows)
        return replace(table, values=finish(table.values), units=stored_unit)
    qtf = grid_over_pairs(request, rows)
    sums, differences = (
        None if part is None else finish(part) for part in (qtf.sum, qtf.difference)
    )
    return replace(qtf, sum=sums, difference=differences, units=stored_unit)


def _check_kind(request: Request, rows: Rows) -> None:
    """Raise InputError if the file holds a transfer function of the other order."""
    kind = "rao" if RAO in rows.values else "qtf"
    if request.sea and kind != request.section.kind:
        held = " and ".join(quantity.name for quantity in rows.values)
        raise request.error(f"this {request.reading.format} holds the {held}. Set kind: {kind}.")


def _check_finite(request: Request, *arrays: Array) -> None:
    """Raise InputError if a number has left the range of floating point."""
    if not all(np.isfinite(array).all() for array in arrays):
        raise request.error("it has numbers that are out of range. Check their exponents.")


def _phase_convention(request: Request, rows: Rows) -> str:
    """Return "lead" or "lag", as the file or else the recipe says. Refuse a contradiction."""
    chosen = request.section.phase
    if rows.phase and request.states("phase") and rows.phase != chosen:
        raise request.error(
            f"its phases are {rows.phase}s, but phase is {chosen}. Remove that key."
        )
    convention = rows.phase or chosen
    request.reading.facts["phases"] = f"a positive phase is a {convention}"
    return convention


def _describe_headings(request: Request, rows: Rows) -> str:
    """Return the file's headings and their convention, in words."""
    if not rows.heading:
        return "none, so all directions act alike"
    heading = np.unique(rows.heading)
    extent = f"{len(heading)}, from {heading[0]:.4g}° to {heading[-1]:.4g}°"
    if len(heading) == 1:
        extent = f"only {heading[0]:.4g}°"
    return (
        f"{extent}; the way that the waves travel, anticlockwise, with 0° a "
        f"{request.section.heading_zero} sea"
    )
