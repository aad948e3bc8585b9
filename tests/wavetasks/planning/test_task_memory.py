"""The memory that a plan promises for a task, against the measured peak."""

import subprocess
import sys

import pytest

from tests.support import ROOT, begin_store, grid, recipe
from wavestore.stages import REALIZE, VALIDATE
from wavetasks.planning.plan import make_plan
from wavetasks.planning.units import Units

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc"),
]

# An estimate beyond this multiple of the peak would leave workers idle for no reason.
MOST_EXCESS = 6

WHEELER = {"sea.stretching": "wheeler", "fields": ["velocity"]}
GAUGES = [(10 * n, 0) for n in range(8)]

# The keys of each kind, those that make its block large, and those that make it small.
KINDS = {
    "long linear grid": ({}, {"grid": grid(64, 64), "duration": 5400}, {"grid": grid(16, 16)}),
    "clip": ({"duration": 100}, {"grid": grid(256, 256)}, {"grid": grid(128, 128), "duration": 2}),
    "order 2": ({"order": 2}, {"grid": grid(48, 48), "duration": 1800}, {"grid": grid(8, 8)}),
    "cholesky": (
        {"method": "cholesky"},
        {"grid": grid(16, 16), "duration": 3600, "members": 16},
        {},
    ),
    "filter": ({"method": "filter", "points": GAUGES}, {"duration": 65_536}, {}),
    "hos": (
        {"method": {"kind": "hos", "ramp": 1}, "duration": 2, "step": 1},
        {"grid": grid(256, 256, 12, 12)},
        {"grid": grid(32, 32, 16, 16)},
    ),
    "stretched kinematics": (
        WHEELER,
        {"grid": grid(32, 32) | {"z": [-1, -5]}, "duration": 3600},
        {"grid": grid(4, 4) | {"z": [-1, -5]}},
    ),
}


def peak_memory(stage, *stores):
    command = [sys.executable, "-m", "tests.wavetasks.planning.peak_memory", stage.name, *stores]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return int(done.stdout)


@pytest.mark.parametrize("kind", KINDS)
def test_the_estimate_bounds_the_peak_of_making_and_validating_a_block(kind, tmp_path):
    keys, large, small = KINDS[kind]
    folders = tmp_path / "small", tmp_path / "large"
    stores = [
        begin_store(recipe(**{"members": 1} | keys | size), folder)
        for size, folder in zip((small, large), folders, strict=True)
    ]
    making = peak_memory(REALIZE, *folders)
    for store in stores:
        REALIZE.work(store, Units(store.layout).blocks(0))
    validating = peak_memory(VALIDATE, *folders)

    plan, peak = make_plan(stores[-1].ensemble), max(making, validating)
    assert making > plan.block_bytes, "the measurement missed the block itself"
    assert peak <= plan.task_memory < MOST_EXCESS * peak
