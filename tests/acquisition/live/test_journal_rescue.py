"""What other programs do to a journal while it is being written."""

import contextlib
import errno
import os
import shutil
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from hxlab.acquisition import journal_file
from hxlab.acquisition.journal import Moment, Remark, Scan
from hxlab.acquisition.journal_follower import JournalFollower
from hxlab.acquisition.journal_writer import JournalWriter
from hxlab.errors import InputError

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be removed")

START = datetime(2025, 3, 14, tzinfo=UTC)


def scan(second):
    return Scan(Moment(START + timedelta(seconds=second), second), [1000 + second])


def seconds_in(path):
    lines = Path(path).read_text().splitlines()
    return [int(line.split(",")[2]) - 1000 for line in lines if line.startswith("2025")]


def write(writer, seconds):
    for second in seconds:
        writer.append(scan(second))
    writer.flush()


@pytest.fixture
def path(tmp_path, monkeypatch):
    """A journal with an earlier run of five scans."""
    monkeypatch.setattr(os, "fsync", lambda _: None)
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    with JournalWriter(path := tmp_path / "lab" / "j.csv", ["a.0"]) as writer:
        write(writer, range(5))
    return path


def saved_as_new(path, content):
    (draft := path.with_name("draft")).write_bytes(content)
    draft.replace(path)
    return content


def saved_in_place(path, content):
    with path.open("r+b") as file:
        file.write(content)
    return content


def move(path, to):
    path.rename(to)


def cut(path):
    os.truncate(path, 100)
    return path.read_bytes()[:100]


def appended(path):
    with path.open("ab") as file:
        file.write(b"# checked\n")
    return b"# checked\n"


HARMS = {
    "copied and moved back": lambda path: saved_as_new(path, path.read_bytes()),
    "replaced": lambda path: saved_as_new(path, b"my notes\n"),
    "edited in place": lambda path: saved_in_place(
        path, path.read_bytes().replace(b"1002", b"77.7")
    ),
    "cut": cut,
    "emptied": lambda path: os.truncate(path, 0),
    "appended to": appended,
    "deleted": Path.unlink,
    "moved": lambda path: move(path, path.with_name("old.csv")),
    "folder deleted": lambda path: shutil.rmtree(path.parent.rename(path.parents[1] / "bin")),
    "folder moved": lambda path: move(path.parent, path.parents[1] / "old"),
}


@pytest.mark.parametrize("harm", HARMS)
def test_every_scan_is_kept_and_so_is_what_the_other_program_wrote(path, harm):
    follower = JournalFollower(path)
    with JournalWriter(path, ["a.0"]) as writer:
        write(writer, range(5, 10))
        followed = follower.read()
        theirs = HARMS[harm](path)
        followed += follower.read()
        write(writer, range(10, 15))
        assert "WARNING" in writer.events.get_nowait().text
        followed += follower.read()
        with pytest.raises(InputError, match="another hxlab log"):
            JournalWriter(path, ["a.0"])
    assert (seconds_in(path), writer.scans_synced) == (list(range(15)), 10)
    assert [entry.at.elapsed_s for entry in followed if isinstance(entry, Scan)] == list(range(15))
    if theirs:
        assert theirs in path.with_name("j.csv.other-1").read_bytes()
        assert "j.csv.other-1" in writer.rescues[0]


def test_it_is_noticed_between_scans(path):
    with JournalWriter(path, ["a.0"]) as writer:
        path.unlink()
        assert "j.csv was moved or deleted" in writer.events.get(timeout=60).text
        assert seconds_in(path) == list(range(5))


def test_an_edit_deep_in_a_long_journal_is_found_by_the_end(path, monkeypatch):
    monkeypatch.setattr(journal_file, "_PIECE_BYTES", 7)
    with JournalWriter(path, ["a.0"]):
        HARMS["edited in place"](path)
    assert seconds_in(path) == list(range(5))


