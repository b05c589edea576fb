"""A manufacturer sizes a tested unit, and certifies its nameplate."""

import tomllib
from pathlib import Path

from playwright.sync_api import expect

from hxlab.data import example_folder
from hxlab.pipeline import ingest, query

DESIGN = {
    "Duty": "105 kW",
    "Hot inlet": "80 degC",
    "Cold inlet": "50 degC",
    "Hot flow": "1.5 kg/s",
    "Cold flow": "1.8 kg/s",
}


def test_forms_save_the_files_that_the_commands_read_and_issue_a_certificate(app, user, hxlab):
    example = example_folder("certificate")
    ingest("hxlab.duckdb", example / "readings.csv", example / "rig.toml")

    def enter_the_design():
        user.pick_usual("Fouling", "0.1 m2*K/kW")
        for label, value in DESIGN.items():
            user.type(label, value)

    user.page.goto(app.address)
    user.follow("example-plate")
    user.follow("Size it")
    enter_the_design()
    user.sees("105.0", "Result")
    user.press("Save")
    user.sees("Wrote case.toml")
    sized = hxlab("size", "case.toml", "--format", "json").json
    assert tomllib.loads(Path("case.toml").read_text())["exchanger"]["fouling"] == "0.1 m2*K/kW"
    user.sees(f"{sized['area_m2']:.3f} m²", "Result")

    user.follow("Certify")
    user.sees("Decision rule")
    enter_the_design()
    for label in ("Laboratory", "Customer", "Signatory"):
        user.type(label, "Bench & <Sons>")
    user.type("Duty", "150 kW")
    user.sees("✕ Decision", "Decision")
    user.type("Duty", "105 kW")
    user.sees("✓ Decision", "Decision")
    user.press("Draft")
    assert user.downloads("certificate-draft.pdf").startswith(b"%PDF")
    assert query("hxlab.duckdb", "FROM certificates").empty
    user.press("Issue")
    user.page.get_by_role("button", name="Issue it").dblclick()
    user.sees("Certificate 0001 is issued", "Certificate")
    Path("sent.zip").write_bytes(user.downloads("certificate-0001.zip"))
    assert hxlab("verify", "sent.zip").code == 0
    assert tomllib.loads(Path("claim.toml").read_text())["certificate"]["laboratory"] == (
        "Bench & <Sons>"
    )

    user.follow("Archive")
    user.press("Get its PDF and evidence")
    assert user.downloads("certificate-0001.zip") == Path("sent.zip").read_bytes()
    assert len(query("hxlab.duckdb", "FROM certificates")) == 1


def test_a_cooling_coil_is_charted_and_rated_wet(app, user):
    example = example_folder("cooling")
    ingest("hxlab.duckdb", example / "points.csv", example / "rig.toml")
    user.page.goto(app.at("exchanger", hot_in="27 degC", cold_in="7 degC"))
    user.type("Air humidity", "50 %")
    user.sees("condensate", "Rating")
    expect(user.page.get_by_alt_text("psychrometric chart")).to_be_visible()


def test_a_heater_gets_its_dimensionless_plots_and_a_data_sheet(app, user):
    example = example_folder("heater")
    ingest("hxlab.duckdb", example / "2-rows.csv", example / "rig-2-rows.toml")
    user.page.goto(app.at("exchanger", exchanger="heater-2"))
    expect(user.page.get_by_alt_text("Nu, j and f against Re")).to_be_visible()
    user.follow("Make its data sheet")
    for label, degrees in (("Hot inlet", 75), ("Hot outlet", 65), ("Cold inlet", 20)):
        user.type(label, f"{degrees} degC")
    user.sees("heater-2, 75/65/20 °C, clean", "Ratings")
    user.press("Write PDF and xlsx")
    assert user.downloads("catalogue.pdf").startswith(b"%PDF")
    assert user.downloads("catalogue.xlsx").startswith(b"PK")
    assert tomllib.loads(Path("catalogue.toml").read_text())["regime"][0]["hot_out"] == "65 degC"
