import pandas as pd
import pytest

from hxlab.pipeline.archive import Selection, exclude, load_budget, load_points, query
from hxlab.pipeline.archive.reprocessing import reprocess


def test_an_exclusion_hides_a_point_from_fits_until_it_is_undone(lab, hxlab):
    lab.fit()
    result = hxlab("exclude", "a.csv", "2", "--reason", "valve hunting")
    assert (result.code, "fit 1" in result.err) == (0, True)
    assert lab.usable_flows() == [0.1, 0.3, 0.4]
    assert set(load_budget(lab.db)["point"]) == {"1", "3", "4"}
    assert load_points(lab.db, excluded=True)["exclusion_reason"][1] == "valve hunting"
    assert hxlab("exclude", "a.csv", "2", "--undo").code == 0
    assert lab.usable_flows() == list(lab.flows)
    (record,) = hxlab("list", "exclusions", "--format", "json").json
    assert (record["state"], record["reason"]) == ("undone", "valve hunting")


def test_undoing_a_runs_exclusion_leaves_those_of_its_points(lab, hxlab):
    exclude(lab.db, "a.csv", ["1"], reason="leak")
    exclude(lab.db, "a.csv", reason="wrong unit on the bench")
    assert lab.usable_flows() == []
    hxlab("exclude", "a.csv", "--undo")
    assert lab.usable_flows() == [0.2, 0.3, 0.4]


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["a.csv", "1"], "needs a reason"),
        (["a.cvs", "--reason", "x"], 'Did you mean "a.csv"?'),
        (["a.csv", "1", "9", "--reason", "x"], 'no point "9"'),
        (["a.csv", "1", "--undo"], "is not excluded"),
        (["a.csv", "--reason", "x", "--exchanger", "plates"], 'Did you mean "plate"?'),
    ],
)
def test_a_mistaken_exclusion_changes_nothing(lab, hxlab, arguments, advice):
    result = hxlab("exclude", *arguments)
    assert (result.code, advice in result.err) == (2, True)
    assert query(lab.db, "FROM exclusions").empty


def test_an_exclusion_follows_its_measurement_and_never_takes_a_neighbour(lab):
    exclude(lab.db, "a.csv", ["2"], reason="leak")
    moved = lab.ingest(lab.table("a.csv", [0.05, 0.1, 0.2, 0.3, 0.4]))
    assert "follows that measurement to point 3" in moved["warnings"][0]
    assert lab.usable_flows() == [0.05, 0.1, 0.3, 0.4]
    gone = lab.ingest(lab.table("a.csv", [0.05, 0.1, 0.3, 0.4]))
    assert "matches none of the new points" in gone["warnings"][0]
    assert lab.usable_flows() == [0.05, 0.1, 0.3, 0.4]
    assert query(lab.db, "FROM exclusions")["state"].tolist() == ["unmatched"]
    lab.ingest(lab.table("a.csv", [0.2, 0.1, 0.3, 0.4]))
    assert lab.usable_flows() == [0.1, 0.3, 0.4]


def test_an_exclusion_follows_a_window_that_is_numbered_anew(empty):
    flows = [0.1] * 20 + [0.2] * 80 + [0.3] * 80
    rows = "".join(f"{10 * n},{flow},80,60,20,40\n" for n, flow in enumerate(flows))
    log = empty.write("log.csv", f"t,flow,t1,t2,t3,t4\n{rows}")
    timed = 'time = {{ from = "t", unit = "s" }}\n[steady]\nwindow = "{} s"\n'.format
    empty.ingest(log, empty.write_rig("long.toml", more=timed(400)))
    (point,) = load_points(empty.db).query("0.19 < hot_flow_kg_s < 0.21")["point"]
    exclude(empty.db, "log.csv", [point], reason="door open")
    reprocess(empty.db, empty.write_rig("short.toml", more=timed(100)))
    assert empty.usable_flows() == pytest.approx([0.1, 0.3])


def test_reprocessing_needs_no_file_shows_the_change_and_keeps_the_past(lab, hxlab):
    lab.fit(), lab.certify()
    exclude(lab.db, "a.csv", ["4"], reason="leak")
    (lab.folder / "a.csv").unlink()
    lab.write_rig("new.toml", "2 m2", "2.5 m2")
    trial = hxlab("reprocess", "--rig", "new.toml", "--dry-run")
    assert ("-20.0" in trial.out, "nothing was stored" in trial.err) == (True, True)
    assert len(query(lab.db, "FROM run_history")) == 1

    result = hxlab("reprocess", "--rig", "new.toml", "--format", "json").json
    assert (result["fits"], result["certificates"]) == ([1], [1])
    changes = pd.DataFrame(result["changes"])
    assert changes["old_k_w_m2k"].tolist() == pytest.approx([lab.k_of(f) for f in lab.flows])
    assert changes["k_w_m2k"].tolist() == pytest.approx([lab.k_of(f, 2.5) for f in lab.flows])
    assert changes["changed"][0] == ["k_w_m2k", "k_w_m2k_u95"]
    assert lab.usable_flows() == [0.1, 0.2, 0.3]
    assert len(query(lab.db, "FROM point_history")) == 8
    assert query(lab.db, "FROM certificates")["changed_points"].tolist() == [4]
    assert "Nothing changed" in hxlab("reprocess", "--rig", "new.toml").err
    assert (
        "the correction made since is undone"
        in lab.ingest(lab.table("a.csv", lab.flows))["warnings"][0]
    )


def test_runs_keep_their_dates_and_people_unless_one_is_singled_out(lab):
    test = '[test]\ndate = {}\noperator = "{}"\n'.format
    lab.ingest(lab.table("b.csv", [0.5]), lab.write_rig("b.toml", more=test("2024-03-01", "A")))
    reprocess(lab.db, lab.write_rig("c.toml", more=test("2025-01-01", "B")))
    runs = query(lab.db, "SELECT run, tested_at::DATE::TEXT, operator FROM runs").fillna("")
    assert runs.to_numpy().tolist() == [["b.csv", "2024-03-01", "A"], ["a.csv", "", ""]]
    dated = lab.write_rig("d.toml", more=test("2024-03-02", "C"))
    reprocess(lab.db, dated, select=Selection(runs=["b.csv"]))
    runs = query(lab.db, "SELECT tested_at::DATE::TEXT, operator FROM runs WHERE run = 'b.csv'")
    assert runs.to_numpy().tolist() == [["2024-03-02", "C"]]


def test_a_rig_that_does_not_fit_the_file_leaves_the_run_as_it_was(lab, hxlab):
    before = lab.db.read_bytes()
    result = hxlab("reprocess", "--rig", lab.write_rig("new.toml", '"t4"', '"t5"'))
    assert result.code == 2
    assert ('"t5"' in result.err, "hxlab-" in result.err) == (True, False)
    assert lab.db.read_bytes() == before
