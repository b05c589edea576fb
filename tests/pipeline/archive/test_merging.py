from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import duckdb
import pytest

from hxlab.errors import InputError
from hxlab.pipeline import reprocess
from hxlab.pipeline.archive import (
    add_cleaning,
    exclude,
    fits,
    load_certificate,
    load_fit,
    load_points,
    merge,
    merged_results,
    remove_cleaning,
    saving,
)
from hxlab.pipeline.archive.glossary import VIEWS


def codes(done):
    return [note.code for note in done.notes]


def test_all_that_the_release_stored_comes_in_and_its_file_is_untouched(released, empty):
    before = released.read_bytes()
    assert codes(merge(empty.db, released)) == ["archive_created"]
    assert released.read_bytes() == before
    with duckdb.connect(released, read_only=True) as old, duckdb.connect(empty.db) as new:
        for view in VIEWS:
            sql = f"SELECT {', '.join(old.table(view).columns)} FROM {view} ORDER BY ALL"
            assert new.sql(sql).fetchall() == old.sql(sql).fetchall(), view
        # So a table that a later migration adds cannot be forgotten.
        for (table,) in new.sql("SELECT table_name FROM duckdb_tables()").fetchall():
            if table not in ("migrations", "certificate_runs"):
                sql = f"SELECT count(*) FROM private.{table}"
                assert new.sql(sql).fetchall() == old.sql(sql).fetchall(), table


def test_a_namesake_is_a_run_of_its_own_and_shared_points_are_told(lab, bench, hxlab):
    lab.ingest(lab.table("b.csv", [0.5, 0.6]))
    bench.ingest(bench.table("b.csv", [0.7, 0.6]))
    exclude(bench.db, "b.csv", ["1"], reason="leak")
    assert (
        "would bring 1 run, 2 points and 1 exclusion" in hxlab("merge", bench.db, "--dry-run").out
    )
    done = hxlab("merge", bench.db, "--format", "json")
    assert [(run["name_there"], run["run"], run["outcome"]) for run in done.json["runs"]] == [
        ("a.csv", "a.csv", "unchanged"),
        ("b.csv", "b.csv#2", "added"),
    ]
    assert '"b.csv#2" and "b.csv" have 1 point with the same readings' in done.err
    assert lab.ask("SELECT run, hot_flow_kg_s FROM points WHERE excluded") == [("b.csv#2", 0.7)]


def test_the_later_of_two_corrections_counts_on_both_benches(lab, bench, monkeypatch):
    for side, area, year in (lab, 4, 2031), (bench, 5, 2030):
        monkeypatch.setattr(saving, "utc_now", lambda year=year: datetime(year, 1, 1))
        reprocess(side.db, side.write_rig("new.toml", "2 m2", f"{area} m2"))
    exclude(bench.db, "a.csv", ["2"], reason="leak")
    bench.certify()
    there = merge(lab.db, bench.db)
    assert codes(there) == ["corrected_twice", "revision_renumbered", "stale_results"]
    assert "This archive's counts, and the other is kept as revision 2" in there.notes[0]
    assert codes(merge(bench.db, lab.db)) == ["stale_results"]
    for side in (lab, bench):
        history = side.ask("SELECT k_w_m2k FROM point_history WHERE point = '1'")
        assert [k for (k,) in history] == pytest.approx([lab.k_of(0.1, a) for a in (2, 5, 4)])
        assert side.usable_flows() == [0.1, 0.3, 0.4]
    assert not merge(lab.db, bench.db).changed
    exclude(lab.db, "a.csv", ["3"], reason="door")
    assert lab.usable_flows() == [0.1, 0.4]


def test_an_exclusion_follows_its_measurement_into_the_other_benchs_edit(lab, bench):
    lab.ingest(lab.table("a.csv", lab.flows[1:]))
    reprocess(bench.db, bench.write_rig("new.toml", "2 m2", "4 m2"))
    exclude(bench.db, "a.csv", ["3"], reason="leak")
    assert "exclusion_moved" in codes(merge(lab.db, bench.db))
    assert lab.usable_flows() == [0.2, 0.4]


