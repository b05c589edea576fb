from datetime import UTC, datetime

import pytest

from hxlab.acquisition.journal import SIMULATED
from hxlab.errors import InputError


def benchlink(values):
    settings = (
        "Name:,Data 1 3/6/2023 12:00:00\nOwner:,lab\nAcquisition Date:,6/03/2023 12:00:00\r\n"
        "Channel,Name,Function,Gain,Offset\n101,In,Temp (Type K),1,0\n102,,Temp (Type K),1,0\n"
        "Scan  Control:,Start Action:,Immediately\n"
        "Scan,Time,101 <In> (C),Alarm 101,102 (VDC),Alarm 102\n"
    )
    rows = (
        f"{n + 1},6/03/2023 12:{n // 60:02}:{n % 60:02}:250,{value},0,0.5,0\n"
        for n, value in enumerate(values)
    )
    return (settings + "".join(rows)).encode("utf-16")


def test_benchlink(read):
    result = read(benchlink([19.972, 19.982]), ["In", "102"], time="Time")
    table = result.table
    assert (table.format, table.is_time_series, table.time_column) == ("benchlink", True, "Time")
    assert [table.find(name).unit for name in ("101", "102")] == ["C", "V"]
    assert result["time"][1] == datetime(2023, 3, 6, 12, 0, 1, 250_000)
    assert (result["In"], result["line"], result.problems) == ([19.972, 19.982], [9, 10], [])


@pytest.mark.parametrize("block_bytes", [None, 200, 1000])
def test_readings_around_overloads_are_not_trusted(read, block_bytes):
    values = [20.5] * 150
    values[20] = values[80] = values[95] = -9.9e37
    result = read(benchlink(values), ["101", "102"], block_bytes=block_bytes)
    missing = [row for row, value in enumerate(result["101"]) if value is None]
    assert missing == [*range(18, 23), *range(70, 106)]
    assert result.problems == [(9 + row, "fault_value") for row in missing]
    assert None not in result["102"]


def lvm(x_columns, *segments):
    text = (
        "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nMulti_Headings\tYes\n"
        f"X_Columns\t{x_columns}\nDate\t2024/03/14\nTime\t09:00:00\n***End_of_Header***\n"
    )
    for start, rows in segments:
        text += (
            "\t\nChannels\t2\t\t\nSamples\t2\t2\t\nDate\t2024/03/14\t2024/03/14\t\n"
            f"Time\t{start}\t{start}\t\nY_Unit_Label\tDeg C\tPa\t\nDelta_X\t0,5\t0,5\t\n"
            f"***End_of_Header***\t\t\t\nX_Value\tT\tdp\tComment\n{rows}"
        )
    return text


def test_labview_with_times_and_comments(read):
    text = lvm("One", ("09:30:00,5", "0,000\t1,234\t5,000\n2,000\t1,235\tNaN\tfan off\n"))
    result = read(text, ["T", "dp"], ["Comment"], time="X_Value")
    assert (result.table.format, result.table.find("T").unit) == ("lvm", "Deg C")
    assert (result["T"], result["Comment"]) == ([1.234, 1.235], [None, "fan off"])
    assert result["time"][1] == datetime(2024, 3, 14, 9, 30, 2, 500_000)
    assert result.problems == [(19, "fault_value")]


@pytest.mark.parametrize("block_bytes", [None, 50])
def test_labview_segments_without_times(read, block_bytes):
    rows = "\t1,5\t5\n\t2,5\t6\n"
    text = lvm("No", ("09:30:00", rows), ("09:31:00", rows))
    result = read(text, "T", time="X_Value", block_bytes=block_bytes)
    assert (result["T"], result["time_s"]) == ([1.5, 2.5] * 2, [0, 0.5, 60, 60.5])
    assert result.problems == []


