import errno
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pytest
import zstandard

from hxlab.errors import InputError
from hxlab.pipeline.archive import DatabaseError, backup, backups, connection, exclude, query
from hxlab.pipeline.archive.connection import writing

CLEANING = "INSERT INTO private.cleanings VALUES ('plate', '2024-03-01', '', now(), 1)"


def python_with(db, statements):
    script = f"import duckdb, os, sys; db = duckdb.connect(sys.argv[1]); {statements}"
    return [sys.executable, "-c", script, db]


def crash_after_a_cleaning(db):
    subprocess.run(python_with(db, f"db.execute({CLEANING!r}); os._exit(0)"), check=True)
    assert Path(f"{db}.wal").stat().st_size


def contents(db):
    with duckdb.connect(db, read_only=True) as client:
        tables = client.sql("SELECT table_name FROM duckdb_tables()").fetchall()
        return {name: client.sql(f"FROM private.{name}").fetchall() for (name,) in tables}


def test_a_read_only_archive_of_the_release_is_copied_as_it_is(released, hxlab):
    released.chmod(0o444)
    before = released.read_bytes()
    done = hxlab("backup", "safe/copy.duckdb", "--db", released)
    assert "2 runs, 21 points, 1 exclusion, 1 cleaning, 1 fit and 1 certificate." in done.out
    assert [file.name for file in Path("safe").iterdir()] == ["copy.duckdb"]
    assert contents("safe/copy.duckdb") == contents(released)
    assert released.read_bytes() == before


def test_a_pending_log_is_in_the_copy_and_that_of_the_old_copy_goes(lab):
    crash_after_a_cleaning(lab.db)
    for suffix in ("", ".wal"):
        shutil.copy(f"{lab.db}{suffix}", lab.folder / f"copy{suffix}")
    assert backup(lab.db, lab.folder / "copy").held.cleanings == 1
    assert not (lab.folder / "copy.wal").exists()
    assert contents(lab.folder / "copy") == contents(lab.db)


def test_a_backup_waits_for_a_writer_and_has_its_whole_transaction(lab, monkeypatch):
    monkeypatch.setattr(connection, "_LOCK_WAIT_S", 60)
    steps = f"db.begin(); db.execute({CLEANING!r}); print(flush=True); input(); db.commit()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        subprocess.Popen(python_with(lab.db, steps), **pipes) as writer,
        ThreadPoolExecutor(1) as thread,
    ):
        writer.stdout.readline()
        copying = thread.submit(backup, lab.db, lab.folder / "copy")
        with pytest.raises(TimeoutError):
            copying.result(0.1)
        writer.communicate(b"\n")
        assert copying.result().held.cleanings == 1


@pytest.mark.parametrize("name", ["hxlab.duckdb", "hxlab.duckdb.wal", "link"])
def test_the_archive_itself_is_never_replaced(lab, hxlab, name):
    os.link(lab.db, "link")
    done = hxlab("backup", name, "--force")
    assert (done.code, f"{name} is the archive itself" in done.err) == (2, True)


def test_only_force_replaces_a_file_that_is_no_archive(lab, hxlab):
    assert "a.csv exists and is not a backup" in hxlab("backup", "a.csv").err
    assert Path("a.csv").read_text().startswith("flow")
    assert hxlab("backup", "a.csv", "--force", "--format", "json").json["points"] == 4


def test_a_backup_that_went_on_is_kept_even_under_force(lab, bench):
    exclude(bench.db, "a.csv", ["1"], reason="leak")
    with pytest.raises(InputError, match=r"bench.duckdb holds what .* lacks \(exclusions\)"):
        backup(lab.db, bench.db, force=True)
    backup(bench.db, lab.db)
    assert query(lab.db, "FROM exclusions")["reason"].tolist() == ["leak"]


def test_a_users_own_table_is_copied_and_is_not_written_over(lab, bench):
    with duckdb.connect(bench.db) as client:
        client.execute("CREATE TABLE orders AS SELECT 7 AS number")
    with pytest.raises(InputError, match=r"has tables that .* lacks \(orders\)"):
        backup(lab.db, bench.db)
    backup(bench.db, lab.db)
    assert lab.ask("FROM orders") == [(7,)]


def test_a_damaged_source_does_not_replace_a_good_backup(lab, bench):
    good = bench.db.read_bytes()
    with writing(lab.db) as archive:
        archive.execute("UPDATE private.source_chunks SET bytes = ?", [zstandard.compress(b"x")])
    with pytest.raises(DatabaseError, match=r"hxlab.duckdb is damaged: its copy of a.csv"):
        backup(lab.db, bench.db)
    assert bench.db.read_bytes() == good
    assert sorted(file.name for file in bench.folder.iterdir()) == ["bench.duckdb", "rig.toml"]


def test_a_copy_that_differs_in_one_cell_is_not_kept(lab, monkeypatch):
    copy = backups._copy

    def copy_badly(db, draft, file):
        digests = copy(db, draft, file)
        with duckdb.connect(draft) as disk:
            disk.execute("UPDATE private.points SET q_w = q_w + 1e-9 WHERE point = '2'")
        return digests

    monkeypatch.setattr(backups, "_copy", copy_badly)
    with pytest.raises(InputError, match="did not read back as it should"):
        backup(lab.db, lab.folder / "copy")
    assert not list(lab.folder.glob("*copy*"))


def test_a_full_disk_is_blamed_on_the_copy(lab):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, limits[1]))
    try:
        with pytest.raises(InputError, match=f"copy cannot be written.*{os.strerror(errno.EFBIG)}"):
            backup(lab.db, lab.folder / "copy")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(lab.folder.glob("*copy*"))
