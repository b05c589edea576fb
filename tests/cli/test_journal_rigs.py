"""A journal knows its exchanger and rig file. With cp fixed, k is 100 W/(m²·K) on 2 m²."""

import base64
import csv
import gzip
import io
import random
import re
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxlab.acquisition.journal import Moment, RigRecord, parse_rig_records, recorded_rig
from hxlab.acquisition.rig import parse_rig
from hxlab.acquisition.rig.comparison import changed_settings
from hxlab.acquisition.rig.unfinished import parse_rig_so_far
from hxlab.data import example_folder

RIG = """
exchanger = { id = "coil A", area = "2 m2", arrangement = "counterflow" }
hot = { fluid = { cp = "4 kJ/(kg*K)" } }
cold = { fluid = { cp = "4 kJ/(kg*K)" } }
steady = { window = "30 s" }
instruments.a = { driver = "dcon", port = "COM1", channels = 6 }
[channels]
hot_in = { from = "a.0", unit = "degC" }
hot_out = { from = "a.1", unit = "degC" }
cold_in = { from = "a.2", unit = "degC" }
cold_out = { from = "a.3", unit = "degC" }
hot_flow = { from = "a.4", unit = "kg/min" }
cold_flow = { from = "a.5", unit = "kg/min" }
"""
LARGER = RIG.replace("2 m2", "4 m2")
OTHER = RIG.replace("coil A", "coil B")
UNFINISHED = RIG[RIG.index("instruments") : RIG.index("cold_in")]
EXAMPLE = (example_folder("live") / "rig.toml").read_text()
RELEASED = Path(__file__).parents[1] / "fixtures" / "releases" / "0.1.0"
SIMULATE = ("log", "--simulate", "--rig", "rig.toml", "--journal", "journal.csv", "--duration", 2)


def at(second):
    return Moment(datetime(2025, 3, 14, tzinfo=UTC) + timedelta(seconds=second), second)


def write_journal(*rigs):
    """One marked point under each rig file. None stands for a run that recorded none."""
    text = "# hxlab journal 2\ntime,elapsed_s,a.0,a.1,a.2,a.3,a.4,a.5\n"
    for run, rig in enumerate(rigs):
        start = 3600 * run
        if rig:
            text += RigRecord(at(start), "coil A" * ("coil" in rig), "rig.toml", rig).to_line()
        text += f"# mark {at(start).join(' ')} {run + 1}\n"
        text += "".join(f"{at(start + s).join(',')},80,60,20,40,6,6\n" for s in range(40))
    Path("journal.csv").write_text(text)


@pytest.fixture
def reduce(hxlab):
    def run(rig, file="journal.csv"):
        Path("rig.toml").write_text(rig)
        return hxlab("reduce", file, "--rig", "rig.toml", "--format", "json")

    return run


def following_advice(rig, message):
    return f"{rig}\n[file]\n{re.search(r'corrects = [^]]*]', message)[0]}"


def results(outcome):
    return [
        (point["k_w_m2k"] and round(point["k_w_m2k"]), point["flags"]) for point in outcome.json
    ]


ODD = 'a ,;"%=#\\\t\r\nž'


@given(st.text(ODD, min_size=1), st.text(ODD), st.text(ODD))
def test_a_record_is_one_plain_cell_that_reads_back(exchanger, name, text):
    line = (record := RigRecord(at(1), exchanger, name, text)).to_line()
    assert re.fullmatch(r"[\w #%+./:=\\~-]+\n", line, re.ASCII)
    assert gzip.decompress(base64.b64decode(line.rpartition(" text=")[2])).decode() == text
    assert parse_rig_records([(3, line)]) == [(3, record)]


def test_a_long_rig_file_fits_a_spreadsheets_cells_and_a_part_of_it_is_not_taken():
    record = RigRecord(at(1), "A", "rig.toml", random.Random(1).randbytes(50_000).hex())
    lines = list(enumerate(record.to_line().splitlines()))
    assert max(len(line) for _, line in lines) <= 32_767
    assert parse_rig_records(lines) == [(0, record)]
    assert parse_rig_records(lines[:-1])[0][1].text is None


@pytest.mark.parametrize(
    ("old", "new", "keys"),
    [
        ('"2 m2"', '"20000 cm2", description = "a coil", serial = "7"', []),
        ('"30 s"', '"20 s"', []),
        ('"COM1"', '"COM2", timeout = "2 s"', []),
        ('"a.0", unit = "degC"', '"a.0", unit = "degC", u = "0.1 K", sensor = "Pt100"', []),
        ('"counterflow"', '"parallel"', ["exchanger.arrangement"]),
        ('hot = { fluid = { cp = "4', 'hot = { fluid = { cp = "3', ["hot.fluid"]),
        ('"a.4", unit = "kg/min"', '"a.4", unit = "kg/h"', ["channels.hot_flow.unit"]),
        ('cold_flow = { from = "a.5", unit = "kg/min" }', "", ["channels.cold_flow"]),
        ('"COM1"', '"COM1", address = 2', ["instruments.a.address"]),
    ],
)
def test_only_what_changes_a_value_counts_as_a_change(old, new, keys):
    assert old in RIG
    assert changed_settings(parse_rig(RIG), parse_rig(RIG.replace(old, new))) == keys


