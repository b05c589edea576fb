import os
import subprocess
import sys

import duckdb
import pytest

from hxlab.config.quantities import UNCERTAIN
from hxlab.errors import InputError
from hxlab.pipeline.archive import DatabaseLockedError, connection, load_points, query, schema
from hxlab.pipeline.archive.engines import _IDLE
from hxlab.pipeline.archive.glossary import VIEWS
from hxlab.pipeline.reduction_frames import POINT_COLUMNS


@pytest.fixture
def new_archives_are_copied():
    """Here they are really built."""


@pytest.mark.parametrize(
    "command",
    [
        ("list",),
        ("query", "SELECT 1"),
        ("trace", "a.csv", "1"),
        ("export", "out.csv"),
        ("exclude", "a.csv", "--reason", "leak"),
        ("reprocess",),
    ],
)
def test_only_ingest_creates_a_database(hxlab, tmp_path, command):
    result = hxlab(*command)
    assert result.code == 2
    assert "hxlab.duckdb: there is no such database" in result.err
    assert list(tmp_path.iterdir()) == []


def test_a_data_file_named_as_the_database_is_refused_and_unharmed(lab, hxlab):
    before = (lab.folder / "a.csv").read_bytes()
    result = hxlab("ingest", "a.csv", "--rig", "rig.toml", "--db", "a.csv")
    assert (result.code, "not a DuckDB database" in result.err) == (2, True)
    assert (lab.folder / "a.csv").read_bytes() == before


def test_another_programs_database_is_refused(empty):
    with duckdb.connect(empty.db) as other:
        other.execute("CREATE TABLE customers (name VARCHAR)")
    with pytest.raises(InputError, match="not an hxlab database"):
        empty.ingest(empty.table("a.csv", [0.1]))


def test_a_newer_schema_is_refused(lab):
    with duckdb.connect(lab.db) as future:
        future.execute("INSERT INTO private.migrations VALUES (99, '2040-01-01', '9.0')")
    with pytest.raises(InputError, match=r"from a newer hxlab.*version 99"):
        load_points(lab.db)


def test_an_older_schema_is_migrated_whole_or_not_at_all(lab, monkeypatch):
    released, step = schema.migrations(), "ALTER TABLE private.points ADD COLUMN extra DOUBLE"
    columns = "FROM duckdb_columns() WHERE table_name = 'points' AND column_name = 'extra'"

    def release(*steps):
        for module in (schema, connection):
            monkeypatch.setattr(module, "migrations", lambda: [*released, *steps])

    release(step, "SELECT no_such_function()")
    with pytest.raises(duckdb.CatalogException):
        load_points(lab.db)
    release()
    assert query(lab.db, columns).empty
    release("CREATE TABLE private.later (extra DOUBLE)")
    assert lab.usable_flows() == list(lab.flows)
    assert query(lab.db, "FROM private.migrations")["version"].max() == len(released) + 1


def test_an_engine_that_is_kept_holds_no_lock_no_old_rows_and_no_seal(lab):
    engines = []
    for _ in range(2):
        with connection.reading(lab.db) as reader:
            reader.execute("FROM points, range(100000)").fetchone()  # a result left half read
        engines += _IDLE[os.getpid()]
    assert engines[0] is engines[1]
    change = "import duckdb, sys; duckdb.connect(sys.argv[1]).execute(sys.argv[2])"
    update = "UPDATE private.points SET q_w = 7"
    subprocess.run([sys.executable, "-c", change, lab.db, update], check=True)
    assert set(load_points(lab.db)["q_w"]) == {7}
    assert query(lab.db, "SELECT min(q_w) FROM points").iat[0, 0] == 7
    assert set(load_points(lab.db)["q_w"]) == {7}


def test_a_lock_names_the_process_that_holds_it(lab, monkeypatch):
    monkeypatch.setattr(connection, "_LOCK_WAIT_S", 0.1)
    viewer = (
        "import duckdb; held = duckdb.connect('hxlab.duckdb', True); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", viewer], cwd=lab.folder, **pipes) as process:
        process.stdout.readline()
        with pytest.raises(
            DatabaseLockedError, match=f"locked by another program .process {process.pid}"
        ):
            lab.fit()
        process.communicate(b"\n")
    assert lab.fit() == 1


def test_a_notebooks_own_connection_counts_as_a_lock(lab, monkeypatch):
    monkeypatch.setattr(connection, "_LOCK_WAIT_S", 0.0)
    with duckdb.connect(lab.db), pytest.raises(DatabaseLockedError):
        load_points(lab.db)


def test_the_views_work_and_are_commented_for_any_client(lab):
    with duckdb.connect(lab.db.rename(lab.folder / "it's moved.db"), read_only=True) as client:
        views = client.sql("FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal").df()
        columns = client.sql(
            "FROM duckdb_columns() WHERE schema_name = 'main' AND NOT internal"
        ).df()
        assert client.sql("SELECT count(*) FROM points").fetchall() == [(4,)]
    assert set(views["view_name"]) == set(VIEWS)
    assert (columns["comment"].str.len() > 0).all()
    names = columns.groupby("table_name")["column_name"].agg(tuple)
    # A migration puts a new column last. test_interface.py holds the order of the released ones.
    assert set(names["points"][: len(POINT_COLUMNS)]) == set(POINT_COLUMNS)
    assert set(names["budgets"]) == {
        "exchanger",
        "run",
        "point",
        "source",
        "kind",
        "dof",
        *UNCERTAIN,
    }
