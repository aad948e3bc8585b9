"""Tables of transfer functions, and recipes with responses."""

import numpy as np

from tests.support import recipe, simulate

FREQ = np.arange(0.02, 0.5, 0.02)


SPRING = {"name": "motion", "kind": "oscillator", "mass": 2.0, "damping": 0.4, "stiffness": 1.0}


MOORING = SPRING | {"input": "force", "mass": 1, "damping": 0.02, "stiffness": 0.004}


ROLL = {
    **{"name": "roll", "kind": "oscillator", "input": "slope", "gain": 0.276, "mass": 1},
    **{"damping": 0.0377, "quadratic_damping": 0.2, "stiffness": 0.395, "cubic_stiffness": -0.326},
}


PILE = {"name": "load", "kind": "morison", "diameter": 2, "cd": 1, "cm": 2}


def table(folder, header, *columns, name="t.csv"):
    rows = np.column_stack([each.ravel() for each in np.broadcast_arrays(*columns)])
    np.savetxt(folder / name, rows, "%.12g", ",", header=header, comments="")
    return str(folder / name)


def with_responses(*responses, **changes):
    return recipe(responses=list(responses), **{"points": [(8, 4)]} | changes)


def first(content):
    return simulate(content).isel(case=0, member=0, point=0)


def slope_tables(folder):
    """The slope to port of a body, over the wavenumber, in every format: -i sin(heading)."""
    heading = np.arange(0, 181, 5.0)
    rao, freq = -1j * np.sin(np.radians(heading)) + 0 * FREQ[:, None], FREQ[:, None]
    header = "frequency_hz,heading_deg,amplitude,phase_deg"
    long = table(folder, header, freq, heading, abs(rao), -90, name="long.csv")
    turned = table(folder, header, freq, heading - 180, abs(rao), -90, name="turned.csv")
    rows = [["", *map(str, np.radians(heading))]]
    rows += [[str(2 * np.pi * f), *map(str, row)] for f, row in zip(FREQ, rao, strict=True)]
    (folder / "wide.csv").write_text("\n".join(map(",".join, rows)))
    lines = [
        f"{1 / f:14.6E}{b:14.6E}{dof:6}{abs(h):14.6E}{-90:14.6E}{0:14.6E}{scale * h.imag:14.6E}"
        for f, row in zip(FREQ, rao, strict=True)
        for b, h in zip(heading, row, strict=True)
        for dof, scale in ((3, 7), (4, 50))
    ]
    (folder / "body.4").write_text("\n".join(lines))
    return {
        "long": {"path": long, "symmetry": "odd"},
        "turned": {"path": turned, "symmetry": "odd", "heading_zero": "head"},
        "wide": {"path": folder / "wide.csv", "symmetry": "odd"},
        "wamit": {"path": folder / "body.4", "length": 50},
    }


def drift(folder):
    path = table(folder, "frequency_hz,drift", FREQ, 10 * FREQ)
    return {"name": "force", "kind": "qtf", "path": path}
