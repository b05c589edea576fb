from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxlab.acquisition.tables.settings import AmbiguityError

SPELLINGS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%f",
    "%Y/%m/%d %H:%M:%S",
    "%d.%m.%Y %H:%M:%S,%f",
    "%d.%m.%y %H:%M:%S",
    "%d/%m/%Y %H:%M:%S:000",
    "%m/%d/%y %I:%M:%S %p",
    "%d-%b-%Y %H:%M:%S",
    "%d %B %Y, %H:%M:%S",
    "%a, %b %d, %Y %I:%M:%S\u202f%p",
    "%Y%m%d_%H%M%S.%f",
    "%Y-%m-%d_%H-%M-%S",
]


def log(*times, name="t"):
    return f"{name};a\n" + "".join(f"{time};1.5\n" for time in times)


@given(
    st.lists(st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)), max_size=8),
    st.sampled_from(SPELLINGS),
)
def test_dates_in_common_spellings(read, moments, spelling):
    moments = [datetime(2024, 3, 25, 12, 0, 1), *(m.replace(microsecond=0) for m in moments)]
    result = read(log(*(moment.strftime(spelling) for moment in moments)), "a", time="t")
    assert result["time"] == moments
    assert result["time_s"] == [(moment - moments[0]).total_seconds() for moment in moments]
    assert result.problems == []


@pytest.mark.parametrize("block_bytes", [None, 12])
@pytest.mark.parametrize(
    ("times", "seconds"),
    [
        (["00:00:00", "00:00:01.5", "25:00:00", "1 02:00:00"], [0, 1.5, 90_000, 93_600]),
        (["23:59:58", "23:59:59", "00:00:01", "0:00:02"], [0, 1, 3, 4]),
        (["11:59:59 AM", "12:00:00 PM", "11:59:59 PM", "12:00:00 AM"], [0, 1, 43_200, 43_201]),
        (["59:58.5", "59:59.5", "00:00.5"], [0, 1, 2]),
        (["2024-03-31T01:59:59+01:00", "2024-03-31T03:00:00+02:00"], [0, 1]),
        (["10", "10.5", "12"], [10, 10.5, 12]),
    ],
)
def test_elapsed_times(read, times, seconds, block_bytes):
    result = read(log(*times), "a", time="t", block_bytes=block_bytes)
    assert (result["time_s"], result.problems) == (seconds, [])
    assert result.table.is_numeric("t") == (":" not in times[0])


def test_an_unsettled_date_order_is_refused(read):
    text = log("03/04/2024 10:00", "03/04/2024 10:01")
    with pytest.raises(AmbiguityError, match=r'line 2: "03/04/2024 10:00".*set date_order'):
        read(text, "a", time="t")
    assert read(text, "a", time="t", date_order="month-first")["time"][0].month == 3
    assert read(text, "a", time="t", date_order="day-first")["time"][0].month == 4
    assert read(text, "a").table.started_at is None


@pytest.mark.parametrize(
    ("times", "month"),
    [
        (["03/04/2024 10:00"] * 600 + ["03/13/2024 10:00"], 3),
        (["03/04/2024 23:59", "04/04/2024 00:00"], 4),
        (["03/04/2024 23:59", "03/05/2024 00:00"], 3),
        (["04/04/2024 10:00"], 4),
        (["03.04.2024 10:00"], 4),
    ],
)
def test_what_settles_the_date_order(read, times, month):
    assert read(log(*times), "a", time="t", block_bytes=4000)["time"][0].month == month


def test_two_part_times_are_never_guessed_in_silence(read):
    assumed = read(log("10:00", "10:30"), "a", time="t")
    assert (assumed["time_s"], assumed.problems) == ([0, 1800], [(2, "assumed")])
    stated = read(log("10:00", "10:30"), "a", time="t", short_time="minutes:seconds")
    assert (stated["time_s"], stated.problems) == ([0, 30], [])
    assert read(log("10:00", "10:30", name="t (mm:ss)"), "a", time="t")["time_s"] == [0, 30]


def test_a_bad_time_keeps_its_row(read):
    result = read(log("2024-02-28", "2024-02-30", "soon", "", "2024-03-01"), "a", time="t")
    assert result["time_s"] == [0, None, None, None, 2 * 86_400]
    assert result.problems == [(3, "bad_cell"), (4, "bad_cell")]


@pytest.mark.parametrize("dates", [("14.03.2024", "16.03.2024"), ("45365", "45367")])
def test_date_and_time_in_two_columns(read, dates):
    result = read("Date,Time,a\n{},23:00,1\n{},01:00,2\n".format(*dates), "a", time="Time")
    assert result["time"] == [datetime(2024, 3, 14, 23), datetime(2024, 3, 16, 1)]


@pytest.mark.parametrize(
    ("name", "cell", "moment"),
    [
        ("Date", "45365.5", datetime(1899, 12, 30) + timedelta(days=45365.5)),
        ("Date", "20240314", datetime(2024, 3, 14)),
        ("timestamp", "1710417600", datetime.fromtimestamp(1710417600, UTC)),
    ],
)
def test_dates_written_as_numbers(read, name, cell, moment):
    assert read(log(cell, name=name), "a", time=name)["time"] == [moment]


def test_the_start_comes_from_a_column_of_dates_that_is_not_asked_for(read):
    result = read("Timestamp,Time [s],a\n20250526_075853.5,0,1\n", "a", time="Time")
    assert result.table.started_at == datetime(2025, 5, 26, 7, 58, 53, 500_000)
