"""An operator logs a test, and loses the browser and the server on the way."""

import re
from pathlib import Path

import pandas as pd
from playwright.sync_api import expect

from hxlab.acquisition.logger_link import is_being_logged


def test_a_test_outlives_the_server_and_ends_in_the_archive(serve, user, hxlab, tmp_path):
    journal = tmp_path / "lab" / "monday.csv"
    with serve() as app:
        user.page.goto(app.address)
        user.sees("There are no tests here yet")
        assert "token" not in user.page.url
        user.follow("Live")
        user.type("Journal", "monday.csv")
        user.type("Seconds between scans", "5")
        user.type("Speed, if simulated", "50")
        user.page.wait_for_timeout(400)
        user.press("Simulate")
        user.sees("● STEADY")
        user.type("Note", "fan at 40 Hz")
        user.press("Add the note")
        user.sees("note: fan at 40 Hz")
        user.page.goto("about:blank")
    assert (app.process.poll() is not None, is_being_logged(journal)) == (True, True)

    with serve() as app:
        user.page.goto(app.address)
        user.follow("● monday.csv")
        user.type("Hot flows to cover", "4..12 kg/min")
        user.type("Cold flows to cover", "1000..2500 kg/h")
        user.sees(re.compile(r"Next: hot flow [\d.]+ kg/s, cold flow"), "Next set point")
        expect(
            user.part("Points so far").get_by_role("img", name="against cold flow")
        ).to_be_visible()
        user.press("Stop")
        user.press("Stop the test")
        user.sees("■ NOT LOGGING")
        user.press("Store in the archive")
        user.follow("Open the run monday.csv")
        user.sees("each of them drawn", "Traces")
        user.page.goto("about:blank")
        assert "Traceback" not in app.said

    elapsed = pd.read_csv(journal, comment="#")["elapsed_s"]
    assert (elapsed.is_monotonic_increasing, "logger: stopped" in journal.read_text()) == (
        True,
        True,
    )
    assert hxlab("example", "live").code == 0
    reduced = hxlab("reduce", journal, "--rig", "rig.toml", "--format", "json").json
    sql = "SELECT k_w_m2k FROM points ORDER BY start_s"
    stored = hxlab("query", sql, "--db", journal.with_name("hxlab.duckdb"), "--format", "json").json
    assert [point["k_w_m2k"] for point in stored] == [point["k_w_m2k"] for point in reduced]


def test_a_logger_that_cannot_start_says_why_in_the_commands_words(app, user, hxlab):
    hxlab("example", "live")
    rig = Path("rig.toml")
    rig.write_text(rig.read_text().replace("/dev/ttyUSB", f"{app.folder}/absent"))
    said = hxlab("log", "--rig", "rig.toml").err.strip().splitlines()[-1]
    user.page.goto(app.at("live"))
    user.press("Start logging")
    user.sees(said)
