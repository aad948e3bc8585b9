"""`--extend` on the command line, and in the flow with its events."""

import pytest
import xarray as xr

import waveflows
import wavestore
from tests.support import saved, simulate, write_store
from tests.waveflows.meddling import events_of
from tests.wavestore.growth import small
from waveflows.cli.main import main
from wavestore import blocks


@pytest.mark.slow
def test_the_command_refuses_fails_and_extends(tmp_path, capsys, monkeypatch):
    store, realize = tmp_path / "s", blocks.realize
    write_store(small(2), store)
    run = ["run", str(saved(small(3), tmp_path)), str(store), "--direct"]
    assert main(run) == 2
    assert "with --extend" in capsys.readouterr().err
    assert main([*run, "--extend", "--overwrite"]) == 2

    with monkeypatch.context() as patch:
        patch.setattr(
            blocks,
            "realize",
            lambda *given: ((layer, -values) for layer, values in realize(*given)),
        )
        assert main([*run, "--extend"]) == 3
    assert main(["status", str(store)]) == 0
    shown = " ".join(capsys.readouterr().out.split())
    assert "keeps its earlier ensemble" in shown
    assert "Its extension: failed" in shown
    assert "Published" not in shown

    assert main([*run, "--extend"]) == 0
    assert "Extending with 1 of 2 blocks done" in capsys.readouterr().out
    xr.testing.assert_equal(wavestore.open(store), simulate(small(3)))
    assert "3 members" in (store / "validation/report.html").read_text()


def test_workers_extend_a_store_in_a_bucket_and_a_new_event_tells_of_it(
    on_dask, api, stack, bucket
):
    names = ("access_key_id", "secret_access_key")
    keys = {name: stack.settings[f"AWS_{name.upper()}"] for name in names}
    waveflows.StoreCredentials(**keys, endpoint=stack.settings["AWS_ENDPOINT_URL"]).save("growing")
    produce, output = on_dask(waveflows.produce), {"shards": True, "chunks": {"member": 2}}
    write_store(small(3, output=output), bucket)
    produce(small(3, output=output), bucket)
    larger = small(5, [4, 2], output=output)
    for _ in range(2):
        assert produce(larger, bucket, extend=True, credentials="growing")["state"] == "published"
    xr.testing.assert_equal(wavestore.open(bucket), simulate(larger))
    first, second = events_of(api, bucket)
    assert first["id"] != second["id"]
    assert [event["payload"]["summary"]["members"] for event in (first, second)] == [3, 5]
