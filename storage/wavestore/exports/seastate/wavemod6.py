"""WaveMod 6: every field at every node of SeaState's grid, with bound waves and current in it."""

import math
from pathlib import Path

import numpy as np

from wavestore.exports.seastate.differences import differences
from wavestore.exports.seastate.grid import Grid
from wavestore.exports.seastate.member import member_of
from wavestore.exports.seastate.setup import choose_setup, write_setup
from wavestore.exports.seastate.timing import counted_as
from wavestore.exports.selection import Selection
from wavetasks.arrays import Floats
from wavetasks.errors import InputError
from wavetasks.numerics.geometry import Sites

FIELD_SUFFIXES = {
    **{"u": ".Vxi", "v": ".Vyi", "w": ".Vzi", "ax": ".Axi", "ay": ".Ayi", "az": ".Azi"},
    **{"pressure": ".DynP", "elevation": ".Elev"},
}
_HEADER_LINES = 13
_MOST_VALUES = 10**8  # chosen: in one file, which then takes 0.4 GB of memory and 1.4 GB of disk
_ROWS_AT_ONCE = 2**14  # chosen


def write_wavemod6(selection: Selection, path: Path) -> list[str]:
    """Write one member's eight fields and its input files, and return notes for the user.

    Raises:
        InputError: Fields were chosen, members are no lists of waves, or the grid is too large.
    """
    selection.refuse_field_choice("SeaState takes the elevation and all kinematics")
    member, setup = member_of(selection), choose_setup(selection, 6, selection.step, None)
    grid, step = setup.grid, selection.step
    steps = selection.data.sizes["time"] + selection.data.sizes["time"] % 2
    sites = _nodes(grid)
    if (size := (steps + 1) * sites.count * grid.NZ) > _MOST_VALUES:
        raise InputError(
            f"each file would hold {size:,} values, and the limit is {_MOST_VALUES:,}. Give fewer "
            "nodes with --grid, or a shorter time with --stop."
        )
    from_corner = member.seen_from(-grid.X_HalfWidth, -grid.Y_HalfWidth)
    for name, suffix in FIELD_SUFFIXES.items():
        levels = [0.0] if name == "elevation" else grid.levels.tolist()
        values = np.empty((steps + 1, len(levels), *sites.shape), np.float32)
        for level, z in enumerate(levels):
            values[:, level] = from_corner.field(name, sites, z, step, steps + 1)
        _write_field(path.with_suffix(suffix), name, grid, values)
    timing = {"WaveTMax": counted_as(steps, step, steps * step), "WaveDT": step}
    notes = write_setup(setup, selection, path, timing)
    notes.append("The files hold for this grid alone. To change it, export again with --grid.")
    if not (member.period and math.isclose(member.period, steps * step)):
        notes.append(f"The sea jumps back to its start at {steps * step:.12g} s. Keep TMax below.")
    return notes + differences(selection, member, setup, step)


def _nodes(grid: Grid) -> Sites:
    """Return the nodes of one level, measured from its south-west corner."""
    dy, dx = grid.spacing
    y, x = np.arange(2 * grid.NY - 1) * dy, np.arange(2 * grid.NX - 1) * dx
    return Sites("grid", y, x, np.zeros_like(x), grid.spacing)


def _write_field(path: Path, name: str, grid: Grid, values: Floats) -> None:
    header = [
        f"For SeaState: WaveMod 6, {name} in SI units",
        *(f"{key} {value:.12g}" for key, value in grid._asdict().items()),
        "A line runs over x. Lines run over y, then the levels upwards, then time from 0.",
    ]
    rows = values.reshape(-1, values.shape[-1])
    row_format = " ".join(["%.7g"] * rows.shape[1]) + "\n"
    with path.open("w", encoding="ascii") as file:
        file.writelines(f"# {line}\n" for line in (header + [""] * _HEADER_LINES)[:_HEADER_LINES])
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            block = rows[start : start + _ROWS_AT_ONCE]
            file.write(row_format * len(block) % tuple(block.ravel().tolist()))
