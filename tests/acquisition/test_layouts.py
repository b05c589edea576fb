"""However a log is laid out, ordered, timed, spelled and packed, it gives the same points."""

import csv
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter

from hxlab.acquisition import parse_rig
from hxlab.acquisition.drafting.draft import draft_rig
from hxlab.acquisition.readings import open_readings, rigs_in
from hxlab.acquisition.tables import delimited
from hxlab.errors import InputError
from hxlab.pipeline import ingest, trace
from hxlab.pipeline.archive.ingestion import find_files
from hxlab.pipeline.measurements import measure

UNITS = {"hot_in": "°C", "hot_out": "°C", "cold_in": "°C", "cold_out": "°C"}
UNITS |= {"hot_flow": "kg/s", "cold_flow": "kg/s"}
POINTS = np.array(
    [
        [70.5, 43.49, 12.25, 30.27, 0.2, 0.3],
        [70.5, 43.88, 12.25, 28.24, 0.3, 0.5],
        [70.5, 55.0, 12.25, 40.17, 0.45, 0.25],
    ]
)
ROWS_EACH, STEP_S = 14, 30
# In UTC. The clocks of Berlin change ten minutes after the last two, amid the second point.
STARTS = ["2025-02-18 09:00", "2025-02-18 22:50", "2024-10-27 00:50", "2025-03-30 00:50"]
CLOCKS = {
    "local": lambda t: t.tz_convert("Europe/Berlin").strftime("%Y-%m-%d %H:%M:%S"),
    "dotted": lambda t: t.tz_convert("Europe/Berlin").strftime("%d.%m.%Y %H:%M:%S"),
    "named": lambda t: t.tz_convert("Europe/Berlin").strftime("%d-%b-%y %I:%M:%S %p %Z"),
    "shared name": lambda t: t.tz_convert("Asia/Kolkata").strftime("%a %b %d %H:%M:%S %Z %Y"),
    "offset": lambda t: t.tz_convert("Europe/Berlin").isoformat(),
    "unix ms": lambda t: str(t.value // 10**6),
    "day number": lambda t: (t - pd.Timestamp("1899-12-30", tz="UTC")) / pd.Timedelta("1D"),
}
HEADERS = ["{} [{}]", "{} ({})", "{}/({})", "{} in {}", "{}: {}", "in cells"]


def rig(time="Time", extra=""):
    channels = {name: name for name in UNITS} | ({"time": time} if time else {})
    lines = "\n".join(f'{name} = "{column}"' for name, column in channels.items())
    return parse_rig(
        f'exchanger = {{ id = "x", arrangement = "counterflow" }}\nhot.fluid = "water"\n'
        f'cold.fluid = "water"\n{extra}\n[channels]\n{lines}'
    )


def clean_log(start=STARTS[0], rows=ROWS_EACH):
    times = pd.date_range(start, periods=3 * rows, freq=f"{STEP_S}s", tz="UTC")
    return pd.DataFrame(POINTS.repeat(rows, axis=0), times, list(UNITS))


def measured(path, described):
    found = measure(open_readings(path, described))
    return found.means.loc[:, list(UNITS)].to_numpy(), found


def laid_out(log, layout, order, clock, header):
    """Return the rows of a file, as cells."""

    def cell(value, name):
        return (value, UNITS[name]) if header == "in cells" else value

    def ordered(rows):
        if order == "shuffled":
            return [rows[at] for at in np.random.default_rng(1).permutation(len(rows))]
        return rows[::-1] if order == "newest first" else rows

    titles = {
        name: name if header == "in cells" else header.format(name, UNITS[name]) for name in log
    }
    if layout in ("wide", "changes"):
        written = log.where(log.diff() != 0) if layout == "changes" else log
        rows = [
            [clock(t), *("" if np.isnan(x) else cell(x, n) for n, x in row.items())]
            for t, row in written.iterrows()
        ]
        return [["Time", *titles.values()], *ordered(rows)]
    # The flows are read a few seconds after the temperatures, and half as often.
    series = {n: log[n].iloc[::2].shift(freq="4s") if "flow" in n else log[n] for n in log}
    pairs = {n: [[clock(t), cell(x, n)] for t, x in own.items()] for n, own in series.items()}
    if layout == "clocks":
        columns = [ordered(own) + [["", ""]] * (len(log) - len(own)) for own in pairs.values()]
        heading = [title for name in log for title in ("Time", titles[name])]
        return [heading, *([c for pair in row for c in pair] for row in zip(*columns, strict=True))]
    rows = [
        (t, [titles[n], *pair])
        for n in log
        for t, pair in zip(series[n].index, pairs[n], strict=True)
    ]
    rows = sorted(rows, key=lambda row: row[0]) if layout == "long by time" else rows
    return [["Tag", "Time", "Value"], *ordered([row for _, row in rows])]


def as_text(rows, separator=",", decimal="."):
    def spelled(cell):
        if isinstance(cell, tuple):
            return f"{spelled(cell[0])} {cell[1]}"
        return repr(float(cell)).replace(".", decimal) if isinstance(cell, float) else cell

    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(map(spelled, row) for row in rows)
    return text.getvalue()


def packed(content, packing):
    if packing != "zip":
        return gzip.compress(content) if packing == "gzip" else content
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("export/log.csv", content)
        file.writestr("__MACOSX/._log.csv", "")
    return archive.getvalue()


@settings(max_examples=120)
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


@pytest.fixture
def file(tmp_path):
    def write(rows, name="log.csv"):
        (tmp_path / name).write_text(rows if isinstance(rows, str) else as_text(rows), "utf-8")
        return tmp_path / name

    return write


def wide(log):
    return laid_out(log, "wide", "oldest first", CLOCKS["local"], HEADERS[0])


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


def test_a_clock_that_restarts_for_each_test_is_not_sorted(file):
    heading, *rows = wide(clean_log())
    rows = [[str(at % ROWS_EACH * STEP_S), *row[1:]] for at, row in enumerate(rows)]
    assert measured(file([["Time [s]", *heading[1:]], *rows]), rig())[0] == pytest.approx(POINTS)


@pytest.mark.parametrize(
    "stamp", ["{:%H:%M:%S}.120 -> ", "[{:%Y-%m-%d %H:%M:%S}] ", "{:%H:%M:%S}\t", "{:%H:%M:%S} > "]
)
@pytest.mark.parametrize("separator", [",", ";", " "])
def test_a_terminals_time_before_each_line(file, stamp, separator):
    log = clean_log()
    lines = [separator.join(f"{name}[{unit}]" for name, unit in UNITS.items())]
    lines += [stamp.format(t) + separator.join(map(str, row)) for t, row in log.iterrows()]
    lines.insert(0, stamp.format(log.index[0]) + "Sensors ready")
    assert measured(file("\n".join([*lines, ""])), rig())[0] == pytest.approx(POINTS)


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


@pytest.mark.parametrize("is_long", [False, True])
def test_parquet(tmp_path, is_long):
    log = clean_log().tz_convert("Europe/Berlin").rename(columns=lambda n: f"{n} [{UNITS[n]}]")
    frame = log.astype("float32").reset_index(names="Time")
    frame = frame.melt("Time").astype({"variable": "category"}) if is_long else frame
    frame.to_parquet(path := tmp_path / "log.parquet")
    means, found = measured(path, parse_rig(draft_rig(path).text))
    assert means == pytest.approx(POINTS, rel=1e-6)
    assert found.readings["time"].min().hour == 9
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match=r"log\.parquet is a Parquet file that cannot be read"):
        measured(path, rig())


