"""Find the drivers of OpenFAST 5.0, run SeaState's on an export, and read what they write."""

import os
import shutil
import subprocess

import numpy as np
import pytest

CHANNELS = {
    "elevation": "Wave{}Elev",
    **{name: f"FVel{{}}{axis}i" for name, axis in zip("uvw", "xyz", strict=True)},
    **{f"a{axis}": f"FAcc{{}}{axis}i" for axis in "xyz"},
    "pressure": "FDynP{}",
}


def find_driver(name):
    if not (path := shutil.which(name)):
        reason = f"OpenFAST's {name} is not on the PATH. conda-forge has it, in openfast."
        (pytest.fail if os.environ.get("WAVETASKS_REQUIRE_SERVERS") else pytest.skip)(reason)
    return path


def run_driver(driver, driver_file, table_file):
    """The columns of the driver's table, by name."""
    done = subprocess.run(
        [driver, driver_file.name],
        cwd=driver_file.parent,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=600,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    rows = [line.split() for line in table_file.read_text(errors="replace").splitlines()]
    head = next(number for number, row in enumerate(rows) if row[:1] == ["Time"])
    return dict(zip(rows[head], np.array(rows[head + 2 :], float).T, strict=True))


def run_seastate(exported):
    """Each field as (time, site), from the files of an export just as they were written."""
    [driver_file] = [path for path in exported.paths if path.suffix == ".dvr"]
    table = run_driver(find_driver("seastate_driver"), driver_file, driver_file.with_suffix(".out"))
    numbers = [number for number in range(1, 10) if f"Wave{number}Elev" in table]
    return {
        field: np.column_stack([table[name.format(number)] for number in numbers])
        for field, name in CHANNELS.items()
    }
