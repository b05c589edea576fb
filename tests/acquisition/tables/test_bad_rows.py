import gzip

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxlab.acquisition.tables import limits, problems
from hxlab.acquisition.tables.reader import open_table
from hxlab.acquisition.tables.tidying import Tidier
from hxlab.errors import InputError

HEADER = "n,alpha,beta\n"
ROWS = "".join(f"{n},{n}.25,{50 + n}.75\n" for n in range(20))


def test_a_bad_cell_keeps_the_rest_of_its_row(read):
    result = read("a,b\n1.5,2\nn/a,4\n,6\n", "ab")
    assert (result["a"], result["b"]) == ([1.5, None, None], [2, 4, 6])
    [problem] = result.table.problems
    assert (problem.line, problem.column, problem.code) == (3, "a", "bad_cell")
    assert problem.message == '"a" holds "n/a", which is not a number.'


@pytest.mark.parametrize("row", ["7,7,25,57.75", "7,57.75", "7", HEADER.strip(), "Total,1,2"])
@pytest.mark.parametrize("block_bytes", [None, 64])
def test_a_bad_row_costs_only_itself(read, row, block_bytes):
    result = read(f"{HEADER}{ROWS}{row}\n{ROWS}", ["alpha", "beta"], block_bytes=block_bytes)
    assert result["line"] == [*range(2, 22), *range(23, 43)]
    assert result["beta"] == [n + 50.75 for n in range(20)] * 2
    assert result.problems == [(22, "bad_row")]


def test_a_second_header_in_another_order_stops_the_reading(read):
    with pytest.raises(InputError, match="line 22: a second header has the columns in another"):
        read(f"{HEADER}{ROWS}n,beta,alpha\n{ROWS}", ["alpha"])


@pytest.mark.parametrize("gap", ["\n", ",,\nResults,,\n"])
@pytest.mark.parametrize("block_bytes", [None, 64])
def test_a_table_of_other_columns_below_the_first_is_left_out(read, gap, block_bytes):
    text = f"{HEADER}{ROWS}{gap}n,duty,k\n{ROWS}"
    result = read(text, ["alpha", "beta"], block_bytes=block_bytes)
    assert result["line"] == list(range(2, 22))
    assert 'another table starts here ("duty", "k")' in result.messages


@pytest.mark.parametrize("between", [f"\n{HEADER}", "\n7,n/a,n/a\n", "7,pump,tripped\n"])
def test_words_that_head_no_other_table_cost_only_their_row(read, between):
    result = read(f"{HEADER}{ROWS}{between}{ROWS}", ["alpha", "beta"])
    assert result["beta"][-20:] == [n + 50.75 for n in range(20)]
    assert len(result["beta"]) >= 40


@pytest.mark.parametrize("usual", ["1.5,2.5,ok", "1.5,2.5"])
def test_a_note_may_be_left_off_but_a_number_may_not(read, usual):
    rows = [*[usual] * 4, "3.5,4.5", "5.5,6.5,late", "9.5"]
    result = read("\n".join(["a,b,note", *rows, ""]), "ab", ["note"])
    assert (result["b"][4:], result["note"][4:]) == ([4.5, 6.5], [None, "late"])
    assert result.problems == [(8, "bad_row")]


def test_a_number_pushed_into_the_notes_is_a_shifted_row(read):
    result = read("a,b,note\n1.5,2.5\n3.5,4.5\n5,5,6.5\n7.5,8.5\n", "ab")
    assert (result["a"], result.problems) == ([1.5, 3.5, 7.5], [(4, "bad_row")])


@pytest.mark.parametrize("block_bytes", [None, 16])
def test_quotes_keep_line_numbers_exact(read, block_bytes):
    text = 'a,note,b\n1,"two\nlines, ""here""",2\n3,"stray,4\n5,2" pipe,6\n7,=1+1,8\n'
    result = read(text, "ab", ["note"], block_bytes=block_bytes)
    assert (result["line"], result["b"]) == ([2, 4, 5, 6], [2, 4, 6, 8])
    assert result["note"] == ['two lines, "here"', '"stray', '2" pipe', "=1+1"]


@pytest.mark.parametrize("kept", range(1, len("20,20.25,70.75")))
def test_a_torn_last_line_never_gives_a_truncated_number(read, kept):
    result = read(HEADER + ROWS + "20,20.25,70.75"[:kept], ["alpha", "beta"])
    assert [value for value in result["beta"] if value] == [n + 50.75 for n in range(20)]
    assert result["alpha"][20:] in ([], [20.25])


