"""However a log is laid out, it gives the same points, in any dialect, order and zone."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from log_forms import (
    CLOCKS,
    HEADERS,
    POINTS,
    ROWS_EACH,
    STARTS,
    UNITS,
    as_text,
    clean_log,
    laid_out,
    measured,
    packed,
    rig,
    wide,
)

from hxlab.acquisition import parse_rig
from hxlab.acquisition.drafting.draft import draft_rig
from hxlab.acquisition.readings import open_readings
from hxlab.acquisition.tables import delimited
from hxlab.errors import InputError
from hxlab.pipeline import ingest, trace


@settings(max_examples=120)
@example(
    layout="wide",
    order="shuffled",
    start=STARTS[3],
    clock="local",
    header=HEADERS[0],
    dialect=",.",
    encoding="utf-8",
    packing=None,
    in_blocks=False,
)
@given(
    layout=st.sampled_from(["wide", "changes", "clocks", "long by tag", "long by time"]),
    order=st.sampled_from(["oldest first", "newest first", "shuffled"]),
    start=st.sampled_from(STARTS),
    clock=st.sampled_from(list(CLOCKS)),
    header=st.sampled_from(HEADERS),
    dialect=st.sampled_from([",.", ";,", "\t.", "\t,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    packing=st.sampled_from([None, "gzip", "zip"]),
    in_blocks=st.booleans(),
)
def test_any_mix_gives_the_clean_files_points(
    tmp_path_factory, layout, order, start, clock, header, dialect, encoding, packing, in_blocks
):
    # Once they are shuffled, nothing tells the two passes through autumn's hour apart.
    if order == "shuffled" and start == STARTS[2] and clock in ("local", "dotted"):
        order = "newest first"
    rows = laid_out(clean_log(start), layout, order, CLOCKS[clock], header)
    path = tmp_path_factory.getbasetemp() / "mix.dat"
    path.write_bytes(packed(as_text(rows, *dialect).encode(encoding), packing))
    with pytest.MonkeyPatch.context() as patch:
        if in_blocks and layout != "changes":
            patch.setattr(delimited, "BLOCK_BYTES", 1500)
        means, found = measured(path, rig("Time #1" if layout == "clocks" else "Time"))
    assert means == pytest.approx(POINTS, rel=1e-3)
    assert found.windows["steady"].all()
    assert set(found.problems["code"]) <= {"assumed"}


def noisy(log):
    return log * np.random.default_rng(0).normal(1, 2e-4, log.shape)


@pytest.mark.parametrize(
    "lost",
    [np.s_[12:, 4], np.s_[12:, :], np.s_[12:30, 2:]],
    ids=["dead sensor", "outage", "module"],
)
def test_readings_that_stop_are_not_taken_for_unchanged(file, lost):
    log = noisy(clean_log())
    log.iloc[lost] = np.nan
    readings = pd.concat(open_readings(file(wide(log)), rig()))
    assert readings.loc[:, list(UNITS)].isna().sum().sum() == log.isna().sum().sum()


def test_a_fault_ends_what_an_unchanged_cell_stands_for(file):
    path = file(
        "t,hot_in,hot_out,cold_in,cold_out,hot_flow,cold_flow\n1,9,8,1,2,1,1\n2,,,,,-9999,\n3,,,,,,x\n4,,,,,2,\n"
    )
    described = rig(None, 'file.blank = "unchanged"').with_units(UNITS)
    readings = pd.concat(open_readings(path, described)).fillna(0)
    assert readings.loc[:, ["hot_in", "hot_flow", "cold_flow"]].T.to_numpy().tolist() == [
        [9] * 4,
        [1, 0, 0, 2],
        [1, 1, 0, 0],
    ]


def test_a_historian_that_writes_only_changes(file):
    log = clean_log()
    log.iloc[-1] += 1
    changes = log.where(log.diff() != 0).stack().dropna()
    rows = [[n, x, UNITS[n], t.isoformat()] for (t, n), x in changes.items()]
    means, found = measured(
        file([["name", "value", "unit", "Time"], *rows, ["pump", "on", "", rows[0][3]]]), rig()
    )
    assert means == pytest.approx(POINTS)
    assert list(found.problems["code"]) == ["assumed"]


def test_a_slow_tag_is_not_held_into_the_next_condition(file):
    log = noisy(clean_log(rows=40))
    series = {n: log[n].iloc[::39] if n == "hot_flow" else log[n] for n in log}
    rows = [[f"{n} [{UNITS[n]}]", x, t.isoformat()] for n in log for t, x in series[n].items()]
    means, found = measured(file([["tag", "value", "Time"], *rows]), rig())
    for point in means[found.windows["steady"]]:
        assert any(point == pytest.approx(true, rel=0.01) for true in POINTS)
    assert found.windows["steady"].any()


def test_a_tag_may_change_its_unit_but_not_its_kind(file):
    rows = laid_out(clean_log(), "long by time", "oldest first", CLOCKS["local"], "in cells")
    at = max(at for at, row in enumerate(rows[:40]) if row[0] == "hot_flow")
    rows[at][2] = (720.0, "kg/h")
    assert measured(file(rows), rig())[0] == pytest.approx(POINTS, rel=1e-3)
    rows[at][2] = (720.0, "L/h")
    with pytest.raises(InputError, match=rf'line {at + 1}: "hot_flow" is in L/h here, and in kg/s'):
        measured(file(rows), rig())


@pytest.mark.parametrize(
    ("above", "below"), [(" ", "\t"), (",", ";"), (", ", " "), (";", ","), ("\t", ",")]
)
def test_a_header_parted_otherwise_than_its_rows(file, above, below):
    rows = [below.join(map(str, row)) for row in POINTS]
    path = file("\n".join([above.join(UNITS), *rows, ""]))
    assert measured(path, rig(None).with_units(UNITS))[0] == pytest.approx(POINTS)


def test_a_sheet_for_each_point(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Area", "Rows"], [1.5, 4]):
        book.active.append(row)
    for name, point in zip(["low", "mid", "high"], POINTS, strict=True):
        sheet = book.create_sheet(name)
        for row in ([f"{n} [{unit}]" for n, unit in UNITS.items()], *[list(point)] * 3):
            sheet.append(row)
    book["mid"]["A3"] = -9999
    book.save(path := tmp_path / "book.xlsx")
    drafted = parse_rig(draft_rig(path).text)
    means, found = measured(path, drafted)
    assert (list(found.means["point"]), list(found.lost_cells["point"])) == (
        ["low", "mid", "high"],
        ["mid"],
    )
    assert means == pytest.approx(POINTS)
    with pytest.warns(UserWarning, match="fault value"):
        ingest(tmp_path / "db", path, drafted)
    assert set(trace(tmp_path / "db", "book.xlsx", "high").rows["hot_flow [kg/s]"]) == {"0.45"}
    book["high"]["E1"] = "hot_flow"
    book.save(path)
    with pytest.raises(InputError, match=r'sheet "high": the unit of "hot_flow.* is not given'):
        measured(path, rig(None, 'file.point_per = "sheet"'))


def test_a_file_that_is_one_point(file):
    means, _ = measured(file(wide(clean_log().head(4))), rig(None, 'file.point_per = "file"'))
    assert means == pytest.approx(POINTS[:1])


@pytest.mark.parametrize("named_by_tag", [False, True])
def test_clocks_need_not_be_named_alike(file, named_by_tag):
    rows = laid_out(clean_log(), "clocks", "oldest first", CLOCKS["local"], HEADERS[0])
    if named_by_tag:
        rows[0] = [cell for name in rows[0][1::2] for cell in (name, "")]
    else:
        rows = [[row[at] for at in (0, 1, 3, 5, 7, 8, 9, 11)] for row in rows]
        rows[0][5] = "Zeit"
    path = file(rows)
    assert measured(path, parse_rig(draft_rig(path).text))[0] == pytest.approx(POINTS, rel=1e-3)


def test_local_time_beside_utc_is_no_second_clock(file):
    heading, *rows = wide(clean_log())
    utc = ["UTC", *(f"{t:%Y-%m-%d %H:%M:%S}" for t in clean_log().index)]
    rows = [[*row[:5], cell, *row[5:]] for row, cell in zip([heading, *rows], utc, strict=True)]
    assert measured(file(rows), rig())[0] == pytest.approx(POINTS)


@pytest.mark.parametrize(("good", "bad"), [("Good", "Bad: comm"), ("192", "0")])
def test_a_reading_of_bad_quality_is_missing(file, good, bad):
    heading, *rows = laid_out(
        clean_log(), "long by tag", "oldest first", CLOCKS["local"], HEADERS[0]
    )
    rows = [[*row, good] for row in rows]
    rows[3][2:] = 70.9, bad
    means, found = measured(file([[*heading, "Quality"], *rows]), rig())
    assert (means[0, 0], list(found.problems["line"])) == (70.5, [5])


def test_a_tag_may_label_the_points(file):
    log = clean_log()
    rows = laid_out(log, "long by time", "oldest first", CLOCKS["local"], HEADERS[0])
    starts = log.index[::ROWS_EACH]
    rows += [["Step", CLOCKS["local"](t), name] for t, name in zip(starts, "abc", strict=True)]
    means, found = measured(file(rows), parse_rig(rig().text + '\npoint = "Step"'))
    assert (list(found.means["point"]), means) == (list("abc"), pytest.approx(POINTS, rel=1e-3))
