import pandas as pd
import pytest

from hxlab.acquisition.journal import preamble
from hxlab.acquisition.rig import load_rig
from hxlab.errors import InputError
from hxlab.fitting.series import load_series
from hxlab.pipeline.archive import (
    exclude,
    load_budget,
    load_points,
    load_reduction,
    load_sources,
    query,
    reduced_file,
    saving,
)
from hxlab.pipeline.archive.ingestion import ingest
from hxlab.pipeline.archive.reprocessing import reprocess
from hxlab.pipeline.readings_to_points import reduce_file


def test_a_run_comes_back_as_it_was_reduced(empty, coil, hxlab):
    result = hxlab("ingest", coil / "points.csv", "--rig", coil / "rig.toml")
    assert (result.code, "Stored 9 points" in result.out) == (0, True)
    reduced = reduce_file(coil / "points.csv", load_rig(coil / "rig.toml"))
    stored = load_reduction(empty.db, None, "points.csv")
    for name in ("points", "readings", "averages", "checks", "budget"):
        ours, theirs = getattr(stored, name), getattr(reduced, name)
        pd.testing.assert_frame_equal(ours[theirs.columns], theirs, check_dtype=False)
    (source,) = load_sources(empty.db)
    assert b"".join(source.content.blocks()) == (coil / "points.csv").read_bytes()
    assert load_series(empty.db).rig.text == (coil / "rig.toml").read_text("utf-8")


def test_the_same_content_under_any_name_changes_nothing(lab, hxlab):
    before = lab.db.read_bytes()
    result = hxlab("ingest", lab.table("copy.csv", lab.flows), "--rig", "rig.toml")
    assert (result.code, 'Already stored as run "a.csv"' in result.out) == (0, True)
    assert lab.db.read_bytes() == before


