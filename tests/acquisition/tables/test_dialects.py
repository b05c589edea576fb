import csv
import io
import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hxlab.acquisition.tables.settings import AmbiguityError
from hxlab.errors import InputError

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"]


def write(rows, separator=",", decimal=".", line_end="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end, quoting=quoting)
    for row in rows:
        writer.writerow(repr(c).replace(".", decimal) if isinstance(c, float) else c for c in row)
    return text.getvalue()


@settings(max_examples=100)
@given(
    table=st.integers(2, 5).flatmap(
        lambda width: st.lists(
            st.lists(st.floats(-9000, 9000), min_size=width, max_size=width), max_size=12
        ).map(lambda rows: [[0.25] * width, *rows])
    ),
    separator=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(ENCODINGS),
    above=st.sampled_from([[], [["Test 7, coil; 2024"], []], [["Operator:", "A"], ["Area", 5.76]]]),
    extras=st.sets(st.sampled_from(["units", "sep", "margin", "blank", "upper", "pad"])),
    block_bytes=st.sampled_from([None, 40, 101]),
)
def test_any_dialect_reads_back_exactly(
    read, table, separator, decimal, line_end, quoting, encoding, above, extras, block_bytes
):
    names = [f"probe_{letter}" for letter in "abcde"[: len(table[0])]]
    header = [name.upper() if "upper" in extras else name for name in names]
    rows = [*above, [f" {name} " if "pad" in extras else name for name in header]]
    rows += [["°C"] * len(names)] * ("units" in extras)
    lines = []
    for row in table:
        rows += [[]] * ("blank" in extras) + [row]
        lines.append(len(rows) + ("sep" in extras))
    if "margin" in extras:
        rows = [["", *row, ""] for row in rows]
    text = write(rows, separator, decimal, line_end, quoting)
    text = f"sep={separator}{line_end}" * ("sep" in extras) + text

    result = read(text.encode(encoding), names, block_bytes=block_bytes)

    assert result.frame[names].to_numpy().tolist() == table
    assert result["line"] == lines
    assert result.problems == []
    assert result.table.find("probe_a").unit == ("°C" if "units" in extras else None)


@pytest.mark.parametrize(
    ("encoding", "dialect", "title"),
    list(itertools.product(["utf-8-sig", "utf-16", "cp1250"], [",.", ";,", "\t,"], [False, True])),
)
def test_the_coil_table_in_any_mix_of_forms(read, coil, encoding, dialect, title):
    header, *rows = csv.reader((coil / "points.csv").read_text().splitlines())
    cells = [[cell.replace(".", dialect[1]) for cell in row] for row in rows]
    text = write([["Kalorifer, merenje č. 3"], []] * title + [header, *cells], dialect[0])
    result = read(text.encode(encoding), header)
    assert result.frame[header].to_numpy().tolist() == [list(map(float, row)) for row in rows]


@pytest.mark.parametrize(
    "text",
    [
        "a b\n1.5   2\n  3.5 4\n",
        "a [K]  b [K]\n1,5   2\n3,5 4\n",
        'a, b\n1.5, "2"\n3.5, 4\n',
        "```csv\na,b\n1.5,2\n3.5,4\n```\n",
        "# made by a logger, v2\n# a,b\n1.5,2\n# pause\n3.5,4\n",
        "a,b,\n1.5,2,\n,,\n   \n3.5,4,\n,,\n",
        "a,b\n1.5,2,\n3.5,4,\n",
        'Pipe 2" long\na,b\n1.5,2\n3.5,4\n',
        '"a\n[K]",b\n1.5,2\n3.5,4\n',
        "Hot,\na,b\n1.5,2\n3.5,4\n",
        "Hot,Cold\na,b\n1.5,2\n3.5,4\n",
        "a,b\n1.5,2\n3.5,4\n\x1a",
        "a,b\r\n1.5,2\n3.5,4\r",
    ],
)
def test_odd_shapes(read, text):
    result = read(text, "ab")
    assert (result["a"], result["b"], result.problems) == ([1.5, 3.5], [2, 4], [])


def test_one_column_with_decimal_commas(read):
    assert read("a\n1,5\n2,25\n", "a", separator=";")["a"] == [1.5, 2.25]


def test_groups_tell_repeated_names_apart(read):
    result = read("Hot,,Cold,\nin,out,in,out\n90,70,10,30\n", ["hot out", "Cold in"])
    assert (result["hot out"], result["Cold in"]) == ([70], [10])


def test_a_repeated_name_is_never_taken_by_chance(read):
    assert read("T,T\n1,2\n", ["T #2"])["T #2"] == [2]
    with pytest.raises(InputError, match=r'line 1: "T" fits 2 columns. Write "T #1" or "T #2"'):
        read("T,T\n1,2\n", "T")


def test_names_that_are_numbers(read):
    assert read("Log\nTime,101,102\n0,20.5,21.5\n1,20.6,21.6\n", ["102"])["102"] == [21.5, 21.6]


def test_a_file_with_no_header_says_so(read):
    result = read("1.5,2\nx,4\n5.5,6\n", ["column 2"])
    assert result["column 2"] == [2, 4, 6]
    assert "header_line" in result.messages
    assert read("1.5,2\n3.5,4\n", ["column 1"], header_line=0).problems == []


@pytest.mark.parametrize("row", ["n/a,n/a", "ERR,-", "?,?"])
def test_a_first_row_without_readings_is_not_taken_for_the_header(read, row):
    result = read(f"a,b\n{row}\n1,2\n", "a")
    assert (result["a"], result.problems) == ([None, 1], [(2, "bad_cell")])


def test_a_stated_header_line_wins(read):
    assert read("a,b\nx,y\n1,2\n", "a", header_line=1)["a"] == [None, 1]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Przepływ", "cp1250"), ("Расход воды", "cp1251"), ("Kühlung", "cp1252"), ("温度", "gbk")],
)
def test_a_name_is_found_whatever_the_code_page(read, name, encoding):
    content = f"{name};b\n1,5;2\n".encode(encoding)
    guessed = read(content, [name])
    assert guessed[name] == [1.5]
    assert "encoding" in guessed.messages
    assert read(content, [name], encoding=encoding).problems == []


