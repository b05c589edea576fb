import pytest

from hxlab.pipeline import Selection, exclude, ingest, reprocess
from hxlab.pipeline.archive import differing_runs

DIFFER = 'The runs "a.csv" and "b.csv" differ in '


@pytest.fixture
def lab(empty):
    return empty


@pytest.fixture
def larger(lab):
    """A rig file of twice the area, in a lab that has stored a.csv with the usual one."""
    lab.ingest(lab.table("a.csv", [0.1, 0.2]))
    return lab.write_rig("larger.toml", "2 m2", "4 m2")


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ("2 m2", "4 m2", "area"),
        ("counterflow", "crossflow", "arrangement"),
        ('[hot]\nfluid = { cp = "4000', '[hot]\nfluid = { cp = "3000', "hot fluid"),
    ],
)
def test_ingest_names_a_run_that_describes_another_exchanger(lab, hxlab, old, new, key):
    lab.ingest(lab.table("a.csv", [0.1, 0.2]))
    other = lab.write_rig("other.toml", old, new)
    result = hxlab("ingest", lab.table("b.csv", [0.3]), "--rig", other, "--format", "json")
    (warning,) = result.json[0]["warnings"]
    assert warning.startswith(f"{DIFFER}{key}.")
    assert "hxlab reprocess --rig" in warning
    assert (result.code, warning in result.err) == (0, True)


def test_other_sensors_or_other_units_make_no_other_exchanger(lab, larger):
    same = lab.write_rig("same.toml", "2 m2", "20000 cm2")
    assert lab.ingest(lab.table("b.csv", [0.3]), same)["warnings"] == []
    finer = lab.write_rig("finer.toml", "0.1 K", "0.05 K")
    assert lab.ingest(lab.table("c.csv", [0.4]), finer)["warnings"] == []


def test_an_excluded_run_is_not_compared(lab, larger):
    exclude(lab.db, "a.csv", reason="another exchanger")
    assert lab.ingest(lab.table("b.csv", [0.3]), larger)["warnings"] == []


def test_correcting_every_run_in_one_ingest_leaves_nothing_to_name(lab, larger):
    lab.ingest(lab.table("b.csv", [0.3]))
    receipts = ingest(lab.db, [lab.folder / "a.csv", lab.folder / "b.csv"], larger)
    assert receipts["outcome"].tolist() == ["superseded"] * 2
    assert receipts["warnings"].tolist() == [[], []]


def test_each_stored_rig_file_is_parsed_once(lab, larger, monkeypatch):
    lab.ingest(lab.table("c.csv", [0.5]))
    parsed, parse = [], differing_runs.parse_stored_rig
    monkeypatch.setattr(
        differing_runs, "parse_stored_rig", lambda text: parsed.append(text) or parse(text)
    )
    receipts = ingest(lab.db, [lab.table("d.csv", [0.4]), lab.table("b.csv", [0.3])], larger)
    assert [note.code for notes in receipts["warnings"] for note in notes] == ["runs_differ"]
    assert parsed == [lab.rig.read_text()]


@pytest.mark.parametrize("dry_run", [False, True])
def test_reprocess_names_the_runs_that_it_leaves_different(lab, larger, dry_run):
    lab.ingest(lab.table("b.csv", [0.3]))
    one = reprocess(lab.db, larger, select=Selection(runs=["b.csv"]), dry_run=dry_run)
    assert [f"{DIFFER}area." in note for note in one.notes if note.code == "runs_differ"] == [True]
    both = reprocess(lab.db, larger, dry_run=dry_run)
    assert "runs_differ" not in [note.code for note in both.notes]
