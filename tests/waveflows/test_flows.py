"""The flows, against a Prefect server and Dask workers in processes of their own."""

import json

import httpx
import numpy as np
import pytest
import xarray as xr
import zarr
from markdown_it import MarkdownIt
from prefect import flow
from prefect.task_runners import ThreadPoolTaskRunner

import waveflows
import wavestore
from tests.servers import wait_for
from tests.spectrum_formats import wavespectra_netcdf
from tests.support import file_recipe, files_of, grid, joint_recipe, recipe, simulate, write_store
from tests.waveflows.meddling import SEVERAL_BLOCKS
from waveflows.cli.main import main
from wavetasks import InputError


def latest_artifact(api):
    return httpx.get(f"{api}/artifacts/wavetasks-validation/latest").json()


@pytest.mark.parametrize("method", ["plane-waves", "cholesky"])
def test_produce_publishes_what_simulate_gives(on_dask, api, tmp_path, method):
    content = recipe(name="<b>*x*|", method=method, members=40, grid=grid(8, 8), duration=1200)
    state = on_dask(waveflows.produce)(content, tmp_path)
    assert state["state"] == "published"
    assert state["blocks_done"] == state["blocks_total"] > 1
    xr.testing.assert_equal(wavestore.open(tmp_path), simulate(content))
    artifact = latest_artifact(api)
    assert "| direction | passed |" in artifact["data"]
    page = MarkdownIt("commonmark").render(artifact["data"])
    assert page.startswith("<h1>&lt;b&gt;*x*|: published</h1>")
    report = tmp_path / "validation/report.html"
    assert f"[Report]({report.as_uri()})" in artifact["data"]
    assert report.is_file()

    def logged():
        of_run = {"logs": {"flow_run_id": {"any_": [artifact["flow_run_id"]]}}}
        messages = [
            each["message"] for each in httpx.post(f"{api}/logs/filter", json=of_run).json()
        ]
        return [message for message in messages if message.startswith("Published")]

    wait_for(logged, "the log of the publication")
    assert f"<b>*x*| at {tmp_path}: Hs 4 m, Tp 10 s, from 240°; 40 members" in logged()[0]

    query = {"flow_runs": {"id": {"any_": [artifact["flow_run_id"]]}}}
    shown = httpx.post(f"{api}/artifacts/filter", json=query).json()
    bars = {
        each["description"].split(":")[0]: each["data"]
        for each in shown
        if each["type"] == "progress"
    }
    assert bars == {"factor": 100, "realize": 100, "validate": 100}

    def stages():
        runs = httpx.post(f"{api}/task_runs/filter", json=query).json()
        return {run["name"].split()[0] for run in runs}

    wait_for(lambda: stages() == {"factor", "realize", "survey"}, "a task run of each stage", 60)


@pytest.mark.parametrize(
    "method",
    ["cholesky", "filter", "regression", "harmonics", "arma", "equal-energy", "equal-frequency"],
)
def test_each_method_runs_through_the_flow(on_dask, tmp_path, method):
    content = joint_recipe(tmp_path, method=method, duration=300)
    assert on_dask(waveflows.produce)(content, tmp_path / "s")["state"] == "published"
    xr.testing.assert_equal(wavestore.open(tmp_path / "s"), simulate(content))


def test_second_order_cases_go_to_a_bucket_and_their_report_comes_back(on_dask, bucket, tmp_path):
    output = {"dtype": "int16", "shards": True, "compression": "lz4"}
    content = recipe(order=2, cases={"sweep": {"hs": [2, 3], "tp": [9, 11]}}, output=output)
    on_dask(waveflows.produce)(content, bucket)
    xr.testing.assert_equal(wavestore.open(bucket), simulate(content))
    assert main(["report", bucket, "--output", str(tmp_path / "r.html")]) == 0
    assert "4 cases, of which 0 failed" in (tmp_path / "r.html").read_text()
    assert main(["export", bucket, str(tmp_path / "e.nc")]) == 0
    np.testing.assert_array_equal(
        xr.load_dataset(tmp_path / "e.nc").elevation.max(), simulate(content).elevation.max()
    )


def test_a_subflow_uses_its_callers_cluster(on_dask, cluster, tmp_path):
    @flow
    def outer():
        return waveflows.produce(recipe(), tmp_path)["state"]

    def executed():
        counts = cluster.client.run(lambda dask_worker: dask_worker.state.executed_count)
        return sum(counts.values())

    before = executed()
    assert on_dask(outer)() == "published"
    assert executed() >= before + 3


