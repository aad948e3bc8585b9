"""The Prefect server that lasts for one command."""

import sqlite3
from contextlib import closing

import pytest

from tests.servers import cli
from tests.support import recipe, saved

pytestmark = pytest.mark.servers


def test_a_database_from_a_later_prefect_is_named_as_the_cause(tmp_path):
    with closing(sqlite3.connect(tmp_path / "prefect.db")) as database, database:
        database.execute("CREATE TABLE alembic_version (version_num TEXT)")
        database.execute("INSERT INTO alembic_version VALUES ('a_later_one')")
    path = saved(recipe(), tmp_path)
    result = cli("run", path, tmp_path / "s.zarr", env={"PREFECT_HOME": str(tmp_path)})
    assert result.returncode
    assert "a_later_one" in result.stderr
    assert "set PREFECT_HOME to a new folder" in result.stderr
