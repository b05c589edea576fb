import shutil

import pytest

from hxlab.acquisition.rig import load_rig
from hxlab.data import example_folder
from hxlab.pipeline.archive.ingestion import ingest

EXAMPLE = example_folder("fouling")
FROM_FILE = ("trend", EXAMPLE / "tests.csv", "--rig", EXAMPLE / "rig.toml")
ALLOWANCE = ("--allowance", "0.2 m2*K/kW")
CLEANED = "2024-04-02"


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    db = tmp_path_factory.mktemp("fouling") / "hxlab.duckdb"
    ingest(db, EXAMPLE / "tests.csv", load_rig(EXAMPLE / "rig.toml"))
    return db


@pytest.fixture
def stored(archive, tmp_path):
    shutil.copy(archive, tmp_path)


def test_the_examples_planted_curve_is_found(hxlab):
    trend = hxlab(*FROM_FILE, "--cleaned", CLEANED, *ALLOWANCE, "--format", "json").json
    assert [cycle["growth"] for cycle in trend["cycles"]] == ["asymptotic"] * 2
    assert trend["cycles"][0]["asymptote_m2k_w"] == pytest.approx(2.6e-4, rel=0.15)
    assert trend["forecast"]["earliest"] < "2025-06-15" < trend["forecast"]["latest"]


@pytest.mark.usefixtures("stored")
def test_a_recorded_cleaning_counts_until_it_is_removed(hxlab):
    def cycles(*options):
        return len(hxlab("trend", "--format", "json", *options).json["cycles"])

    assert hxlab("trend", "--record-cleaning", CLEANED, "--note", "acid wash").code == 0
    assert (cycles(), cycles("--until", "2024-03-31")) == (2, 1)
    assert hxlab("trend", "--remove-cleaning", CLEANED, "--record-cleaning", "April").code == 2
    assert cycles() == 2
    assert hxlab("trend", "--remove-cleaning", CLEANED).code == 0
    assert cycles() == 1


@pytest.mark.usefixtures("stored")
def test_the_table_fits_a_terminal_and_the_plot_is_written(hxlab, tmp_path):
    outcome = hxlab("trend", "--cleaned", CLEANED, *ALLOWANCE, "--units", "us", "--plot", "t.svg")
    assert "0.00114 h·ft²·°F/Btu" in outcome.out
    assert max(map(len, outcome.out.splitlines())) <= 80
    assert "95 % interval" in (tmp_path / "t.svg").read_text(encoding="utf-8")


@pytest.mark.usefixtures("stored")
@pytest.mark.parametrize(
    ("cleaned", "count"), [("2025-02-01", "there are 2"), ("2026-01-01", "there are none")]
)
def test_too_few_tests_since_a_cleaning_are_told(hxlab, cleaned, count):
    outcome = hxlab("trend", "--cleaned", cleaned, *ALLOWANCE, "--plot", "t.svg")
    assert outcome.code == 0
    assert count in " ".join(outcome.out.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("trend", "--allowance", "0.2"), "no unit"),
        (("trend", "--note", "acid wash"), "--record-cleaning"),
        ((*FROM_FILE, "--record-cleaning", CLEANED), "use --cleaned"),
    ],
)
def test_mistakes_are_refused(hxlab, arguments, message):
    outcome = hxlab(*arguments)
    assert outcome.code == 2
    assert message in outcome.err
