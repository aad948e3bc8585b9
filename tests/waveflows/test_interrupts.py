"""Ctrl-C, which a terminal sends to the command and all its children."""

import os
import signal

import psutil
import pytest

from tests.servers import BIN, has_ended, running, wait_for
from tests.support import saved
from tests.waveflows.meddling import SEVERAL_BLOCKS


def _is_importing(process, _):
    return any("numpy" in each.path for each in process.memory_maps())


def _has_a_worker_importing(process, _):
    workers = [each for each in process.children() if "forkserver" in " ".join(each.cmdline())]
    return any(_is_importing(worker, None) for worker in workers)


def _is_writing(_, store):
    return (store / "ledger/0.json").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flag", "is_ready"),
    [
        ("--direct", _is_importing),
        ("--direct", _is_writing),
        pytest.param("--workers=2", _has_a_worker_importing, marks=pytest.mark.servers),
    ],
)
def test_it_prints_one_line_and_leaves_no_process(tmp_path, flag, is_ready):
    store = tmp_path / "sea"
    command = [BIN / "wavetasks", "run", saved(SEVERAL_BLOCKS, tmp_path), store, flag]
    with running(command, tmp_path / "log") as process:
        parent = psutil.Process(process.pid)
        wait_for(lambda: is_ready(parent, store), "the moment", pause=0.02)
        family = parent.children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 1
        wait_for(lambda: all(has_ended(each.pid) for each in family), "every child to end", 30)
    lines = (tmp_path / "log").read_text().splitlines()
    complaints = [line for line in lines if not line.startswith(("test", "factor ", "realize "))]
    assert complaints == ["Stopped. Run the same command again to resume."]