def test_what_both_benches_did_alike_is_there_once(lab, bench):
    for side, note in (lab, "acid"), (bench, "brush"):
        exclude(side.db, "a.csv", ["1"], reason="leak")
        add_cleaning(side.db, "plate", "2024-03-01", note=note)
        side.fit()
    with duckdb.connect(bench.db) as client:
        client.execute("UPDATE private.exclusions SET excluded_at = '2024-01-01'")
    assert str(merge(lab.db, bench.db).gained) == ""
    assert lab.ask("SELECT note FROM cleanings") == [("acid; brush",)]
    remove_cleaning(lab.db, "plate", "2024-03-01")
    assert codes(merge(bench.db, lab.db)) == ["cleaning_taken_back"]


def test_an_older_fit_does_not_become_the_latest_and_stays_fresh(lab, bench, monkeypatch):
    lab.fit(c=1.0)
    monkeypatch.setattr(fits, "utc_now", lambda: datetime(2001, 1, 1))
    bench.fit(load_points(bench.db).head(3), c=2.0)
    merge(lab.db, bench.db)
    assert load_fit(lab.db).document == {"c": 1.0}
    assert lab.ask("SELECT fit, points, stale FROM fits") == [(1, 4, False), (2, 3, False)]


def test_certificates_of_one_number_stay_apart(lab, bench, hxlab):
    own = lab.certify()
    exclude(bench.db, "a.csv", ["1"], reason="leak")
    theirs = bench.certify(document={"bench": 2})
    bench.certify(supersedes=1)
    assert "number_shared" in codes(merge(lab.db, bench.db))
    assert lab.ask("SELECT certificate, points, superseded_by, merged_from FROM certificates") == [
        (1, 4, None, None),
        (1, 3, 2, "bench.duckdb"),
        (2, 3, None, "bench.duckdb"),
    ]
    assert theirs.fingerprint[:8] in hxlab("list", "certificates").out
    assert load_certificate(lab.db, 1).document == own.document
    assert load_certificate(lab.db, 1, fingerprint=theirs.fingerprint[:6]).document == {"bench": 2}
    with pytest.raises(InputError, match=r"2 certificates numbered 1.*--fingerprint"):
        lab.certify(supersedes=1)
    assert lab.certify(supersedes=1, fingerprint=own.fingerprint).certificate == 3


def test_a_certificate_that_each_bench_corrected_is_listed_once(lab, bench):
    lab.certify()
    merge(bench.db, lab.db)
    for side in (lab, bench):
        side.certify(supersedes=1, document={"by": side.folder.name})
    assert "superseded_twice" in codes(merge(lab.db, bench.db))
    assert lab.ask("SELECT certificate, supersedes FROM certificates") == [
        (1, None),
        (2, 1),
        (2, 1),
    ]


def test_a_merge_that_fails_at_its_end_leaves_nothing(lab, released, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(merged_results.CertificateMerge, "notes", interrupt)
    with pytest.raises(KeyboardInterrupt):
        merge(lab.db, released)
    assert lab.ask("SELECT count(*) FROM private.sources") == [(1,)]


def test_two_threads_may_merge_in_opposite_directions(lab, bench):
    add_cleaning(bench.db, "plate", "2024-03-01")
    with ThreadPoolExecutor(2) as threads:
        done = threads.map(merge, [lab.db, bench.db], [bench.db, lab.db])
        assert [each.changed for each in done] == [True, False]


@pytest.mark.parametrize(
    ("other", "db", "told"),
    [
        ("hxlab.duckdb", "hxlab.duckdb", "is this archive itself"),
        ("a.csv", "new.duckdb", "a.csv is not an archive"),
        ("hxlb.duckdb", "new.duckdb", 'no such file. Did you mean "hxlab.duckdb"'),
    ],
)
def test_what_is_no_other_archive_is_refused(lab, hxlab, other, db, told):
    done = hxlab("merge", other, "--db", db)
    assert (done.code, told in done.err) == (2, True)
    assert not (lab.folder / "new.duckdb").exists()
