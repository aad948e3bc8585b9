"""Forces from WAMIT's files, against OpenFAST's real HydroDyn driver."""

import shutil

import numpy as np
import pytest

import wavetasks
from tests.hydrodyn import run_hydrodyn
from tests.seastate import find_driver
from tests.wavetasks.readers.hydrodynamics.files import write_wamit
from tests.wavetasks.response_tables import first, with_responses

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

TOLERANCE = 1e-4  # HydroDyn works in single precision.
MODES = range(1, 7)
PERIODS = 2 * np.pi / np.arange(0.2, 2.01, 0.2)
LENGTH = 2.5


@pytest.fixture
def driver():
    return find_driver("hydrodyn_driver")


def errors(driver, folder, suffix, length, **changes):
    """The rms difference of each mode's load over its rms, for the file `body` with a suffix."""
    keys = {"kind": "rao" if suffix == "3" else "qtf", "path": folder / f"body.{suffix}"}
    content = with_responses(
        *({"name": f"load{mode}", "dof": mode, "length": length, **keys} for mode in MODES),
        points=[(0, 0)],
        members=1,
        band=[0.06, 0.24],
        duration=256,
        method={"kind": "plane-waves", "repeat_period": 256},
        **{"sea.density": 1010, "sea.gravity": 9.8, **changes},
    )
    switches = {"3": {}, "12d": {"DiffQTF": 12}, "12s": {"SumQTF": 12}}[suffix]
    waves = wavetasks.components(content)
    theirs = run_hydrodyn(driver, folder, content, waves, length, **switches)[int(suffix != "3")]
    sea = first(content)
    ours = np.array([sea[f"load{mode}"] for mode in MODES])
    return np.linalg.norm(ours - theirs, axis=1) / np.linalg.norm(theirs, axis=1)


def write_forces(folder):
    """The phase of each mode is constant, since the programs interpolate phases differently."""
    axes = [2 * np.pi / np.arange(0.1, 7, 0.1), np.arange(-180, 181, 30), MODES]

    def force(period, heading, mode):
        return (3 + np.sin(np.radians(heading) + mode)) * (1 + np.sqrt(period)) * np.exp(1j * mode)

    write_wamit(folder / "body.3", axes, force)


def test_first_order_forces(driver, tmp_path):
    write_forces(tmp_path)
    assert errors(driver, tmp_path, "3", LENGTH).max() < TOLERANCE


@pytest.mark.parametrize("suffix", ["12d", "12s"])
@pytest.mark.parametrize("crests", ["long", "short"])
def test_second_order_forces(suffix, crests, driver, tmp_path):
    """HydroDyn wants one triangle of periods, and fills the other without swapping the headings.

    That is right only for a QTF that is symmetric in its two headings, as this one is.
    """

    def qtf(period1, period2, heading1, heading2, mode):
        turn = np.radians(heading1 + heading2) / 2
        phase = 1 / period1 - 1 / period2 if suffix == "12d" else 1 / period1 + 1 / period2
        size = mode + np.sin(turn) + np.cos(np.radians(heading1 - heading2))
        return size * np.exp(1j * (9 + turn) * phase)

    headings = [-90, -30, 30, 90, 150]
    write_forces(tmp_path)
    path = write_wamit(
        tmp_path / f"body.{suffix}", [PERIODS, PERIODS, headings, headings, MODES], qtf
    )
    rows = [
        row for row in path.read_text().splitlines() if np.less_equal(*map(float, row.split()[:2]))
    ]
    path.write_text("\n".join(rows) + "\n")
    spreading = {"kind": "cosn", "n": 4} if crests == "short" else None
    found = errors(driver, tmp_path, suffix, LENGTH, spreading=spreading, from_direction=250)
    assert found.max() < TOLERANCE


@pytest.mark.parametrize("suffix", ["12d", "12s"])
def test_the_real_qtfs_of_a_semisubmersible(suffix, driver, real_data, tmp_path):
    """Sway, roll and yaw vanish by symmetry in these waves, so the files have only noise there."""
    write_forces(tmp_path)
    shutil.copy(real_data / f"more/marin_semi.{suffix}", tmp_path / f"body.{suffix}")
    found = errors(driver, tmp_path, suffix, 1, spreading=None, from_direction=270)
    assert found[::2].max() < TOLERANCE
