import errno
import math
import os
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxlab.acquisition.clock import Clock
from hxlab.acquisition.journal import Moment, Remark, Scan, parse_remark, parse_scan
from hxlab.acquisition.journal_follower import Health, JournalFollower
from hxlab.acquisition.journal_writer import JournalWriter
from hxlab.errors import InputError

AT = Moment(datetime(2025, 3, 14, 9, 30, tzinfo=UTC), 12.5)
COLUMNS = ["tc.0", "tc.1"]
HEAD = "# hxlab journal 2\ntime,elapsed_s,tc.0,tc.1\n"
ROW = "2025-03-14T09:30:00.000Z,12.500,80.12,\n"
MARK = "# mark 2025-03-14T09:30:00.000Z 12.500 1\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journal.csv"


def test_the_format(path):
    with JournalWriter(path, COLUMNS) as writer:
        writer.append(Scan(AT, [80.12, math.nan]))
        writer.append(Remark(AT, "mark", "1"))
    assert path.read_bytes().decode() == HEAD + ROW + MARK
    assert writer.scans_synced == 1


@given(
    st.text('a #,"\r\n\x00\x1b\x85\u2028ž'), st.lists(st.floats(width=32), min_size=1, max_size=4)
)
def test_every_entry_is_one_line_that_reads_back(text, values):
    remark, scan = Remark(AT, "note", text).to_line(), Scan(AT, values).to_line()
    assert len(remark.splitlines()) == 1
    assert parse_remark(remark).at == AT
    expected = [value if math.isfinite(value) else math.nan for value in values]
    assert parse_scan(scan, len(values)).values == pytest.approx(expected, 1e-14, nan_ok=True)


@pytest.mark.parametrize("padding", [b"", b"\0" * 4096])
def test_a_journal_cut_at_any_byte_is_repaired_and_keeps_its_whole_lines(
    path, padding, monkeypatch
):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    whole = (HEAD + ROW + MARK + ROW).encode()
    for length in range(len(whole) + 1):
        path.write_bytes(whole[:length] + padding)
        with JournalWriter(path, COLUMNS) as writer:
            writer.append(Scan(AT, [80.12, math.nan]))
        kept = whole[: max(whole.rfind(b"\n", 0, length) + 1, len(HEAD))]
        assert path.read_bytes() == kept + ROW.encode()
        assert writer.last == (AT if ROW.encode() in kept else None)
        assert writer.marks == ["1"] * (MARK.encode() in kept)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2", "not an hxlab journal"),
        (HEAD.replace("journal 2", "journal 3") + ROW, "format version 3"),
        (HEAD.replace("tc.1", "dp.0") + ROW[:-3], "other columns"),
        (HEAD + "# simulated: these readings come from a model and not from instruments\n", "mix"),
    ],
)
def test_another_file_is_never_touched(path, text, cause):
    path.write_text(text)
    with pytest.raises(InputError, match=cause):
        JournalWriter(path, COLUMNS)
    assert path.read_text() == text


def test_two_loggers_cannot_share_a_journal(path):
    with JournalWriter(path, COLUMNS), pytest.raises(InputError, match="another hxlab log"):
        JournalWriter(path, COLUMNS)


def test_a_scan_counts_as_written_only_once_it_is_synced(path, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    writer = JournalWriter(path, COLUMNS)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="DISK IS FULL"), writer:
        writer.append(Scan(AT, [1, 2]))
    assert writer.scans_synced == 0


@pytest.mark.parametrize(("hours_ago", "least", "most"), [(2, 7212.5, 7300), (-2, 12.6, 100)])
def test_elapsed_time_goes_on_by_the_gap_and_never_back(hours_ago, least, most):
    clock = Clock()
    clock.go_on_from(Moment(datetime.now(UTC) - timedelta(hours=hours_ago), 12.5))
    assert least <= clock.elapsed() < most


def test_a_follower_gives_a_line_once_and_only_when_it_is_whole(path):
    follower, entries = JournalFollower(path), []
    for length in range(len(text := HEAD + ROW + MARK) + 1):
        path.write_bytes(text[:length].encode())
        entries += follower.read()
    assert [entry.to_line() for entry in entries] == [ROW, MARK]
    assert follower.columns == COLUMNS


def test_health_follows_the_events():
    health = Health()
    for text in ("tc: no answer", "tc.1: open sensor", "tc: reads again", "dp: port lost"):
        health.hear(Remark(AT, "event", text))
    health.hear(Remark(AT, "note", "baro: looks odd"))
    troubles = [health.troubles_of(name) for name in ("tc", "dp", "baro")]
    assert troubles == [["tc.1 open sensor"], ["port lost"], []]


def test_a_journal_saved_again_by_another_program_keeps_its_remarks_and_can_go_on(path):
    path.write_text(HEAD + ROW + MARK.replace("\n", ",,,\n"), "utf-8-sig", newline="\r\n")
    assert [entry.to_line() for entry in JournalFollower(path).read()] == [ROW, MARK]
    with JournalWriter(path, COLUMNS) as writer:
        assert writer.last == AT
