import os
import shutil

import duckdb
import pytest

from hxlab.pipeline.archive import DatabaseError, exclude, load_points, load_sources, query

BLOCK, HEADERS = 256 * 1024, 3 * 4096


@pytest.fixture
def new_archives_are_copied():
    """Here they are really built."""


def damage(db, table):
    """Change one bit of each block that holds data of a table."""
    with duckdb.connect(db, read_only=True) as client:
        sql = f"SELECT DISTINCT block_id FROM pragma_storage_info('private.{table}')"
        blocks = [block for (block,) in client.sql(f"{sql} WHERE block_id >= 0").fetchall()]
    content = bytearray(db.read_bytes())
    for block in blocks:
        content[HEADERS + block * BLOCK + 100] ^= 1
    db.write_bytes(content)


@pytest.mark.parametrize(
    "command",
    [
        ("list",),
        ("query", "FROM points"),
        ("export", "points.parquet"),
        ("exclude", "a.csv", "1", "--reason", "leak"),
        ("backup", "copy.duckdb"),
        ("merge", "hxlab.duckdb", "--db", "new.duckdb"),
    ],
    ids=lambda command: command[0],
)
def test_a_damaged_block_is_told_in_one_line(lab, hxlab, command):
    damage(lab.db, "points")
    done = hxlab(*command)
    assert (done.code, done.out) == (2, "")
    assert done.err == (
        "hxlab.duckdb is damaged: a block of it is not as it was written. "
        "Restore it from a backup.\n"
    )
    assert sorted(file.name for file in lab.folder.iterdir()) == [
        "a.csv",
        "hxlab.duckdb",
        "rig.toml",
    ]


def test_a_file_that_was_cut_short_is_damaged(lab):
    os.truncate(lab.db, HEADERS + 100)
    with pytest.raises(DatabaseError, match="is damaged"):
        load_points(lab.db)


def test_a_damaged_log_is_named(lab, bench):
    with duckdb.connect(lab.db) as client:
        client.execute("INSERT INTO private.rigs VALUES ('key', repeat('x', 1000))")
        log = bytearray(lab.db.with_suffix(".duckdb.wal").read_bytes())
    log[len(log) // 2] ^= 1
    bench.db.with_suffix(".duckdb.wal").write_bytes(log)
    with pytest.raises(DatabaseError, match=r"changes, in .*bench.duckdb.wal, cannot be read"):
        load_points(bench.db)


def test_a_read_only_archive_of_the_release_is_read_whole_and_left_as_it_is(released):
    upgraded = shutil.copy(released, released.with_name("upgraded.duckdb"))
    released.chmod(0o444)
    before = released.read_bytes()
    for view in ("certificates", "readings"):
        sql = f"FROM {view} ORDER BY ALL"
        assert query(released, sql).equals(query(upgraded, sql))
    assert b"".join(load_sources(released, "example-coil")[0].content.blocks()).startswith(b"#")
    with pytest.raises(DatabaseError, match=r"duckdb cannot be changed, because it is read-only"):
        exclude(released, "readings.csv", reason="leak")
    assert released.read_bytes() == before


def test_a_read_only_folder_allows_no_change(lab, monkeypatch):
    access = os.access
    monkeypatch.setattr(os, "access", lambda path, mode: path != lab.folder and access(path, mode))
    with pytest.raises(DatabaseError, match="because its folder is read-only"):
        lab.fit()
    assert lab.usable_flows() == list(lab.flows)


@pytest.mark.parametrize("version", ["v1.2.0", "latest"])
def test_an_archive_is_written_in_the_storage_format_that_it_has(lab, version):
    old = lab.db.rename(lab.folder / "old.duckdb")
    formats = "SELECT tags.storage_version FROM duckdb_databases() WHERE path IS NOT NULL"
    with duckdb.connect() as client:
        client.execute(
            f"ATTACH '{old}' AS old; ATTACH '{lab.db}' AS new (STORAGE_VERSION '{version}'); "
            "COPY FROM DATABASE old TO new; DETACH old"
        )
        before = client.sql(formats).fetchall()
    exclude(lab.db, "a.csv", ["1"], reason="leak")
    assert lab.usable_flows() == list(lab.flows[1:])
    assert lab.ask(formats) == before
