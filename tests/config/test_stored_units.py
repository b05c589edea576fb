"""Runs that were stored when a unit of their rig file was read otherwise."""

from pathlib import Path

import duckdb
import pytest

from hxlab.acquisition.rig.stored import misreadings, parse_stored_rig
from hxlab.pipeline import ingest

GRAIN = 64.79891e-6


@pytest.fixture
def rig_text(coil):
    return (coil / "rig.toml").read_text("utf-8")


@pytest.fixture
def store(hxlab, coil, rig_text):
    """Store the coil as the first release did, which took `spelled` for `taken`."""

    def as_released(spelled, taken, gain):
        def rig(unit):
            return rig_text.replace('"kg/min"', f'"{unit}", calibration = {{ gain = {gain} }}')

        Path("rig.toml").write_text(rig(taken), "utf-8")
        ingest("hxlab.duckdb", coil / "points.csv", "rig.toml")
        with duckdb.connect("hxlab.duckdb") as db:
            db.execute("UPDATE private.rigs SET text = ?", [rig(spelled)])
            db.execute("UPDATE private.revisions SET hxlab_version = '0.1.0'")
        return rig

    return as_released


def first_flow(hxlab):
    sql = "SELECT hot_flow_kg_s FROM points WHERE point = '3'"
    return hxlab("query", sql, "--format", "json").json[0]["hot_flow_kg_s"]


def test_a_misread_run_warns_until_it_is_reprocessed(hxlab, store):
    store("gr/s", "grain/s", 1000 / 60)
    assert first_flow(hxlab) == pytest.approx(3.552 * 1000 / 60 * GRAIN)
    for command in (["fit"], ["predict"], ["budget"]):
        done = hxlab(*command)
        assert (done.code, done.err.count('"gr/s" was taken for 6.47989e-05 kg/s')) == (0, 1)
    assert hxlab("reprocess").code == 0
    assert first_flow(hxlab) == pytest.approx(3.552 / 60)
    assert "gr/s" not in hxlab("fit").err


def test_a_run_whose_unit_is_now_asked_about_opens_and_can_be_mended(hxlab, store):
    rig = store("oz/min", "avdp_ounce/min", 35)
    done = hxlab("fit")
    assert (done.code, '"avdp_ounce/min" or "floz/min"' in done.err) == (0, True)
    assert "floz/min" in hxlab("reprocess").err
    Path("mended.toml").write_text(rig("floz/min"), "utf-8")
    assert hxlab("reprocess", "--rig", "mended.toml").code == 0
    assert "oz/min" not in hxlab("fit").err


def test_a_stored_rig_keeps_its_text_and_the_reading_of_its_day(rig_text):
    text = rig_text.replace('"kg/min"', '"bbl/h", u = "±0.1 bbl/h"')
    rig = parse_stored_rig(text.replace('"air"', '"air"\nhumidity = "9000 ppm"'))
    assert '"bbl/h"' in rig.text
    assert rig.signal("hot_flow").to_si.scale == pytest.approx(31.5 * 231 * 0.0254**3 / 3600)
    assert rig.cold.humidity == pytest.approx(0.009)


@pytest.mark.parametrize(
    ("old", "new", "units"),
    [
        ('"Gw", unit = "kg/min"', '"Gw [ML/min]"', ["ML/min"]),
        ('"Gw", unit = "kg/min"', '"Gw [ML/min]", unit = "ml/min"', []),
        ('"kg/min"', '"kg/min", tolerance = ["1 %", "2 gr/s"]', ["gr/s"]),
        ('"kg/min"', '"lbs/hr", serial = "12 MA"', []),
        ('"air"', '"air"\nhumidity = "70 gr/lb"', []),
    ],
)
def test_only_units_that_were_misread_are_named(rig_text, old, new, units):
    assert [each.unit for each in misreadings(rig_text.replace(old, new), "0.1.0")] == units


def test_list_and_query_warn_of_a_misread_run(hxlab, store):
    store("gr/s", "grain/s", 1000 / 60)
    for command in (["list"], ["list", "--format", "json"], ["query", "SELECT 1"]):
        done = hxlab(*command)
        assert (done.code, '"gr/s" was taken' in done.err) == (0, True)
