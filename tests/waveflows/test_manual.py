"""The manual's Python snippets and links, and the examples that are programs."""

import json
import os
import re
import runpy
import subprocess
import sys

import httpx
import pytest
from prefect import Flow

import waveflows
from tests.servers import running, wait_for
from tests.support import ROOT, write_store

PAGES = [ROOT / "README.md", ROOT / "storage/FORMAT.md", *sorted(ROOT.glob("docs/*.md"))]
SNIPPETS = {
    f"{page.stem}-{number}": code
    for page in PAGES
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
}


@pytest.mark.parametrize("name", SNIPPETS)
def test_a_snippet_runs(name, api, tmp_path, monkeypatch):
    def register(flow, *given, **named):
        return flow.to_deployment(*given, **named).apply()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Flow, "serve", register)  # it would never return
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "snippet.py").write_text(SNIPPETS[name])
    if "out/storm.zarr" in SNIPPETS[name]:
        write_store("examples/storm.yaml", "out/storm.zarr")
    if "__main__" in SNIPPETS[name]:
        env = os.environ | {"PREFECT_API_URL": api}
        subprocess.run([sys.executable, "snippet.py"], env=env, check=True, timeout=300)
    else:
        runpy.run_path("snippet.py")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_examples_that_a_page_names_exist(page):
    text = page.read_text()
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
    for path in re.findall(r"\bexamples/[\w/.-]+\.\w+", text):
        assert (ROOT / path).exists(), path


def test_the_papers_example_prints_the_figures_of_its_page(capsys):
    runpy.run_path(str(ROOT / "examples/papers.py"), run_name="__main__")
    rows = re.findall(
        r"(\d+) waves: energy error (\S+), shape error ([\d.]+)", capsys.readouterr().out
    )
    assert len(rows) == 3
    for count, energy, shape in rows:
        assert (
            f"| {count} | {energy} | {float(shape):.0f}% |"
            in (ROOT / "docs/methods.md").read_text()
        )


def test_a_published_ensemble_triggers_the_pile_model(api, on_dask, tmp_path):
    def found(kind, **query):
        return httpx.post(f"{api}/{kind}/filter", json=query).json()

    env = os.environ | {"PREFECT_API_URL": api, "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    program = [sys.executable, ROOT / "examples/pile/morison.py"]
    with running(program, tmp_path / "log", env=env, cwd=tmp_path):
        wait_for(lambda: "on-pile" in str(found("automations")), "the trigger")
        smaller = ["members=4", "time.duration=120"]
        on_dask(waveflows.produce)(
            ROOT / "examples/pile/sea.yaml", tmp_path / "s", overrides=smaller
        )
        (table,) = wait_for(
            lambda: found("artifacts", artifacts={"key": {"any_": ["pile-loads"]}}), "loads"
        )
    rows = json.loads(table["data"])
    assert all(0 < row["low"] < row["kN"] < row["high"] for row in rows[1:])
    # The inertia load of a regular wave as high as Hs is 150 kN.
    assert 100 < rows[1]["kN"] < 400