def test_finishing_a_rig_file_is_no_change():
    assert changed_settings(parse_rig_so_far(UNFINISHED, "rig.toml"), parse_rig(RIG)) == []
    assert changed_settings(parse_rig(EXAMPLE), parse_rig(EXAMPLE + "\n")) == []


def test_scans_are_not_stored_under_another_exchanger_unless_it_was_renamed(hxlab, reduce):
    write_journal(RIG)
    refused = reduce(OTHER)
    assert (refused.code, 'line 3: these are scans of "coil A"' in refused.err) == (2, True)
    assert hxlab("ingest", "journal.csv", "--rig", "rig.toml").code == 2
    assert not Path("hxlab.duckdb").exists()
    assert results(reduce(following_advice(OTHER, refused.err))) == [(100, [])]


def test_points_beyond_a_change_of_rig_file_are_rejected_until_it_is_called_a_correction(reduce):
    write_journal(UNFINISHED, RIG, LARGER)
    assert results(reduce(RIG)) == [(100, []), (100, []), (None, ["rig_changed"])]
    mixed = reduce(LARGER.replace("4 m2", "5 m2"))
    assert results(mixed) == [(40, []), (None, ["rig_changed"]), (40, ["rig_corrected"])]
    assert "in exchanger.area" in mixed.err
    assert results(reduce(following_advice(LARGER, mixed.err))) == [(50, [])] * 3


def test_a_corrected_rig_file_reprocesses_a_journal_and_says_so(hxlab):
    write_journal(RIG)
    Path("rig.toml").write_text(RIG)
    assert hxlab("ingest", "journal.csv", "--rig", "rig.toml").code == 0
    Path("rig.toml").write_text(LARGER)
    assert hxlab("reprocess", "--rig", "rig.toml").code == 0
    stored = hxlab("query", "SELECT * FROM points", "--format", "json")
    assert (results(stored), stored.json[0]["status"]) == ([(50, ["rig_corrected"])], "ok")


def test_init_names_the_exchanger_that_the_journal_records(hxlab):
    write_journal(RIG)
    hxlab("init", "journal.csv")
    assert 'id = "coil A"' in Path("rig.toml").read_text()


def test_scans_from_before_the_first_record_are_reduced_with_a_warning(reduce):
    write_journal(None, RIG)
    outcome = reduce(RIG)
    assert results(outcome) == [(100, [])] * 2
    assert "does not record the rig file of the scans above" in outcome.err


@pytest.mark.parametrize("form", ["padded", "quoted", "semicolons", "workbook"])
def test_a_spreadsheet_keeps_the_record(reduce, form):
    write_journal(RIG, LARGER)
    rows = [
        [*line.split(","), *[""] * 7][:8] for line in Path("journal.csv").read_text().splitlines()
    ]
    if form == "workbook":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([int(cell) if cell.isdigit() else cell for cell in row])
        book.save("saved.csv")
    else:
        quoting = csv.QUOTE_ALL if form == "quoted" else csv.QUOTE_MINIMAL
        csv.writer(
            text := io.StringIO(), quoting=quoting, delimiter=",;"[form == "semicolons"]
        ).writerows(rows)
        Path("saved.csv").write_text(text.getvalue(), "utf-8-sig", newline="")
    assert results(reduce(LARGER, "saved.csv")) == [(None, ["rig_changed"]), (50, [])]
    if form in ("padded", "quoted"):
        assert recorded_rig(Path("saved.csv")) == ("rig.toml", LARGER)


def test_log_refuses_another_exchanger_and_records_a_changed_rig_file(hxlab):
    def log(rig):
        Path("rig.toml").write_text(rig)
        return hxlab(*SIMULATE)

    assert [log(EXAMPLE).code, log(EXAMPLE).code] == [0, 0]
    Path("journal.csv").write_text(before := Path("journal.csv").read_text() + "2025-03-")
    assert before.count("# rig ") == 1
    refused = log(EXAMPLE.replace("example-coil", "second-coil"))
    assert (refused.code, 'is the journal of "example-coil"' in refused.err) == (2, True)
    assert Path("journal.csv").read_text() == before
    changed = re.sub(r'\barea = "[^"]*"', 'area = "9 m2"', EXAMPLE)
    assert "WARNING: rig.toml differs in exchanger.area" in log(changed).err
    assert recorded_rig(Path("journal.csv")) == ("rig.toml", changed)


def test_a_journal_of_version_1_goes_on_and_gains_its_rig_file(hxlab):
    shutil.copy(RELEASED / "journal.csv", ".")
    shutil.copy(RELEASED / "live-rig.toml", "rig.toml")
    assert recorded_rig(Path("journal.csv")) is None
    logged = hxlab(*SIMULATE)
    assert (logged.code, "does not record which exchanger" in logged.err) == (0, True)
    assert Path("journal.csv").read_bytes().startswith((RELEASED / "journal.csv").read_bytes())
    assert recorded_rig(Path("journal.csv")) == ("rig.toml", Path("rig.toml").read_text())
