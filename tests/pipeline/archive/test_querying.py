import pytest

from hxlab.errors import InputError
from hxlab.pipeline.archive import query
from hxlab.workflows.archive import glance


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM private.points",
        "DROP VIEW points",
        "CREATE TEMP TABLE t AS FROM points",
        "COPY points TO 'out.csv'",
        "ATTACH 'other.duckdb'",
        "EXPORT DATABASE 'dump'",
        "INSTALL './absent.duckdb_extension'",
        "SET enable_external_access = true",
        "SELECT 1; COPY points TO 'out.csv'",
        "SELECT 1; SELECT 2",
        "EXPLAIN ANALYZE COPY points TO 'out.csv'",
        "WITH gone AS (DELETE FROM private.points RETURNING *) FROM gone",
        "WITH written AS (COPY points TO 'hxlab.duckdb') SELECT 1",
        "FROM 'a.csv'",
        "",
    ],
)
def test_a_query_changes_nothing_and_touches_no_file(lab, hxlab, sql):
    before = {path: path.read_bytes() for path in lab.folder.iterdir()}
    result = hxlab("query", sql)
    assert (result.code, result.out) == (2, "")
    assert {path: path.read_bytes() for path in lab.folder.iterdir()} == before


def test_json_holds_every_type(lab, hxlab):
    sql = """SELECT TIMESTAMP '2024-03-01 14:30' t, DATE '2024-03-01' d, NULL::TIMESTAMP never,
        [1, NULL] list, []::VARCHAR[] nothing, 1.25::DECIMAL(4, 2) dec, 'nan'::DOUBLE nan,
        'inf'::DOUBLE inf, sum(2) total, {'a': [0.5]} nest, INTERVAL 2 MINUTE span, 'Δ' AS text"""
    (row,) = hxlab("query", sql, "--format", "json").json
    assert row == {
        "t": "2024-03-01T14:30:00",
        "d": "2024-03-01",
        "never": None,
        "list": [1, None],
        "nothing": [],
        "dec": 1.25,
        "nan": None,
        "inf": None,
        "total": 2,
        "nest": {"a": [0.5]},
        "span": 120.0,
        "text": "Δ",
    }
    assert isinstance(row["total"], int)
    assert hxlab("query", sql).code == hxlab("query", sql, "--format", "csv").code == 0


def test_parameters_take_the_type_of_their_place_and_stay_data(lab, hxlab):
    sql = "SELECT point FROM points WHERE k_w_m2k > $k AND run <> $run AND point <> $p LIMIT $n"
    values = ("k=90", "run='; DROP VIEW points; --", "p=2", "n=2")
    result = hxlab("query", sql, *(f"--param={value}" for value in values), "--format", "json")
    assert result.json == [{"point": "1"}, {"point": "3"}]
    assert len(query(lab.db, "FROM points WHERE hot_flow_kg_s > ?", [0.25])) == 2


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["FROM pionts"], 'Did you mean "points"?'),
        (["SELECT k_w_mk2 FROM points"], "k_w_m2k"),
        (["SELEC 1"], "syntax error"),
        (["SELECT $k"], "--param k=VALUE"),
        (["SELECT 1", "--param", "k=1"], "single quotes"),
        (["SELECT $k", "--param", "k"], "NAME=VALUE"),
    ],
)
def test_a_mistake_gets_advice(lab, hxlab, arguments, advice):
    result = hxlab("query", *arguments)
    assert result.code == 2
    assert advice in result.err


def test_questions_that_are_not_spelt_select_are_answered(lab):
    assert "points" in query(lab.db, "SHOW TABLES")["name"].tolist()
    assert "flags" in query(lab.db, "DESCRIBE points;")["column_name"].tolist()
    assert query(lab.db, "PIVOT points ON status USING count(*) GROUP BY run")["ok"].tolist() == [4]


def test_a_glance_is_cut_short_in_rows_and_in_time(lab):
    many = glance(lab.db, "FROM range(10_000_000_000)", {}, most_rows=3, most_seconds=60)
    assert (list(many.table["range"]), many.notes[0].code) == ([0, 1, 2], "rows_cut")
    assert glance(lab.db, "FROM range(3)", {}, most_rows=3, most_seconds=60).notes == ()
    endless = "SELECT sum(hash(range)) FROM range(1_000_000_000_000_000)"
    with pytest.raises(InputError, match="stopped after"):
        glance(lab.db, endless, {}, most_rows=3, most_seconds=0.2)
