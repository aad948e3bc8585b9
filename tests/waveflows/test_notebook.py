"""What a person sees of a call from Python. A stand-in for IPython collects what is displayed."""

import json
import logging
import pickle
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

import waveflows
import wavestore
import wavetasks
from tests.support import ROOT, recipe
from waveflows.cli.main import main

SMALL = recipe(name="<b>sea</b>", points=[(0, 0)], duration=60)


@pytest.fixture
def displayed(monkeypatch):
    """The HTML of each drawing of the bars."""
    drawings = []

    def display(content, **_):
        drawings.append(content["text/html"])
        return SimpleNamespace(update=display)

    shell = SimpleNamespace(kernel=None)
    monkeypatch.setattr(
        "waveflows.notebook._ipython",
        lambda: SimpleNamespace(
            get_ipython=lambda: shell, display=SimpleNamespace(display=display)
        ),
    )
    return drawings


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Members are so short")
def test_a_direct_run_shows_bars_and_returns_a_readable_dict(displayed, tmp_path):
    result = waveflows.produce_direct(SMALL, tmp_path / "s")
    assert 'value="0"' in displayed[1]
    assert "realize" in displayed[-1] and 'value="0"' not in displayed[-1]
    state = wavestore.status(tmp_path / "s")
    assert result == state == json.loads(json.dumps(result)) == pickle.loads(pickle.dumps(result))
    assert yaml.safe_load(yaml.safe_dump(result)) == state
    lines = repr(result).splitlines()
    assert lines[0].startswith("<b>sea</b>: published") and len(lines) < 25
    assert Path(lines[-1].removeprefix("Report: ")).is_file()
    assert "&lt;b&gt;sea" in result._repr_html_() and "<b>sea" not in result._repr_html_()
    del result["name"]
    assert repr(result) == repr(dict(result))


def test_a_flow_shows_bars_and_keeps_its_log_off_the_console(displayed, on_dask, tmp_path, capsys):
    produce, console = on_dask(waveflows.produce), logging.StreamHandler(sys.stderr)
    logging.getLogger("prefect").addHandler(console)
    try:
        result = produce(SMALL, tmp_path / "s")
    finally:
        logging.getLogger("prefect").removeHandler(console)
    printed = capsys.readouterr().err
    assert "items are done" not in printed and "Finished in state" not in printed
    assert "validate" in displayed[-1] and not console.filters
    assert repr(result).startswith("<b>sea</b>: published")


def test_analyze_returns_what_the_command_prints(capsys):
    record = str(ROOT / "examples/data/gauges.csv")
    figures = wavetasks.analyze(record, depth="deep", channel="west")
    assert main(["analyze", record, "--depth=deep", "--channel=west", "--json"]) == 0
    assert figures == json.loads(capsys.readouterr().out)
    assert [channel["name"] for channel in figures["channels"]] == ["west"]
    assert repr(figures).startswith("gauges.csv: 1,200 s at 1 Hz\n  channel")
    figures["channels"][0]["name"] = "<i>"
    assert "&lt;i&gt;" in figures._repr_html_()
    with pytest.raises(wavetasks.InputError, match="or 'deep'"):
        wavetasks.analyze(record, depth="shallow")