def test_reading_touching_and_linking_do_no_harm(path):
    with JournalWriter(path, ["a.0"]) as writer:
        shutil.copy(path, path.with_name("copy.csv"))
        path.with_name("link.csv").hardlink_to(path)
        path.touch()
        write(writer, [5])
    assert writer.rescues == []


def test_a_journal_named_by_a_link_is_put_back_behind_the_link(path, tmp_path):
    (link := tmp_path / "latest.csv").symlink_to(path)
    with JournalWriter(link, ["a.0"]) as writer:
        saved_as_new(path, b"theirs")
        write(writer, [5])
    assert (link.readlink(), seconds_in(path)) == (path, list(range(6)))


def test_a_program_that_is_still_writing_keeps_its_file(path):
    with JournalWriter(path, ["a.0"]) as writer, path.open("w") as editor:
        write(writer, [5])
        editor.write("saved late")
    assert path.with_name("j.csv.other-1").read_text() == "saved late"
    assert seconds_in(path) == list(range(6))


def test_a_name_that_cannot_be_had_back_is_left_and_the_new_one_told(path, monkeypatch):
    def held_open(*_):
        raise PermissionError(errno.EACCES, "it is being used by another process")

    monkeypatch.setattr(Path, "rename", held_open)
    with JournalWriter(path, ["a.0"]) as writer:
        saved_as_new(path, b"theirs")
        write(writer, [5])
    assert (path.read_text(), writer.path.name) == ("theirs", "j-rescued-1.csv")
    assert "j-rescued-1.csv" in writer.rescues[0]
    assert seconds_in(writer.path) == list(range(6))


def test_a_folder_that_cannot_be_made_again_gives_way_to_the_home_folder(path, tmp_path):
    with JournalWriter(path, ["a.0"]) as writer:
        (tmp_path / "drive").symlink_to(tmp_path / "unplugged" / "drive")
        while not path.parent.is_symlink():
            shutil.rmtree(path.parent, ignore_errors=True)
            with contextlib.suppress(OSError):
                (tmp_path / "drive").replace(path.parent)
        write(writer, [5])
    assert seconds_in(tmp_path / "home" / "j-rescued-1.csv") == list(range(6))


def test_a_program_that_keeps_taking_the_name_is_left_it(path, monkeypatch):
    monkeypatch.setattr(journal_file, "_MOST_RESCUES_A_MINUTE", 2)
    with JournalWriter(path, ["a.0"]) as writer:
        for second in range(5, 10):
            saved_as_new(path, b"theirs")
            write(writer, [second])
    assert (len(writer.rescues), seconds_in(writer.path)) == (3, list(range(10)))


@pytest.mark.parametrize(
    ("harm", "kept", "told"), [("deleted", range(7), "every scan"), ("cut", [6], "scans are lost")]
)
def test_with_no_room_for_a_spare_the_tally_is_still_true(path, monkeypatch, harm, kept, told):
    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(journal_file, "TemporaryFile", full)
    with JournalWriter(path, ["a.0"]) as writer:
        write(writer, [5])
        HARMS[harm](path)
        write(writer, [6])
    assert path.read_text().startswith("# hxlab journal 2\ntime,")
    assert (seconds_in(path), writer.scans_synced) == (list(kept), len({5, 6} & set(kept)))
    assert told in writer.rescues[0]


def test_a_follower_goes_on_in_a_new_journal_of_the_same_name(path):
    follower = JournalFollower(path)
    assert len(follower.read()) == 5
    path.unlink()
    assert follower.read() == []
    later = Moment(START + timedelta(days=1), 0.0)
    entries = [Remark(later, "note", "x" * 300), Scan(later, [1.0, 2.0])]
    with JournalWriter(path, ["b.0", "b.1"]) as writer:
        for entry in entries:
            writer.append(entry)
    assert (follower.read(), follower.columns) == (entries, ["b.0", "b.1"])