def test_toa5(read):
    text = (
        '"TOA5","Bench","CR1000"\n"TIMESTAMP","RECORD","T_Avg"\n"TS","RN","Deg C"\n"","","Avg"\n'
        '"2024-03-14 23:59:59",0,20.5\n"2024-03-14 24:00:00",1,"NAN"\n'
        '"2024-03-15 00:00:01.5",2,-7999\n'
    )
    result = read(text, ["T_Avg"], time="TIMESTAMP")
    assert (result.table.format, result.table.find("T_Avg").unit) == ("toa5", "Deg C")
    assert (result["T_Avg"], result["time_s"]) == ([20.5, None, None], [0, 1, 2.5])
    assert result.problems == [(6, "fault_value"), (7, "fault_value")]


def test_hobo(read):
    text = (
        '\ufeff"Plot Title: duct"\r\n"#","Date Time, GMT-03:30",'
        '"Temp, °F (LGR S/N: 1, SEN S/N: 2, LBL: inlet)","Stopped (LGR S/N: 1)"\r\n'
        "1,06/21/24 12:50:00 PM,70.5,\r\n2,06/21/24 12:54:00 PM,,Logged\r\n"
        "3,06/21/24 01:50:00 PM,71.5,\r\n"
    )
    result = read(text, ["Temp", "inlet"], time="Date Time")
    assert (result.table.format, result.table.find("Temp").unit) == ("hobo", "°F")
    assert (result["inlet"], result["line"], result.problems) == ([70.5, 71.5], [3, 5], [])
    assert result["time"][0] == datetime(2024, 6, 21, 16, 20, tzinfo=UTC)


def test_picolog(read):
    text = '"","Channel 1 Ave. (C)"\r\n"00:00:00","20.125"\r\n"00:00:02","20.250"\r\n'
    result = read(text, ["Channel 1 Ave."], time="Time")
    assert (result.table.format, result.table.time_column) == ("picolog", "Time")
    assert (result["Channel 1 Ave."], result["time_s"]) == ([20.125, 20.25], [0, 2])


JOURNAL = """\
# hxlab journal 1
time,elapsed_s,tc.0,tc.1
# note 2025-03-14T09:30:00.000Z 0.000 a, b, c, d
2025-03-14T09:30:00.000Z,0.000,80.125,71.9
# mark 2025-03-14T09:30:00.500Z 0.500 A, low flow
2025-03-14T09:29:01.000Z,1.000,,
# event 2025-03-14T09:29:01.004Z 1.004 tc.1: open sensor
2025-03-14T09:29:02.000Z,2.000,80.11,71.8
# mark 2025-03-14T09:29:02.500Z 2.500 B
2025-03-14T09:29:03.000Z,3.000,80.1,71.7
"""


@pytest.mark.parametrize("block_bytes", [None, 45])
@pytest.mark.parametrize("time", ["time", "elapsed_s"])
def test_journal(read, time, block_bytes):
    result = read(JOURNAL, ["tc.0"], time=time, block_bytes=block_bytes)
    assert (result.table.format, result.problems) == ("journal", [])
    assert (result["tc.0"], result["time_s"]) == ([80.125, None, 80.11, 80.1], [0, 1, 2, 3])
    assert result["mark"] == [None, "A, low flow", "A, low flow", "B"]
    assert result["time"][1] == datetime(2025, 3, 14, 9, 29, 1, tzinfo=UTC)


def test_a_journals_unended_line_is_always_torn(read):
    result = read(JOURNAL.rstrip(), ["tc.0"], time="time")
    assert (result["line"], result.problems) == ([4, 6, 8], [(10, "bad_row")])


def test_a_simulated_journal_says_so(read):
    result = read(JOURNAL.replace("tc.1\n", f"tc.1\n{SIMULATED}\n", 1), ["tc.0"])
    assert (result.problems, "simulated" in result.messages) == ([(3, "assumed")], True)


def test_a_newer_journal_is_refused(read):
    with pytest.raises(InputError, match=r"data.csv: .* version 3.*Upgrade hxlab"):
        read(JOURNAL.replace("journal 1", "journal 3"), ["tc.0"])


def test_a_journal_with_no_scans(read):
    with pytest.raises(InputError, match="no rows of readings"):
        read("".join(JOURNAL.splitlines(keepends=True)[:3]), ["tc.0"], time="elapsed_s")