@pytest.mark.parametrize("encoding", ["cp1252", "cp1251", "cp932", "gbk", "cp949"])
def test_degree_signs_survive_any_code_page(read, encoding):
    assert read("a [°C],b\n1,2\n".encode(encoding), "a").table.find("a").unit == "°C"


def test_one_label_has_one_spelling(read):
    text = "run,a\n3,1\n 3.0 ,2\n3.10,3\n03,4\nu\u0308,5\n,6\n"
    assert read(text, "a", ["run"])["run"] == ["3", "3", "3.10", "03", "ü", None]


def test_a_stray_byte_does_not_spoil_utf8(read):
    content = "a [°C],note\n1,žar\n".encode() + "2,über\n".encode("cp1252")
    assert read(content, "a", ["note"])["note"] == ["žar", "über"]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.5", "12,000", "950"], [1234.5, 12000, 950]),
        (["1.234,5", "12.000", "950"], [1234.5, 12000, 950]),
        (["1\u202f234,5", "1 000", "1'234,5"], [1234.5, 1000, 1234.5]),
        (["−3.5", "+2.47E+01", "１２.５", ".5"], [-3.5, 24.7, 12.5, 0.5]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["1.5", "2.5", "3,5"], [1.5, 2.5, 3.5]),
    ],
)
def test_spellings_of_numbers(read, cells, values):
    assert read("n;a\n" + "".join(f"1;{cell}\n" for cell in cells), "a")["a"] == values


@pytest.mark.parametrize("cell", ["1.2.3", "12,34.5", "10²", "1_000", "0x10", "5 kg", "(3)", "1e"])
def test_what_only_resembles_a_number_is_a_bad_cell(read, cell):
    result = read(f"n;a\n1;2.5\n2;{cell}\n", "a")
    assert (result["a"], result.problems) == ([2.5, None], [(3, "bad_cell")])


@pytest.mark.parametrize("text", ["n;a\n1;1,234\n", "n\ta\n1\t1,234\n", 'n,a\n1,"1,234"\n'])
def test_an_unsettled_comma_is_refused(read, text):
    with pytest.raises(AmbiguityError, match=r'line 2: "a" holds "1,234".*1.234 or 1234.*decimal'):
        read(text, "a")
    assert read(text, "a", decimal=",")["a"] == [1.234]
    assert read(text, "a", decimal=".")["a"] == [1234]


def test_an_unsettled_point_depends_on_the_separator(read):
    with pytest.raises(AmbiguityError):
        read("n;a\n1;1.234\n", "a")
    tabs = read("n\ta\n1\t1.234\n", "a")
    assert (tabs["a"], tabs.problems) == ([1.234], [(2, "assumed")])
    assert read("n,a\n1,1.234\n", "a").problems == []


def test_a_mistyped_comma_never_becomes_thousands(read):
    result = read("a;b\n8.775;1.5\n3,552;2.5\n", "ab")
    assert (result["a"], result.problems) == ([8.775, None], [(3, "bad_cell")])


def test_thousands_that_other_columns_settle_are_told(read):
    result = read("a;b\n950;1.5\n3,552;2.5\n", "ab")
    assert (result["a"], result.problems) == ([950, 3552], [(3, "assumed")])


def test_commas_in_both_roles_are_refused(read):
    with pytest.raises(InputError, match="line 2: the rows have 4 cells, but the header has 2"):
        read("a,b\n1,5,2,5\n3,5,4,5\n", "ab")
