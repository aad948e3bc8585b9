"""What all figures share. Users' text goes into captions, never into a figure, where Matplotlib
would read it as TeX."""

import base64
import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from wavetasks.arrays import Array

MEASURED, TARGET, OTHER, BAND = "#0b5d8f", "#d1491b", "#777777", "#f8dccf"

Arrays = Mapping[str, Array]  # named as in validation/curves.py


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Panel(NamedTuple):
    title: str
    caption: str
    image: str = ""  # a data URI
    table: Table | None = None
    wide: bool = False


def new_figure(columns: int = 1, *, wide: bool = False) -> tuple[Figure, Any]:
    """With a list of its axes. No pyplot: it has global state, and wants a display."""
    figure = Figure(figsize=(11.6 if wide else 5.7, 3.2), layout="constrained")
    axes = figure.subplots(1, columns, squeeze=False)[0]
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def data_uri(figure: Figure) -> str:
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=110, metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"


def units_of(curves: Arrays) -> str:
    """Plain enough to stand in an axis label."""
    units = str(curves.get("units", "m"))
    return units if units.isascii() and units.isalpha() else "units"