def test_tdms_with_groups_at_two_rates(tmp_path):
    log, path = clean_log(), tmp_path / "log.tdms"
    with TdmsWriter(path) as writer:
        for half in (log.iloc[:20], log.iloc[20:]):
            segment = []
            for name, unit in UNITS.items():
                group, every = ("Flows", 2) if "flow" in name else ("Temperatures", 1)
                told = {"unit_string": unit, "wf_increment": float(every * STEP_S)}
                told["wf_start_time"] = np.datetime64("2025-02-18T09:00:00")
                segment.append(ChannelObject(group, name, half[name].to_numpy()[::every], told))
            writer.write_segment(segment)
    means, found = measured(path, parse_rig(draft_rig(path).text))
    assert means == pytest.approx(POINTS, rel=1e-3)
    assert found.readings["time"].min().hour == 9
    path.write_bytes(path.read_bytes()[:40])
    with pytest.raises(InputError, match=r"log\.tdms"):
        measured(path, rig())


def test_a_damaged_or_crowded_archive_is_named(tmp_path):
    path = tmp_path / "log.gz"
    path.write_bytes(gzip.compress(as_text(wide(clean_log())).encode())[:-20])
    with pytest.raises(InputError, match=r"log\.gz cannot be unpacked"):
        measured(path, rig())
    with zipfile.ZipFile(path, "w") as archive:
        for name in "ab":
            archive.writestr(name, "1,2")
    with pytest.raises(InputError, match="an archive of 2 files"):
        measured(path, rig())
    path.rename(tmp_path / "bundle.zip")
    (tmp_path / "log.zip").write_bytes(packed(b"a,b", "zip"))
    assert find_files(tmp_path) == [tmp_path / "log.zip"]


