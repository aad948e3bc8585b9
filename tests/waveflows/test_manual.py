"""The manual's snippets, links and generated parts, and the examples that are programs."""

import json
import os
import pkgutil
import re
import runpy
import shlex
import subprocess
import sys

import httpx
import pytest
from prefect import Flow

import waveflows
from docs.scripts.figures import FIGURES
from docs.scripts.reference import refreshed
from tests.servers import running, wait_for
from tests.support import ROOT, write_store
from waveflows.cli.main import main
from wavetasks.readers.recipe_file import load_recipe

PAGES = [ROOT / "README.md", ROOT / "storage/FORMAT.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"
SNIPPETS = {
    f"{page.stem}-{number}": code
    for page in PAGES
    if page != TUTORIAL
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
}
NEED_PREFECT = [name for name, code in SNIPPETS.items() if re.search("prefect|Credentials", code)]


def place_snippet(name, folder):
    """Writes snippet.py into the current folder, beside the files that it reads."""
    (folder / "examples").symlink_to(ROOT / "examples")
    (folder / "snippet.py").write_text(SNIPPETS[name])
    if "out/storm.zarr" in SNIPPETS[name]:
        smaller = load_recipe(ROOT / "examples/storm.yaml", ["members=4", "time.duration=300"])
        write_store(smaller, "out/storm.zarr")


@pytest.mark.parametrize("name", [name for name in SNIPPETS if name not in NEED_PREFECT])
@pytest.mark.slow
def test_a_snippet_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    place_snippet(name, tmp_path)
    runpy.run_path("snippet.py", run_name="__main__")


@pytest.mark.parametrize("name", NEED_PREFECT)
def test_a_snippet_runs_with_prefect(name, api, tmp_path, monkeypatch):
    def register(flow, *given, **named):
        return flow.to_deployment(*given, **named).apply()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Flow, "serve", register)  # it would never return
    place_snippet(name, tmp_path)
    if "__main__" in SNIPPETS[name]:
        env = os.environ | {"PREFECT_API_URL": api}
        subprocess.run([sys.executable, "snippet.py"], env=env, check=True, timeout=300)
    else:
        runpy.run_path("snippet.py")


@pytest.mark.slow
def test_the_tutorial_prints_and_writes_what_it_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    compared = 0
    for language, block in re.findall(r"```(\w+)\n(.*?)```", TUTORIAL.read_text(), re.DOTALL):
        if language == "python":
            exec(block, {})
        elif language == "sh" and block.startswith("wavetasks"):
            capsys.readouterr()
            assert main(shlex.split(block)[1:]) == 0, block
        elif language == "console":
            printed = " ".join(capsys.readouterr().out.split())
            for line in block.replace("...", "").splitlines():
                assert " ".join(line.split()) in printed
            compared += 1
    assert compared == 2
    for name in ("storm.png", "origin.csv", "storm.zarr/validation/report.html"):
        assert (tmp_path / name).stat().st_size > 10_000


def test_the_generated_parts_are_current():
    stale = [page.name for page in PAGES if refreshed(page.read_text()) != page.read_text()]
    assert stale == [], "run `make reference`"
    assert "| `gamma` |" in refreshed("<!-- generated: keys -->\n<!-- end -->")


def test_the_gallery_has_every_example_and_a_script_draws_every_picture():
    gallery = (ROOT / "docs/gallery.md").read_text()
    shown = set(re.findall(r"generated: recipe (\S+)", gallery))
    assert shown >= {path.stem for path in ROOT.glob("examples/*.yaml")}
    assert len(re.findall(r"\(images/", gallery)) == len(shown)
    pictures = list(ROOT.glob("docs/images/*"))
    assert {path.stem for path in pictures} == {"sea", *FIGURES}
    assert max(path.stat().st_size for path in pictures) < 60_000


def test_the_functions_and_tests_of_the_papers_exist():
    rows = re.findall(r"\| `([\w.]+)` \| (`.*`) \|", (ROOT / "docs/papers.md").read_text())
    assert len(rows) > 20
    for function, tests in rows:
        assert callable(pkgutil.resolve_name(f"wavetasks.{function}"))
        for test in re.findall("`(.*?)`", tests):
            path, name = test.split("::")
            assert f"def {name}(" in (ROOT / "tests/wavetasks" / path).read_text()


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
            f"| {count} | {energy} | {float(shape):.0f}% |" in (ROOT / "docs/papers.md").read_text()
        )


def test_a_published_ensemble_triggers_the_pile_model(api, on_dask, tmp_path):
    def found(kind, **query):
        return httpx.post(f"{api}/{kind}/filter", json=query).json()

    env = os.environ | {"PREFECT_API_URL": api, "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    program = [sys.executable, ROOT / "examples/pile/morison.py"]
    with running(program, tmp_path / "log", env=env, cwd=tmp_path):
        wait_for(lambda: "on-pile" in str(found("automations")), "the trigger")
        smaller = ["time.duration=120"]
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
