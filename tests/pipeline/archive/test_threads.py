import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from hxlab.pipeline.archive import add_cleaning, connection, load_cleanings, load_points
from hxlab.pipeline.archive.connection import reading, writing


@pytest.fixture
def new_archives_are_copied():
    """Here they are really built."""


def test_threads_wait_for_each_other_however_short_the_wait_for_a_process_is(lab, monkeypatch):
    monkeypatch.setattr(connection, "_LOCK_WAIT_S", 0.0)
    monkeypatch.chdir(lab.folder)
    together = Barrier(4)

    def work(day):
        db = lab.db if day % 2 else lab.db.name
        together.wait()
        add_cleaning(db, "plate", f"2024-03-0{day}")
        return len(load_points(db))

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(work, range(1, 5))) == [4] * 4
    assert load_cleanings(lab.db)["cleaned_at"].dt.day.tolist() == [1, 2, 3, 4]


def test_threads_create_one_database(empty, monkeypatch):
    monkeypatch.setattr(connection, "_LOCK_WAIT_S", 0.0)

    def work(name):
        with writing(empty.db, create=True) as archive:
            archive.insert("private.rigs", sha256=name, text="")

    with ThreadPoolExecutor(2) as threads:
        list(threads.map(work, "ab"))
    with reading(empty.db) as archive:
        assert sorted(archive.column("SELECT rig_sha256 FROM rig_files")) == ["a", "b"]


def test_a_second_reader_does_not_release_the_lock_of_the_first(lab):
    writer = [sys.executable, "-c", "import duckdb, sys; duckdb.connect(sys.argv[1])", lab.db]
    with ThreadPoolExecutor(1) as thread:
        with reading(lab.db):
            second = thread.submit(load_points, lab.db)
            with pytest.raises(TimeoutError):
                second.result(0.3)
            assert b"lock" in subprocess.run(writer, capture_output=True, check=False).stderr
        assert len(second.result()) == 4