def test_dates_that_run_backwards_in_a_table_are_named(file):
    heading, *rows = wide(clean_log().iloc[::ROWS_EACH])
    rows = [
        [date, *row[1:]]
        for date, row in zip(["2025-03-05", "2025-07-03", "2025-03-13"], rows, strict=True)
    ]
    described = parse_rig(rig(None).text + '\ndate = "Time"')
    ((line, code, _),) = measured(file([heading, *rows]), described)[1].problems.to_numpy()
    assert (line, code) == (4, "dates_back")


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


def test_an_arrangement_that_changes_late_or_in_a_title_is_refused(file):
    heading, *rows = wide(clean_log(rows=200))
    late = [[*row, "Counter" if at < 550 else "co-current"] for at, row in enumerate(rows)]
    titled = [["Parallel flow"], heading, *rows[:3], [], ["Counter flow"], heading, *rows[:3]]
    for table in ([[*heading, "Mode"], *late], titled):
        with pytest.raises(InputError, match="says that the rows are counterflow and parallel"):
            measured(file(table), rig())


def test_a_label_among_arrangements_that_names_none_is_an_error(file):
    heading, *rows = wide(clean_log().head(2))
    path = file([[*heading, "Mode"], [*rows[0], "Counter"], [*rows[1], "Prallel"]])
    with pytest.raises(InputError, match='"Prallel" is not known as one'):
        rigs_in(path, rig(None, 'exchangers.from = "Mode"'))


@pytest.mark.parametrize(
    "stamp",
    [
        *("18/03/2025 02:05:00 p. m.", "18. Mär 2025 14:05:00", "2025年03月18日 14:05:00"),
        *("2025-03-18 오후 2:05:00", "18-MAR-25 02.05.00.000000 PM", "18 mars 2025 14:05"),
        *("2025-03-18T15:05:00+01:00 Berlin", "Tue Mar 18 10:05:00 EDT 2025"),
        "Tue Mar 18 2025 10:05:00 GMT-0400 (Eastern Daylight Time)",
    ],
)
def test_spellings_of_one_moment(file, stamp):
    heading, row = wide(clean_log().head(1))
    (frame,) = open_readings(file([heading, [stamp, *row[1:]]]), rig())
    assert frame["time"].to_numpy("datetime64[s]")[0] == np.datetime64("2025-03-18T14:05")


def test_a_tag_may_label_the_points(file):
    log = clean_log()
    rows = laid_out(log, "long by time", "oldest first", CLOCKS["local"], HEADERS[0])
    starts = log.index[::ROWS_EACH]
    rows += [["Step", CLOCKS["local"](t), name] for t, name in zip(starts, "abc", strict=True)]
    means, found = measured(file(rows), parse_rig(rig().text + '\npoint = "Step"'))
    assert (list(found.means["point"]), means) == (list("abc"), pytest.approx(POINTS, rel=1e-3))
