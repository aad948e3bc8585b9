"""The colours, sizes and containers that all figures of a report share.

Text from users goes into captions and never into a figure, where Matplotlib would read it as TeX.
"""

import base64
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from wavetasks.arrays import Array

MEASURED = "#0b5d8f"  # blue, for estimates from the data
TARGET = "#d1491b"  # orange, for theory and limits
OTHER = "#777777"  # grey, for reference lines
SURFACE = "#333333"  # dark grey, for the elevation above other fields
BAND = "#f8dccf"  # pale orange, for the allowed range

# Chosen sizes in inches, for a page of two columns.
_COLUMN_WIDTH = 5.7
_PAGE_WIDTH = 11.6
_HEIGHT = 3.2
_ROW_HEIGHT, _AXIS_HEIGHT = 1.25, 0.6  # of each row of a stack, and of the labels under it
# Around each axes of a row. On the left is room for a label beside numbers such as -0.00075.
_LEFT_MARGIN, _RIGHT_MARGIN, _BOTTOM_MARGIN, _TOP_MARGIN = 1.0, 0.2, 0.5, 0.28
_DPI = 110

_LONGEST_NAME = 14  # chosen: the characters of a name that fit beside a row of a stack
_PLAIN_UNITS = re.compile(r"[A-Za-z0-9 /°²³·.*-]{0,16}")

Arrays = Mapping[str, Array]  # named as in estimators/curves.py


class Table(NamedTuple):
    """A table whose cells are already formatted."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    prose: bool = False  # whether its cells are phrases, which may take several lines


class Panel(NamedTuple):
    """One titled item of a report: an image, a table or a listing."""

    title: str
    caption: str
    image: str = ""  # a data URI
    table: Table | None = None
    wide: bool = False  # whether it spans the page
    listing: str = ""  # text that keeps its lines and indentation


def new_figure(columns: int = 1, *, wide: bool = False) -> tuple[Figure, Any]:
    """Return a figure and its row of `columns` axes.

    Its margins are fixed, because fitting them takes longer than drawing. A figure with a legend
    outside its axes must ask for that with `set_layout_engine`. Pyplot is avoided, because it has
    global state and may need a display.
    """
    width = _PAGE_WIDTH if wide else _COLUMN_WIDTH
    figure = Figure(figsize=(width, _HEIGHT))
    axes_width = width / columns - _LEFT_MARGIN - _RIGHT_MARGIN
    figure.subplots_adjust(
        left=_LEFT_MARGIN / width,
        right=1 - _RIGHT_MARGIN / width,
        bottom=_BOTTOM_MARGIN / _HEIGHT,
        top=1 - _TOP_MARGIN / _HEIGHT,
        wspace=(_LEFT_MARGIN + _RIGHT_MARGIN) / axes_width,
    )
    all_axes = figure.subplots(1, columns, squeeze=False)[0]
    for axes in all_axes:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, all_axes


def new_stack(rows: int, *, same_x: bool = True) -> tuple[Figure, Any]:
    """Return a figure as wide as the page, and its column of `rows` axes."""
    figure = Figure(figsize=(_PAGE_WIDTH, _AXIS_HEIGHT + rows * _ROW_HEIGHT), layout="constrained")
    all_axes = figure.subplots(rows, 1, squeeze=False, sharex=same_x)[:, 0]
    for axes in all_axes:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, all_axes


def data_uri(figure: Figure) -> str:
    """Return the figure as a PNG in a data URI, so that the page needs no other file."""
    content = io.BytesIO()
    figure.set_dpi(_DPI)
    for axes in figure.axes:
        axes.yaxis.minorticks_off()  # those of logarithmic axes are most of a report's artists
    # `savefig` would go through the whole figure twice, the first time only to lay it out.
    canvas: Any = FigureCanvasAgg(figure)
    canvas.print_png(content, metadata={"Software": None})
    return f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"


def axis_units(units: str) -> str:
    """Return a unit for an axis label, or "units" if it is unknown or unsafe to draw."""
    return units if units and _PLAIN_UNITS.fullmatch(units) else "units"


def axis_label(name: str, units: str) -> str:
    """Return a variable's name, which is an identifier, with its unit if it has one."""
    name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
    return f"{name} ({axis_units(units)})" if units else name


def units_of(curves: Arrays) -> str:
    """Return the curves' unit for an axis label, or "units" if it is not plain letters."""
    units = str(curves.get("units", "m"))
    return units if units.isascii() and units.isalpha() else "units"
