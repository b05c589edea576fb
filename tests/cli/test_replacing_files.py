"""Which files each command replaces, and which it leaves alone."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from hxlab.config.outputs import OutputExistsError
from hxlab.data import example_folder
from hxlab.pipeline import ingest, query
from hxlab.pipeline.archive.connection import DatabaseError
from hxlab.workflows import earlier_exports, laws
from hxlab.workflows.live import serve_simulation

FIXTURES = Path(__file__).parents[1] / "fixtures"
JOURNAL = (FIXTURES / "releases/0.1.0/journal.csv").read_bytes()


@pytest.fixture(scope="module")
def archive(tmp_path_factory, coil):
    db = tmp_path_factory.mktemp("archive") / "hxlab.duckdb"
    ingest(db, coil / "points.csv", coil / "rig.toml")
    return db


@pytest.fixture
def lab(hxlab, archive):
    """The command, beside the stored coil and the outputs of the last release."""
    shutil.copy(archive, ".")
    with zipfile.ZipFile(FIXTURES / "outputs/0.1.0.zip") as released:
        released.extractall("old")
    return hxlab


def contents():
    return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("fit --save mine.json", "mine.json"),
        ("fit --save new.json --plot mine.png", "mine.png"),
        # The inputs of these are missing, so the refusal is seen to come before the work.
        ("compare a b --plot mine.svg", "mine.svg"),
        ("trend --exchanger a --plot mine.pdf", "mine.pdf"),
        ("mtd 1 2 3 4 --plot mine.png", "mine.png"),
        *((f"{each} a.toml --plot mine.png", "mine.png") for each in ("rate", "curve", "size")),
        ("report a.csv --rig a.toml", "report.html"),
        ("demo --out .", "report.html"),
        *((f"export mine.{end}", f"mine.{end}") for end in ("csv", "xlsx", "parquet")),
        ("init", "rig.toml"),
        ("example coil", "rig.toml"),
        ("trace points.csv 5 --out .", "rig.toml"),
        ("simulate --rig a.toml", "simulated-rig.toml"),
    ],
)
def test_a_journal_under_an_outputs_name_stops_the_command(lab, line, name):
    Path(name).write_bytes(JOURNAL)
    before = contents()
    refused = lab(*line.split())
    assert refused.code == 2
    assert f"{name} exists and is not" in refused.err
    assert contents() == before
    assert "--force" in lab(line.split()[0], "--help").out


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("fit --save mine.json", "mine.json"),
        ("mtd 150 80 70 90 --arrangement counterflow --plot mine.svg", "mine.svg"),
        ("export mine.csv", "mine.csv"),
        ("init", "rig.toml"),
        ("example coil", "rig.toml"),
        ("trace points.csv 5 --out .", "rig.toml"),
    ],
)
def test_force_replaces_it_and_the_output_is_then_the_commands_own(lab, line, name):
    Path(name).write_bytes(JOURNAL)
    assert lab(*line.split(), "--force").code == 0
    assert Path(name).read_bytes() != JOURNAL
    assert lab(*line.split()).code == 0


def test_force_never_replaces_the_archive(lab):
    before = contents()
    assert "is a database" in lab("fit", "--save", "hxlab.duckdb", "--force").err
    assert "both name" in lab("fit", "--save", "a.png", "--plot", "./a.png", "--force").err
    assert contents() == before


def test_the_last_releases_outputs_are_hxlabs_own(lab):
    shutil.copy(FIXTURES / "releases/0.1.0/fit.json", "old")
    assert lab("fit", "--save", "old/fit.json").code == 0
    assert lab("example", "certificate", "--out", "old/example").code == 0
    # With no archive to ask, so that today's columns cannot stand in for the release's.
    headers = list(Path("old/views").iterdir())
    assert [earlier_exports.has_rows(path, "none") for path in headers] == [False] * 17


@pytest.mark.parametrize("name", ["views/points.csv", "points.xlsx", "points.parquet"])
def test_an_export_replaces_an_export_but_not_with_nothing(lab, name):
    path = Path("old", name)
    assert lab("export", path).code == 0
    good = path.read_bytes()
    for more in ([], ["--force"]):
        assert lab("export", path, "--view", "cleanings", *more).code == 1
    assert path.read_bytes() == good
    path.unlink()
    assert [lab("export", path, "--view", "cleanings").code for _ in range(2)] == [0, 0]


def test_an_export_that_the_user_has_worked_on_is_theirs(lab):
    book = openpyxl.load_workbook("old/points.xlsx")
    book["points"]["A12"] = "my own sum"
    book.save("mine.xlsx")
    points = pd.read_parquet("old/points.parquet")
    points.assign(mine=1).to_parquet("mine.parquet")
    points.iloc[:, :20].to_csv("mine.csv", index=False)
    assert [lab("export", f"mine.{end}").code for end in ("xlsx", "parquet", "csv")] == [2] * 3


def test_an_edited_draft_is_the_users(hxlab):
    shutil.copy(example_folder("coil") / "points.csv", ".")
    assert hxlab("init", "points.csv").code == 0
    with Path("rig.toml").open("a") as file:
        file.write("# checked\n")
    assert hxlab("init", "points.csv").code == 2
    assert Path("rig.toml").read_text("utf-8").endswith("# checked\n")


def test_simulate_does_not_write_over_the_rig_file_that_it_reads(tmp_path):
    banner = "# Written by hxlab simulate. Its ports are there only while that runs.\n"
    (rig := tmp_path / "rig.toml").write_text(banner)
    with pytest.raises(OutputExistsError, match="is an input"), serve_simulation(rig, rig):
        pass


def test_a_report_replaces_a_report_and_warns_once_of_lacking_letters(lab):
    example = example_folder("certificate")
    header, row, *_ = (example / "readings.csv").read_text("utf-8").splitlines()
    Path("one.csv").write_text(f"{header}\n甲乙{row}\n", encoding="utf-8")
    done = lab("report", "one.csv", "--rig", example / "rig.toml", "--out", "old/report.html")
    assert (done.code, done.err.count("lacks 甲 乙"), done.err.count("Glyph")) == (0, 1, 0)
    assert 'not a report on "volokhov-2x6"' in lab("demo", "--out", "old").err


def test_a_fit_that_cannot_be_stored_is_given_with_a_warning(lab, monkeypatch):
    def refuse(db, *_):
        raise DatabaseError(f"{db} is read-only.")

    monkeypatch.setattr(laws, "store_fit", refuse)  # permissions do not bind the superuser
    done = lab("fit", "--format", "json")
    assert (done.code, done.json["model"]) == (0, "power")
    assert "warning: The fit was not stored" in done.err
    assert query("hxlab.duckdb", "FROM fits").empty


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_on_stdout_is_told_in_one_sentence():
    command = [sys.executable, "-m", "hxlab.cli", "mtd", "90", "70", "20", "40"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "No space left on device" in done.stderr
