"""An analyst takes a raw log to a law, corrects it by eye, and asks the archive."""

import io
import re
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect
from stepped_log import FLOWS, RIG, duty, stepped_log, ua

from hxlab.pipeline import ingest, query

RUN = {"exchanger": "plate", "run": "log.csv"}


@pytest.fixture
def stored(app):
    stepped_log().to_csv("log.csv", index=False)
    Path("rig.toml").write_text(RIG)
    ingest("hxlab.duckdb", "log.csv", "rig.toml")
    return app


def windows():
    points = query("hxlab.duckdb", "SELECT point, start_s, end_s FROM points WHERE usable")
    return {point: (start, end) for point, start, end in points.itertuples(index=False)}


def drag(user, start_s, end_s, shown):
    """Drag across the first trace, which shows the stretch `shown`."""
    expect(user.part("Traces")).to_have_attribute("aria-busy", "false")
    (plot := user.page.locator(".u-over").first).hover()
    area = plot.bounding_box()
    start, end = (
        area["x"] + area["width"] * (time - shown[0]) / (shown[1] - shown[0])
        for time in (start_s, end_s)
    )
    user.page.mouse.move(start, y := area["y"] + area["height"] / 2)
    user.page.mouse.down()
    user.page.mouse.move(end, y, steps=3)
    user.page.mouse.up()


def test_a_dropped_log_becomes_a_law_a_rating_and_an_export(app, user, hxlab, tmp_path):
    stepped_log().to_csv(tmp_path / "log.csv", index=False)
    Path("rig.toml").write_text(RIG.replace('cold_flow = "cold flow', 'cold_flow = "hot flow'))
    user.page.goto(app.address)
    user.press("Import a file")
    user.page.locator("input[type=file]").set_input_files(tmp_path / "log.csv")
    expect(user.page.get_by_alt_text("The course of hot flow [kg/s]").first).to_be_visible()
    user.pick("Start from", "rig.toml")
    expect(user.page.get_by_role("textbox", name="Exchanger")).to_have_value("plate")
    user.pick("cold_flow", "cold flow [kg/s]")
    user.sees("5 points, balance within", "Points")
    user.press("Save and ingest")
    user.follow("Open the law of plate")
    assert Path("rig.toml").read_text().startswith("# The bench by the window.")
    found = query("hxlab.duckdb", "SELECT ua_w_k FROM points ORDER BY start_s")["ua_w_k"]
    assert list(found) == pytest.approx([ua(*flows) for flows in FLOWS], rel=1e-3)

    user.sees(re.compile(r"0\.(400|399)"), "Law")
    user.type("Hot flow", "0.6 kg/s")
    user.type("Cold flow", "0.9 kg/s")
    user.type("Hot inlet", "80 degC")
    flows = ("--hot-flow", "0.6 kg/s", "--cold-flow", "0.9 kg/s")
    inlets = ("--hot-in", "80 degC", "--cold-in", "20 degC")
    [rated] = hxlab("predict", *flows, *inlets, "--format", "json").json
    assert rated["q_w"] == pytest.approx(duty(0.6, 0.9), rel=0.005)
    user.sees(f"{rated['q_w'] / 1000:.2f}", "Rating")
    user.page.reload()
    user.sees(f"{rated['q_w'] / 1000:.2f}", "Rating")
    user.press("kcal")
    user.sees("kcal/h", "Rating")

    user.follow("Archive")
    user.type("SQL", "DELETE FROM runs")
    user.press("Ask")
    user.sees(hxlab("query", "DELETE FROM runs").err.strip(), "Answer")
    user.pick("Format", "csv")
    user.press("Export")
    exported = pd.read_csv(io.BytesIO(user.downloads("points.csv")))
    assert list(exported["ua_w_k"]) == pytest.approx(list(found))
    user.press("Write the report")
    assert b"kcal/h" in user.downloads("plate-report.html")


def test_windows_and_exclusions_are_corrected_by_eye_and_undone(stored, user):
    found = windows()
    user.page.goto(stored.at("run", **RUN))
    user.sees("3,000 rows", "Traces")
    drag(user, 600, 1200, (0, 2999))
    expect(user.page).to_have_url(re.compile(r"from=(59|60)\d.*to=1(19|20)\d"))
    user.sees("each of them drawn", "Traces")
    user.press("Whole log")
    user.sees("3,000 rows", "Traces")

    user.press("Drag to move or add a window")
    expect(user.part("Traces")).to_have_class(re.compile("editing"))
    middle = sum(found["2"]) / 2
    shift = 100 if middle < 900 else -100
    drag(user, middle, middle + shift, (0, 2999))
    user.sees("Nothing is stored yet", "Trial")
    assert windows() == found
    user.press("Store this window")
    user.sees("Earlier revision")
    moved = windows()
    assert moved.pop("2") == pytest.approx([end + shift for end in found["2"]], abs=15)
    assert moved == {point: span for point, span in found.items() if point != "2"}

    user.follow("4")
    user.pick_usual("Reason", "sensor fault")
    user.press("Exclude this point")
    user.sees("Excluded: sensor fault")
    assert "4" not in windows()
    user.press("Undo the exclusion")
    user.sees("Exclude this point")
    user.press("Go back to it")
    expect(user.part("Run").get_by_role("cell", name="3", exact=True)).to_have_count(2)
    assert windows() == found


def test_a_point_on_the_chart_leads_to_its_trace(stored, user):
    user.page.goto(stored.at("exchanger", exchanger="plate"))
    user.part("Law").locator(".chart path[transform^=matrix][fill^='#']").first.click()
    expect(user.page).to_have_url(re.compile(r"/run\?exchanger=plate&run=log.csv&point=\d"))
    user.sees("each of them drawn", "Traces")
    user.page.go_back()
    user.sees("Store this fit")


def test_the_keyboard_alone_reaches_a_query_on_a_tablet(stored, user):
    user.page.set_viewport_size({"width": 768, "height": 1024})
    user.page.goto(stored.address)
    user.sees("plate")

    def tab_to(target):
        for _ in range(60):
            user.page.keyboard.press("Tab")
            if target.evaluate("each => each.contains(document.activeElement)"):
                return
        pytest.fail(f"Tab does not reach {target}")

    tab_to(user.page.get_by_role("link", name="Archive"))
    user.page.keyboard.press("Enter")
    user.sees("log.csv", "Runs")
    tab_to(user.page.get_by_role("button", name="Ask"))
    user.page.keyboard.press("Enter")
    user.sees("log.csv", "Answer")
    assert user.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
