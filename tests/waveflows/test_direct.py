"""`--direct` runs the stages of the flows in one process, and writes the same store."""

import json
import subprocess
import sys

import pytest

import waveflows
import wavestore
from tests.support import files_of, recipe, saved
from tests.waveflows.meddling import SEVERAL_BLOCKS, assert_undisturbed, events_of, held
from waveflows.cli.main import main
from wavestore import ledger, outbox
from wavestore.location import locate
from wavetasks import InputError


def data_files(folder):
    """All but the results of validation, whose sums depend in their last bits on the batches."""
    files = files_of(folder)
    return {name: content for name, content in files.items() if "validation/" not in name}


@pytest.mark.slow
def test_the_command_publishes_without_importing_prefect_or_distributed(tmp_path):
    program = (
        "import sys; from waveflows.cli.main import main\n"
        "assert main(['run', sys.argv[1], sys.argv[2], '--direct']) == 0\n"
        "assert main(['validate', sys.argv[2], '--direct']) == 0\n"
        "assert main(['run', sys.argv[1], sys.argv[2], '--direct']) == 0\n"
        "assert not {'prefect', 'distributed'} & set(sys.modules)"
    )
    command = [sys.executable, "-c", program, saved(recipe(), tmp_path), tmp_path / "s"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("Published") == 2
    assert "Already published" in done.stdout
    assert "realize 1/1" in done.stderr


@pytest.mark.parametrize(
    "flag", [["--workers", "2"], ["--scheduler", "tcp://127.0.0.1:1"], ["--credentials", "keys"]]
)
def test_flags_for_an_engine_are_refused(tmp_path, capsys, flag):
    assert (
        main(["run", str(saved(recipe(), tmp_path)), str(tmp_path / "s"), "--direct", *flag]) == 2
    )
    assert "--direct" in capsys.readouterr().err
    assert not (tmp_path / "s").exists()


@pytest.mark.slow
def test_damage_fails_a_direct_validation_and_a_direct_run_repairs_it(tmp_path):
    store = tmp_path / "s"
    assert waveflows.produce_direct(recipe(), store)["state"] == "published"
    before = data_files(store)
    next(path for path in (store / "elevation/c").rglob("*") if path.is_file()).unlink()
    assert main(["validate", str(store), "--direct"]) == 3
    assert wavestore.status(store)["state"] == "failed"
    waveflows.produce_direct(recipe(), store)
    assert data_files(store) == before


def test_the_function_warns_and_refuses_as_the_flow_does(tmp_path):
    with pytest.raises(InputError, match="overwrite: give True or False"):
        waveflows.produce_direct(recipe(), tmp_path / "s", overwrite="false")
    with pytest.warns(UserWarning, match="flat"):
        waveflows.produce_direct(
            recipe(), tmp_path / "s", overrides=["sea.systems.0.spectrum.hs=0"]
        )
    with pytest.raises(InputError, match="another recipe"):
        waveflows.produce_direct(recipe(), tmp_path / "s")


def test_it_writes_the_store_of_the_flow_and_leaves_the_event_to_it(on_dask, api, tmp_path):
    direct, by_flow = tmp_path / "direct", tmp_path / "flow"
    statuses = [
        waveflows.produce_direct(SEVERAL_BLOCKS, direct),
        on_dask(waveflows.produce)(SEVERAL_BLOCKS, by_flow),
    ]
    assert data_files(direct) == data_files(by_flow)
    assert files_of(direct).keys() == files_of(by_flow).keys()
    for ours, theirs in zip(*(each["validation"]["checks"] for each in statuses), strict=True):
        assert ours == pytest.approx(theirs)

    assert not outbox.is_delivered(locate(direct))
    assert events_of(api, direct) == []
    on_dask(waveflows.produce)(SEVERAL_BLOCKS, direct)
    announcement = json.loads((direct / "validation/announcement.json").read_text())
    assert [event["id"] for event in events_of(api, direct)] == [announcement["id"]]


def test_it_finishes_what_the_flow_began(on_dask, meddle, tmp_path):
    meddler = meddle("hold", 1)
    flow = held(meddler, on_dask(waveflows.produce), SEVERAL_BLOCKS, tmp_path / "s")
    assert wavestore.status(tmp_path / "s")["state"] == "incomplete"
    waveflows.produce_direct(SEVERAL_BLOCKS, tmp_path / "s")
    assert_undisturbed(tmp_path / "s")
    meddler.release()
    assert flow.result()["state"] == "published"


def test_the_flow_finishes_what_it_began(on_dask, meddle, tmp_path, monkeypatch):
    record = ledger.record

    def interrupt_at_block_1(location, block, *rest):
        if block == 1:
            raise KeyboardInterrupt
        record(location, block, *rest)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ledger, "record", interrupt_at_block_1)
        waveflows.produce_direct(SEVERAL_BLOCKS, tmp_path / "s")
    meddler = meddle("hold", None)
    total = on_dask(waveflows.produce)(SEVERAL_BLOCKS, tmp_path / "s")["blocks_total"]
    assert meddler.written() == list(range(1, total))
    assert_undisturbed(tmp_path / "s")


def test_it_writes_to_a_bucket(bucket):
    assert waveflows.produce_direct(SEVERAL_BLOCKS, bucket)["state"] == "published"
    assert_undisturbed(bucket)
