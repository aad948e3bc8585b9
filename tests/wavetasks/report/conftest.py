"""Fixtures for the tests of reports."""

import pytest
from matplotlib.figure import Figure


@pytest.fixture
def figures(monkeypatch):
    """A list that receives each Matplotlib figure as it is saved for a page."""
    saved, save = [], Figure.savefig

    def save_and_keep(figure, *args, **kwargs):
        saved.append(figure)
        save(figure, *args, **kwargs)

    monkeypatch.setattr(Figure, "savefig", save_and_keep)
    return saved
