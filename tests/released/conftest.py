"""What the release with store format 1 made. `record.py` says what the archive holds."""

import json
import tarfile
from pathlib import Path

import pytest

from tests.support import unpack_tar

ARCHIVE = Path(__file__).with_name("format-1.tar.xz")

with tarfile.open(ARCHIVE) as _tar:
    _PINS = json.load(_tar.extractfile("pins.json"))
    _STORES = [Path(name).stem for name in _tar.getnames() if name.endswith(".zarr")]


# One recipe for each way of making samples. The others are slow only together.
_QUICK = ("plane-waves", "joint-cholesky", "joint-filter", "raos", "cases-ndbc")


def pytest_generate_tests(metafunc):
    """A test with the argument `stored` runs for each kept store, and `name` for each recipe."""
    for argument, names in (("stored", _STORES), ("name", _PINS)):
        if argument in metafunc.fixturenames:
            marked = [pytest.param(n, marks=() if n in _QUICK else pytest.mark.slow) for n in names]
            metafunc.parametrize(argument, marked)


@pytest.fixture(scope="session")
def pins():
    return _PINS


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """The unpacked archive. Tests copy a store before they change it."""
    folder = tmp_path_factory.mktemp("released")
    unpack_tar(ARCHIVE, folder)
    return folder
