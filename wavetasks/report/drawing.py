"""The colours, sizes and containers that all figures of a report share.

Text from users goes into captions and never into a figure, where Matplotlib would read it as TeX.
"""

import base64
import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from wavetasks.arrays import Array

MEASURED = "#0b5d8f"  # blue, for estimates from the data
TARGET = "#d1491b"  # orange, for theory and limits
OTHER = "#777777"  # grey, for reference lines
BAND = "#f8dccf"  # pale orange, for the allowed range

# Chosen sizes in inches, for a page of two columns.
_COLUMN_WIDTH = 5.7
_PAGE_WIDTH = 11.6
_HEIGHT = 3.2
_DPI = 110

Arrays = Mapping[str, Array]  # named as in estimators/curves.py


class Table(NamedTuple):
    """A table whose cells are already formatted."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Panel(NamedTuple):
    """One titled item of a report: an image or a table."""

    title: str
    caption: str
    image: str = ""  # a data URI
    table: Table | None = None
    wide: bool = False  # whether it spans the page


def new_figure(columns: int = 1, *, wide: bool = False) -> tuple[Figure, Any]:
    """Return a figure and its row of `columns` axes.

    Pyplot is avoided, because it has global state and may need a display.
    """
    figure = Figure(figsize=(_PAGE_WIDTH if wide else _COLUMN_WIDTH, _HEIGHT), layout="constrained")
    all_axes = figure.subplots(1, columns, squeeze=False)[0]
    for axes in all_axes:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, all_axes


def data_uri(figure: Figure) -> str:
    """Return the figure as a PNG in a data URI, so that the page needs no other file."""
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=_DPI, metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"


def units_of(curves: Arrays) -> str:
    """Return the curves' unit for an axis label, or "units" if it is not plain letters."""
    units = str(curves.get("units", "m"))
    return units if units.isascii() and units.isalpha() else "units"