def test_a_changed_rig_supersedes_and_names_what_rested_on_the_old_points(lab, hxlab):
    lab.fit(), lab.certify()
    result = hxlab("ingest", "a.csv", "--rig", lab.write_rig("new.toml", "2 m2", "4 m2"))
    assert "superseded" in result.out
    assert "fit 1 and certificate 1" in result.err
    assert load_points(lab.db)["k_w_m2k"].tolist() == pytest.approx([50, 100, 150, 200])
    old = query(lab.db, "FROM point_history WHERE superseded")
    assert old["k_w_m2k"].tolist() == pytest.approx([100, 200, 300, 400])
    assert set(load_budget(lab.db)["point"].value_counts()) == {len(load_budget(lab.db)) // 4}
    assert len(query(lab.db, "FROM readings")) == 4 * 5


def test_another_test_saved_over_the_file_is_a_new_run_and_says_so(lab):
    receipt = lab.ingest(lab.table("a.csv", [0.5, 0.6]))
    assert (receipt["outcome"], receipt["run"]) == ("stored", "a.csv#2")
    assert 'A different file is stored as "a.csv"' in receipt["message"]
    assert "both runs count" in receipt["warnings"][0]
    assert lab.usable_flows() == [*lab.flows, 0.5, 0.6]
    with pytest.raises(InputError, match=r'That file is stored as "a\.csv#2"'):
        exclude(lab.db, str(lab.folder / "a.csv"), reason="leak")


def test_a_file_edited_in_place_supersedes_and_can_be_put_back(lab):
    assert "edited" in lab.ingest(lab.table("a.csv", [0.15, 0.2, 0.3, 0.4]))["message"]
    assert lab.usable_flows() == [0.15, 0.2, 0.3, 0.4]
    assert lab.ingest(lab.table("backup.csv", lab.flows))["outcome"] == "unchanged"
    assert lab.ingest(lab.table("a.csv", lab.flows))["revision"] == 3
    assert lab.usable_flows() == list(lab.flows)


def test_points_that_another_run_has_too_are_announced(lab):
    receipt = lab.ingest(lab.table("b.csv", [0.4, 0.3, 0.7]))
    assert (
        '2 of its 3 points have the same readings as points of run "a.csv"'
        in receipt["warnings"][0]
    )


def test_each_named_sheet_is_a_run_and_is_never_reprocessed_as_another(empty):
    with pd.ExcelWriter(empty.folder / "book.xlsx") as book:
        for sheet, flow in {"A": 0.1, "B": 0.2}.items():
            pd.read_csv(empty.table("t.csv", [flow])).to_excel(book, sheet_name=sheet, index=False)
    for sheet in "AB":
        rig = empty.write_rig("rig.toml", more=f'[file]\nsheet = "{sheet}"\n')
        assert empty.ingest(empty.folder / "book.xlsx", rig)["outcome"] == "stored"
    assert reprocess(empty.db, rig).runs["outcome"].tolist() == ["failed", "unchanged"]
    assert empty.usable_flows() == [0.1, 0.2]


def test_a_part_of_a_stored_file_adds_nothing(lab):
    assert "earlier state" in lab.ingest(lab.table("part.csv", lab.flows[:2]))["message"]
    assert lab.usable_flows() == list(lab.flows)


def test_a_journal_that_grew_past_a_torn_line_replaces_its_points(empty):
    def scans(start, flow):
        times = pd.Timestamp("2024-03-01") + pd.to_timedelta(range(start, start + 600, 10), "s")
        return "".join(
            f"{time:%FT%T}.000Z,{start + 10 * n},{flow},80,60,20,40\n"
            for n, time in enumerate(times)
        )

    first = preamble(["flow", "t1", "t2", "t3", "t4"]) + scans(0, 0.1) + scans(600, 0.2)
    empty.ingest(empty.write("journal.csv", first + "2024-03-01T00:20:00.000Z,1200,0.2,8"))
    exclude(empty.db, "journal.csv", ["2"], reason="door open")
    receipt = empty.ingest(empty.write("later.csv", first + scans(1800, 0.3)))
    assert (receipt["run"], "grown" in receipt["message"]) == ("journal.csv", True)
    assert empty.usable_flows() == pytest.approx([0.1, 0.3])
    stored = load_reduction(empty.db, "plate", "journal.csv")
    assert len(stored.windows) == 3
    elapsed = stored.readings["time"] - pd.Timestamp("2024-03-01")
    assert elapsed.dt.total_seconds().tolist() == stored.readings["time_s"].tolist()


def test_a_file_that_grows_while_it_is_read_is_stored_as_it_was_reduced(empty, monkeypatch):
    path, pack = empty.table("a.csv", [0.1, 0.2]), reduced_file.pack
    copied = pack(path)

    def grow_then_reduce(file, rig, run):
        empty.table("a.csv", [0.1, 0.2, 0.3])
        return reduce_file(file, rig)

    monkeypatch.setattr(reduced_file, "pack", lambda *_: copied)
    monkeypatch.setattr(reduced_file, "reduce_file", grow_then_reduce)
    taken = reduced_file.reduce_with_copy(path, load_rig(empty.rig))
    assert taken.reduction.points["hot_flow_kg_s"].tolist() == [0.1, 0.2]


@pytest.mark.parametrize("text", [None, "", "flow,t1\n0.1,80\n"])
def test_bad_input_leaves_no_database(empty, hxlab, text):
    if text is not None:
        empty.write("bad.csv", text)
    result = hxlab("ingest", "bad.csv", "--rig", "rig.toml")
    assert (result.code, "bad.csv" in result.err) == (2, True)
    assert not list(empty.folder.glob("*duckdb*"))


def test_a_failure_halfway_through_the_write_leaves_nothing(lab, monkeypatch):
    def fail(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(saving, "_save_readings", fail)
    with pytest.raises(KeyboardInterrupt):
        lab.ingest(lab.table("b.csv", [0.7]))
    assert len(query(lab.db, "FROM private.sources")) == 1
    assert lab.usable_flows() == list(lab.flows)


def test_no_usable_point_exits_1_and_the_causes_are_kept(lab, hxlab):
    lab.write("swapped.csv", "flow,t1,t2,t3,t4\n0.1,60,80,20,40\n")
    for _ in range(2):
        assert hxlab("ingest", "swapped.csv", "--rig", "rig.toml").code == 1
    (point,) = hxlab("query", "FROM points WHERE NOT usable", "--format", "json").json
    assert (point["status"], point["k_w_m2k"]) == ("rejected", None)
    assert isinstance(point["flags"], list)
    assert point["flags"]
    assert "80" in point["notes"]


def test_a_bad_file_in_a_folder_does_not_stop_the_rest(lab, hxlab):
    for name, flow in {"logs/1.csv": 0.5, "logs/3.CSV": 0.6, "logs/.hidden.csv": 0.7}.items():
        lab.table(name, [flow])
    lab.write("logs/2.csv", "no,such\n1,2\n")
    lab.write("logs/photo.png", "not data")
    result = hxlab("ingest", "logs", "a.csv", "--rig", "rig.toml", "--format", "json")
    assert result.code == 2
    assert [row["outcome"] for row in result.json] == ["unchanged", "stored", "failed", "stored"]
    assert sorted(lab.usable_flows()) == [*lab.flows, 0.5, 0.6]


def _bulk(lab, **options):
    lab.table("logs/1.csv", [0.5])
    lab.write("logs/2.csv", "")
    receipts = ingest(lab.db, lab.folder / "logs", lab.rig, **options)
    assert receipts["outcome"].tolist() == ["stored", "failed"]
    assert "2.csv" in receipts["message"][1]
    assert load_points(lab.db)["k_w_m2k"].max() == pytest.approx(lab.k_of(0.5))
    return b"".join(load_sources(lab.db)[-1].content.blocks())


def test_processes_reduce_and_one_writer_stores(lab):
    assert _bulk(lab, jobs=2) == (lab.folder / "logs/1.csv").read_bytes()


def test_a_dask_cluster_reduces_and_one_writer_stores(lab):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        stored = _bulk(lab, scheduler=cluster.scheduler_address)
        assert cluster.workers[0].state.executed_count == 2
    assert stored == (lab.folder / "logs/1.csv").read_bytes()
