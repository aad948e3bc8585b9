"""Fixtures for the tests of reports."""

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg


@pytest.fixture
def figures(monkeypatch):
    """A list that receives each Matplotlib figure as it is saved for a page."""
    saved, save = [], FigureCanvasAgg.print_png

    def save_and_keep(canvas, *args, **kwargs):
        if canvas.figure not in saved:  # measuring its labels draws it again
            saved.append(canvas.figure)
        save(canvas, *args, **kwargs)

    monkeypatch.setattr(FigureCanvasAgg, "print_png", save_and_keep)
    return saved
