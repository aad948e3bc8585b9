"""The limit on the size of a file."""

import gzip
import os

import pytest

from wavetasks import InputError
from wavetasks.readers.files import MAX_FILE_BYTES
from wavetasks.readers.recipe_file import load_recipe
from wavetasks.readers.tables.table import read_table


def test_oversized_files_are_refused_unread(tmp_path):
    path = tmp_path / "big"
    path.touch()
    os.truncate(path, 40 * MAX_FILE_BYTES)
    with pytest.raises(InputError, match="larger than the limit"):
        read_table(path)
    path.write_bytes(gzip.compress(bytes(2**20)) * 3)
    with pytest.raises(InputError, match="larger than the limit"):
        load_recipe(path)