@pytest.mark.parametrize(
    "text",
    [
        HEADER + ROWS + "20,20.25,70.75",
        "n,beta\n1,20.5\n2,21.25\n3,22",
        "n,beta\n1,1200\n2,1000\n3,800",
        "n,beta\n1,20.5",
        "n,beta,note\n1,20.5,first\n2,3,x",
    ],
)
def test_a_missing_final_line_end_alone_costs_nothing(read, text):
    result = read(text, ["beta"])
    assert result["line"][-1] == text.count("\n") + 1
    assert "bad_row" not in dict(result.problems).values()


def test_zeros_left_by_a_power_cut(read):
    result = read(HEADER + ROWS + "20,20.25,7" + "\0" * 500, ["beta"])
    assert (len(result.frame), result.problems) == (20, [(22, "bad_row")])


DIRT = ["", "x,y", "1,oops,2.5", "1,NAN,2", '1,"2.5",3', "#", ",,", "1, 2.5 ,3", HEADER.strip()]


@given(
    rows=st.lists(
        st.floats(-1e20, 1e20).map(lambda x: f"1,{x!r},{x:.25e}") | st.sampled_from(DIRT),
        max_size=30,
    ),
    block_bytes=st.integers(30, 400),
)
def test_the_fast_and_the_careful_way_agree(read, rows, block_bytes):
    text = HEADER + ROWS + "".join(f"{row}\n" for row in rows)
    fast = read(text, ["alpha", "beta"], block_bytes=block_bytes)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Tidier, "may_skip", lambda *_: False)
        # With the columns wanted as text too, Arrow's reader parses no number.
        careful = read(text, ["alpha", "beta"], ["ALPHA", "BETA"])
    pd.testing.assert_frame_equal(fast.frame, careful.frame[fast.frame.columns], check_exact=True)
    assert fast.table.problems == careful.table.problems
    for line, value in zip(fast["line"], fast["beta"], strict=True):
        assert value is None or value == float(text.split("\n")[line - 1].split(",")[2])


def test_a_clean_block_is_not_tidied(read, monkeypatch):
    monkeypatch.delattr(Tidier, "tidy")
    assert len(read(HEADER + ROWS, ["alpha"], block_bytes=64).frame) == 20


@pytest.mark.parametrize(
    "cell", ["9.9E+37", "-9999", "NaN", "inf", "OVER", "****", "1e999", "-127"]
)
def test_fault_values_are_missing_readings(read, cell):
    result = read(f"a,b\n1.5,1\n{cell},2\n2.5,3\n", "ab", fault_values=[-127])
    assert (result["a"], result.problems) == ([1.5, None, 2.5], [(3, "fault_value")])


def test_problems_are_bounded_but_counted(read, monkeypatch):
    monkeypatch.setattr(problems, "MOST_OF_A_KIND", 3)
    result = read(HEADER + ROWS + "1,x,2\n" * 10, ["alpha"], block_bytes=50)
    assert [line for line, _ in result.problems] == [22, 23, 24, 25]
    assert '7 more bad cells in "alpha"' in result.messages


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf\n \n", "is empty"),
        (b"a,b\n", "has a header but no rows"),
        (b"a,b\nx,y\n", "has no rows of numbers"),
        (b"<html><table>", "is a web page"),
        (gzip.compress(gzip.compress(b"a,b\n1,2\n"), mtime=0), "is compressed twice"),
        (bytes(range(256)) * 9, "neither text nor a workbook"),
        (b"PK\x03\x04 and no more", "not a workbook that can be read"),
        (b"b,alfa\n1,2\n", 'line 1: there is no column "alpha". Did you mean "alfa"'),
        (b"a," * 5000 + b"\n", "5,001 columns, and the limit is 4,096"),
        (b"x" * 3_000_000, "longer than the limit of 1 MB"),
        ((HEADER + ROWS * 40).encode() + b"1" * 3_000_000 + b"\n", "line 802: a line is longer"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_that_cannot_be_read_is_named(read, content, message):
    with pytest.raises(InputError, match=f"data.csv.*{message}"):
        read(content, ["alpha"])


def test_missing_files_folders_and_oversize_files(tmp_path, monkeypatch):
    (tmp_path / "run1.csv").write_text(HEADER + ROWS)
    with pytest.raises(InputError, match=r'no such file. Did you mean "run1.csv"'):
        open_table(tmp_path / "run.csv")
    with pytest.raises(InputError, match="is a folder"):
        open_table(tmp_path)
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(InputError, match="the limit is"):
        open_table(tmp_path / "run1.csv")
