"""Write small hydrodynamic files, and read them as a recipe would."""

import numpy as np

from tests.wavetasks.response_tables import with_responses
from wavetasks.readers.loading import load_ensemble

RHO_G = 1025 * 9.81
PERIODS = np.array([20.0, 10.0, 5.0])


def write_wamit(path, axes, value, title=False):
    """A row for each combination of the `axes`, of which the last is the mode."""
    grids = [grid.ravel() for grid in np.meshgrid(*axes, indexing="ij")]
    values = value(*grids) + 0j * grids[0]
    columns = [*grids, abs(values), np.angle(values, deg=True), values.real, values.imag]
    formats = ["%15.7E"] * (len(axes) - 1) + ["%5d"] + ["%15.7E"] * 4
    header = f" WAMIT Numeric Output -- Filename  {path.name}    10-Jan-2014  20:31:37" * title
    np.savetxt(path, np.column_stack(columns), formats, header=header, comments="")
    return path


def written(folder, text, name="t.csv"):
    (folder / name).write_text(text)
    return folder / name


def read(path, name="heave", kind="rao", sea=(), **keys):
    """The table of a response, and the warnings of its file."""
    response = {"name": name, "kind": kind, "path": path, **keys}
    inputs = load_ensemble(with_responses(response, **dict(sea))).inputs
    warnings = [warning for reading in inputs.readings for warning in reading.warnings()]
    return inputs.responses[name], "\n".join(warnings)


def at(table, period, heading=0):
    """The value at a node of an RAO or of a mean drift."""
    (row,) = np.flatnonzero(np.isclose(table.freq, 1 / period, rtol=1e-3))
    if table.heading is None:
        return table.values[row, 0]
    (column,) = np.flatnonzero(np.isclose(table.heading, heading, atol=0.05))
    return table.values[row, column]


def polar(amplitude, degrees):
    return amplitude * np.exp(1j * np.radians(degrees))