def test_a_subflow_runs_on_threads_too(api, tmp_path):
    @flow(task_runner=ThreadPoolTaskRunner())
    def outer():
        waveflows.produce(SEVERAL_BLOCKS, tmp_path)
        return waveflows.validate(tmp_path)["state"]

    assert outer() == "published"
    xr.testing.assert_equal(wavestore.open(tmp_path), simulate(SEVERAL_BLOCKS))


def test_validate_fails_a_changed_store_and_produce_repairs_only_that(on_dask, api, tmp_path):
    write_store(SEVERAL_BLOCKS, tmp_path)
    good = files_of(tmp_path / "elevation")
    zarr.open_array(tmp_path / "elevation")[0, 4] *= 1.05
    with pytest.raises(waveflows.ValidationFailed, match=r"block 4 \(member 4\) changed"):
        on_dask(waveflows.validate)(tmp_path)
    assert wavestore.status(tmp_path)["state"] == "failed"
    assert "| integrity | failed |" in latest_artifact(api)["data"]
    written = {path: path.stat().st_mtime_ns for path in (tmp_path / "ledger").glob("?.json")}
    assert on_dask(waveflows.produce)(SEVERAL_BLOCKS, tmp_path)["state"] == "published"
    assert [path.stem for path in written if path.stat().st_mtime_ns != written[path]] == ["4"]
    assert files_of(tmp_path / "elevation") == good


def test_a_task_that_fails_fails_the_flow_and_nothing_is_published(on_dask, tmp_path):
    write_store(SEVERAL_BLOCKS, tmp_path)
    (tmp_path / "ledger/3.json").unlink()
    with pytest.raises(waveflows.ValidationFailed):
        on_dask(waveflows.validate)(tmp_path)
    (tmp_path / "elevation/c/0/3").rename(tmp_path / "moved")
    (tmp_path / "elevation/c/0/3").write_text("a file where a folder must go")
    with pytest.raises(Exception, match="elevation/c/0/3"):
        on_dask(waveflows.produce)(SEVERAL_BLOCKS, tmp_path)
    assert wavestore.status(tmp_path)["state"] == "incomplete"


def test_bad_input_is_refused_before_a_store_is_made(api, tmp_path):
    with pytest.raises(InputError, match="Nyquist"):
        waveflows.produce(recipe(step=3), tmp_path / "sea")
    assert not (tmp_path / "sea").exists()


def test_a_recipe_may_be_larger_than_prefect_records(api, tmp_path):
    content = recipe(points=[(index / 7, index / 3) for index in range(9000)], step=3)
    assert len(json.dumps(content)) > 524_288
    for producing in (waveflows.produce, waveflows.produce.with_options(retries=0)):
        with pytest.raises(InputError, match="Nyquist"):  # so the flow has read the recipe
            producing(content, tmp_path)


def test_a_real_buoy_gives_its_height_and_direction(on_dask, real_data, tmp_path):
    path = real_data / "spectra/ndbc/41010w2019part.txt.gz"
    content = file_recipe(path, amplitudes="fixed", members=4, duration=3600, grid=grid(8, 8, 1, 1))
    assert on_dask(waveflows.produce)(content, tmp_path)["state"] == "published"
    field = wavestore.open(tmp_path).elevation.values[0]
    assert 4 * field.std() == pytest.approx(1.90, rel=0.015)
    # As a buoy finds it: from the quadrature of heave and slope at each frequency.
    heave, north, east = (
        np.fft.rfft(each[:, :, 3, 3], axis=1) for each in (field, *np.gradient(field, axis=(2, 3)))
    )
    bearing = (north * heave.conj()).imag + 1j * (east * heave.conj()).imag
    mean = (np.exp(1j * np.angle(bearing)) * np.abs(heave) ** 2).sum()
    assert np.degrees(np.angle(mean)) == pytest.approx(27, abs=5)


@pytest.mark.parametrize("wrong", [{"overwrite": "false"}, {"overrides": "seed=2"}])
def test_a_parameter_of_the_wrong_type_is_refused_and_nothing_is_lost(api, tmp_path, wrong):
    write_store(recipe(), tmp_path)
    before = files_of(tmp_path)
    with pytest.raises(InputError, match=f"{next(iter(wrong))}: give"):
        waveflows.produce(recipe(), tmp_path, **wrong)
    assert files_of(tmp_path) == before


def test_a_dataset_serves_as_the_spectrum_of_a_flow(on_dask, tmp_path):
    content = recipe(systems=[{"spectrum": wavespectra_netcdf()}], step=0.5)
    assert on_dask(waveflows.produce)(content, tmp_path)["state"] == "published"
    xr.testing.assert_equal(wavestore.open(tmp_path), simulate(content))
