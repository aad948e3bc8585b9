"""What a user waits for, against an earlier release: `python -m benchmarks.waiting CHECKOUT`.

CHECKOUT is a folder with that release's source. It runs with the packages of this environment.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import fft

import waveflows
from benchmarks.setting import best_seconds, show_ratio, storm

_HERE = Path(__file__).parent.parent


def _run(checkout: Path, folder: Path, example: str, *options: str) -> Callable[[], object]:
    """Return a call of `wavetasks run` from a checkout, on one of this checkout's examples."""
    project = tomllib.loads((checkout / "pyproject.toml").read_text())["project"]
    module, function = project["scripts"]["wavetasks"].split(":")
    program = f"import sys, {module}; sys.exit({module}.{function}())"
    recipe = str(_HERE / "examples" / example)
    packages = os.pathsep.join(str(checkout / part) for part in ("", "storage", "flows"))
    environment = os.environ | {"PYTHONPATH": packages, "PREFECT_HOME": str(folder / "prefect")}

    def run() -> None:
        command = [sys.executable, "-c", program, "run", recipe, tempfile.mkdtemp(dir=folder)]
        subprocess.run(
            [*command, *options], cwd=folder, env=environment, check=True, capture_output=True
        )

    return run


def _against_bare(folder: Path) -> list[float]:
    """Return the time to make and validate a store, and that of its bare FFTs, writes and reads."""
    members, spectra = 24, np.ones((64 * 64, 3601), np.complex64)

    def ours() -> None:
        with tempfile.TemporaryDirectory(dir=folder) as store:
            waveflows.produce_direct(storm(64, 7200, {"members": members}), store)

    def bare() -> None:
        with tempfile.TemporaryDirectory(dir=folder) as files:
            paths = [Path(files, str(member)) for member in range(members)]
            for path in paths:
                with path.open("wb") as file:
                    file.write(fft.irfft(spectra).data)
                    os.fsync(file.fileno())
            for path in paths:
                path.read_bytes()

    return best_seconds(ours, bare, rounds=3)


def main(checkout: str) -> None:
    earlier, bulk = Path(checkout).resolve(), ("bulk.yaml", "--set", "cases.sample.count=500")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        before, now, direct = best_seconds(
            _run(earlier, folder, "storm.yaml"),
            _run(_HERE, folder, "storm.yaml"),
            _run(_HERE, folder, "storm.yaml", "--direct"),
            rounds=3,
        )
        show_ratio("the demo", now, before, "the earlier release")
        show_ratio("the demo with --direct", direct, before, "the earlier release's demo")
        before, now, direct = best_seconds(
            _run(earlier, folder, *bulk),
            _run(_HERE, folder, *bulk),
            _run(_HERE, folder, *bulk, "--direct"),
            rounds=1,
        )
        show_ratio("500 cases of bulk.yaml", now, before, "the earlier release")
        show_ratio("the same with --direct", direct, before, "the earlier release's two workers")
        now, bare = _against_bare(folder)
        show_ratio("24 members of 64 x 64 x 7,200", now, bare, "a bare FFT, write and read")


if __name__ == "__main__":
    main(*sys.argv[1:])
