"""Prints how far one item of a stage raises the resident memory of a fresh process, in bytes.

Usage: python -m tests.wavetasks.planning.peak_memory STAGE SMALL_STORE STORE

The small store is worked on first. That loads the libraries and compiled kernels, which belong to
the interpreter and not to a task.
"""

import re
import sys
from pathlib import Path

from wavestore.stages import STAGES
from wavestore.store import open_store

PROCESS = Path("/proc/self")


def resident_bytes(key):
    return 1024 * int(re.search(rf"{key}:\s*(\d+) kB", (PROCESS / "status").read_text())[1])


def main(stage_name, small_store, store):
    stage = next(stage for stage in STAGES if stage.name == stage_name)
    stage.work(open_store(small_store), [0])
    idle = resident_bytes("VmRSS")
    findings = stage.work(open_store(store), [0])
    if findings and findings.faults:
        sys.exit(f"validation stopped early: {findings.faults}")
    print(resident_bytes("VmHWM") - idle)


if __name__ == "__main__":
    main(*sys.argv[1:])
