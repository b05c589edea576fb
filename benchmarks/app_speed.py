"""Time the app in a browser: a fit, a rating, a change of page, and a log of a million rows.

Each time runs from the user's act until the answer is on the screen. The archive is touched before
each fit and each change of page, so that nothing is answered from memory.
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from ingest_speed import RIG, write_log
from logging_rig import verdict
from playwright.sync_api import Page
from processes import HXLAB
from served_app import served_app

from hxlab.data import example_folder
from hxlab.pipeline import ingest

REPEATS = 7
MOST_SHARE = 0.25
ROWS = 1_000_000
PREDICT = ["predict", "--exchanger", "example-plate", "--hot-flow", "1.5 kg/s"]
PREDICT += ["--cold-flow", "1.8 kg/s", "--hot-in", "80 degC", "--cold-in", "50 degC"]
LAW = "/exchanger?exchanger=example-plate"
IDLE = "!document.querySelector('[aria-busy=true]')"
# Timed inside the page, since Playwright's own round trips would be a good part of the time.
TIMED = """async ([act, part]) => {
  const text = () => document.querySelector(`[aria-label="${part}"][aria-busy=false]`)?.innerText;
  const [before, started] = [text(), performance.now()];
  eval(act);
  while (!text() || text() === before) await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  return (performance.now() - started) / 1000;
}"""


def median_of(measure: Callable[[int], float]) -> float:
    """The first turn is the warm-up."""
    return statistics.median([measure(turn) for turn in range(REPEATS + 1)][1:])


def settle(page: Page) -> None:
    page.wait_for_timeout(500)
    page.wait_for_function(IDLE)


def time_pages(page: Page, origin: str, db: Path) -> dict[str, float]:
    def timed(act: str, part: str) -> float:
        settle(page)
        db.touch()
        return page.evaluate(TIMED, [act, part])

    def fit(turn: int) -> float:
        page.locator(".q-select").first.click()
        option = page.get_by_role("option", name=("wilson", "power")[turn % 2])
        option.evaluate("(each) => (window.option = each)")
        return timed("option.click()", "Law")

    def rate(turn: int) -> float:
        field = "document.querySelector('[aria-label=\"Hot flow\"]')"
        typed = f"{field}.value = '1.{turn} kg/s'; {field}.dispatchEvent(new Event('input'))"
        return timed(typed, "Rating")

    def opening(address: str, part: str) -> Callable[[int], float]:
        def change(_: int) -> float:
            settle(page)
            page.evaluate("hxlab.go('/import')")
            return timed(f"hxlab.go('{address}')", part)

        return change

    page.goto(origin + LAW)
    return {
        "a fit": median_of(fit),
        "a rating, with the pause in typing": median_of(rate),
        "to the exchangers": median_of(opening("/", "Stored exchangers")),
        "to an exchanger": median_of(opening(LAW, "Law")),
        "to a run": median_of(opening("/run?exchanger=example-plate&run=readings.csv", "Run")),
        "to the archive": median_of(opening("/archive", "Runs")),
    }


def time_whole_page(page: Page, db: Path) -> float:
    """The ranking of the models, the rating and the trend follow the law. They have no limit."""
    page.evaluate("hxlab.go('/import')")
    settle(page)
    db.touch()
    started = time.perf_counter()
    page.evaluate(TIMED, [f"hxlab.go('{LAW}')", "Law"])
    page.wait_for_function(IDLE)
    return time.perf_counter() - started


def time_long_log(page: Page, origin: str, size: int) -> bool:
    received: list[int] = []
    page.on("websocket", lambda ws: ws.on("framereceived", lambda f: received.append(len(f))))
    page.goto(origin)
    settle(page)
    first = page.evaluate(TIMED, ["hxlab.go('/run?exchanger=long-log&run=log.csv')", "Traces"])
    print(f"{ROWS:,} rows in {size / 1e6:.0f} MB: drawn in {first:.1f} s", end="")
    print(f" from {sum(received) / 1e6:.2f} MB")
    zoom = "[...document.querySelectorAll('button')].find((b) => b.innerText == 'Zoom in').click()"
    steps = []
    while "each of them drawn" not in page.get_by_role("region", name="Traces").inner_text():
        steps.append(page.evaluate(TIMED, [zoom, "Traces"]))
    holds = sum(received) < size / 10
    print(f"{len(steps)} zooms to single readings, {statistics.median(steps):.2f} s each; ", end="")
    print(f"{sum(received) / 1e6:.1f} MB sent in all: {verdict(holds)}")
    return holds


def main() -> int:
    with TemporaryDirectory() as name:
        folder, example = Path(name), example_folder("certificate")
        db, log = folder / "hxlab.duckdb", folder / "log.csv"
        ingest(db, example / "readings.csv", example / "rig.toml")
        write_log(log, ROWS, 500)
        (folder / "rig.toml").write_text(RIG)
        ingest(db, log, folder / "rig.toml")

        def predict(_: int) -> float:
            started = time.perf_counter()
            subprocess.run([*HXLAB, *PREDICT], cwd=folder, check=True, capture_output=True)
            return time.perf_counter() - started

        print(f"{'hxlab predict as a process':36} {(process := median_of(predict)):.2f} s")
        with served_app(folder, 1) as (_, origin, [page]):
            shares = {work: s / process for work, s in time_pages(page, origin, db).items()}
            for work, share in shares.items():
                print(f"{work:36} {share * process:.2f} s  {share:.2f}  ", end="")
                print(verdict(share < MOST_SHARE))
            whole = median_of(lambda _: time_whole_page(page, db))
            print(f"{'until all of an exchanger is there':36} {whole:.2f} s  {whole / process:.2f}")
            is_light = time_long_log(page, origin, log.stat().st_size)
    return 0 if is_light and max(shares.values()) < MOST_SHARE else 1


if __name__ == "__main__":
    sys.exit(main())
