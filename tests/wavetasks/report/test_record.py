"""The table and the page of `wavetasks analyze`."""

import numpy as np
import pytest

from tests.wavetasks.recipes import gaussian_sea
from waveflows.cli.main import main


@pytest.mark.slow
def test_the_table_and_the_page_keep_names_as_text(tmp_path, capsys):
    name, sea = "<script>[red]$\\x$", gaussian_sea(2048)
    rows = np.column_stack([np.arange(2048) / 2, sea, np.roll(sea, 1)])
    rows[900:910, 1] = np.nan
    np.savetxt(tmp_path / "r.csv", rows, "%g", ",", header=f"t,{name},b", comments="")
    command = ["analyze", str(tmp_path / "r.csv"), "--depth", "30", "-o", str(tmp_path / "r.html")]
    assert main(command) == 0
    shown, page = capsys.readouterr().out, (tmp_path / "r.html").read_text()
    assert name in shown and "second order" in shown
    assert "<script>" not in page and "&lt;script&gt;" in page
    for title in ("Spectrum", "Bispectrum", "Coherence and phase", "Crests and wave heights"):
        assert f"<h3>{title}</h3>" in page
    (tmp_path / "r.html").write_text("mine")
    assert (main(command), (tmp_path / "r.html").read_text()) == (2, "mine")
