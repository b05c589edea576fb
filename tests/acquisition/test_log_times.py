"""A log's times are read however they are spelled, and named when they run backwards."""

import numpy as np
import pytest
from log_forms import (
    POINTS,
    ROWS_EACH,
    STEP_S,
    UNITS,
    clean_log,
    measured,
    rig,
    wide,
)

from hxlab.acquisition import parse_rig
from hxlab.acquisition.readings import open_readings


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


def test_a_clock_that_restarts_for_each_test_is_not_sorted(file):
    heading, *rows = wide(clean_log())
    rows = [[str(at % ROWS_EACH * STEP_S), *row[1:]] for at, row in enumerate(rows)]
    assert measured(file([["Time [s]", *heading[1:]], *rows]), rig())[0] == pytest.approx(POINTS)


def test_dates_that_run_backwards_in_a_table_are_named(file):
    heading, *rows = wide(clean_log().iloc[::ROWS_EACH])
    rows = [
        [date, *row[1:]]
        for date, row in zip(["2025-03-05", "2025-07-03", "2025-03-13"], rows, strict=True)
    ]
    described = parse_rig(rig(None).text + '\ndate = "Time"')
    ((line, code, _),) = measured(file([heading, *rows]), described)[1].problems.to_numpy()
    assert (line, code) == (4, "dates_back")
