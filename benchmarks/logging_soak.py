"""32 channels at 10 Hz for ten minutes, with the live view on: no scan missed, and flat memory.

With --browsers, that many browsers watch the app's live page in place of the terminal's view.
Needs Linux, for its pseudo-terminals and /proc.
"""

import argparse
import os
import select
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd
from logging_rig import CHANNELS, log_command, served_rig, verdict
from served_app import served_app

INTERVAL_S = 0.1
FLAT_MB = 5.0


def resident_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def memory_mb(pid: int) -> tuple[float, float]:
    """Return the memory of the logger, and of the view that it started."""
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return resident_mb(pid), max((resident_mb(int(child)) for child in children), default=0.0)


def run_in_terminal(command: list[str], seconds: float) -> np.ndarray:
    """Run a command on a terminal that is kept drained, and sample its memory each second."""
    far, near = os.openpty()
    samples, started = [], time.monotonic()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdin=near, stdout=near, stderr=near, env=environment) as logger:
        while logger.poll() is None:
            if select.select([far], [], [], 0.2)[0]:
                os.read(far, 65536)
            if len(samples) < min(time.monotonic() - started, seconds):
                samples.append(memory_mb(logger.pid))
    if logger.returncode:
        raise SystemExit(f"hxlab log ended with {logger.returncode}")
    return np.array(samples)


def run_in_browsers(command: list[str], journal: Path, seconds: float, count: int) -> np.ndarray:
    """Run the logger while browsers watch it, and sample its and the server's memory."""
    with (
        served_app(journal.parent, count) as (server, _, pages),
        subprocess.Popen([*command, "--quiet"]) as logger,
    ):
        samples, started = [], time.monotonic()
        for page in pages:
            page.get_by_role("link", name=journal.name).click()
        while time.monotonic() - started < seconds - 1:
            samples.append((resident_mb(logger.pid), resident_mb(server)))
            pages[0].wait_for_timeout(1000)
        reducers = [
            pid
            for task in Path(f"/proc/{server}/task").iterdir()
            for pid in (task / "children").read_text().split()
        ]
        print(
            f"the server's other processes held {sum(map(resident_mb, map(int, reducers))):.0f} MB"
        )
        shown = [page.locator(".figures .value").first.inner_text() for page in pages]
    print(f"at the end the browsers showed {' and '.join(shown)}")
    return np.array(samples)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--browsers", type=int, default=0)
    seconds, browsers = parser.parse_args().seconds, parser.parse_args().browsers
    with served_rig() as rig:
        journal, launched = rig.with_name("journal.csv"), pd.Timestamp.now("UTC")
        options = ("--interval", str(INTERVAL_S), "--duration", str(seconds))
        command = log_command(rig, journal, *options)
        if browsers:
            memory = run_in_browsers(command, journal, seconds, browsers)
        else:
            memory = run_in_terminal(command, seconds)
        rows = pd.read_csv(journal, comment="#", parse_dates=["time"])

    expected, empty = round(seconds / INTERVAL_S), int(rows.isna().sum().sum())
    late_ms = 1e3 * ((rows["elapsed_s"] - rows["elapsed_s"].iloc[0] + 0.005) % INTERVAL_S - 0.005)
    print(f"{CHANNELS} channels at {1 / INTERVAL_S:g} Hz for {seconds} s")
    print(f"first scan     {(rows['time'].iloc[0] - launched).total_seconds():.2f} s after launch")
    whole = len(rows) == expected and not empty
    print(f"scans          {len(rows)} of {expected}, {empty} empty cells: {verdict(whole)}")
    slots = ((rows["elapsed_s"] - rows["elapsed_s"].iloc[0] + 0.005) // INTERVAL_S).astype(int)
    if faulty := sorted(set(range(expected)) - set(slots[rows.notna().all(axis=1)])):
        print(f"  at {', '.join(f'{slot * INTERVAL_S:.1f}' for slot in faulty[:12])} s")
    print(f"off the grid   median {late_ms.median():.0f} ms, worst {late_ms.max():.0f} ms")
    # The first third is left out: the view is loading, and filling its two windows.
    names = ("logger", "server" if browsers else "view")
    for name, samples in zip(names, memory[len(memory) // 3 :].T, strict=True):
        flat = verdict(samples[-1] - samples[0] < FLAT_MB)
        print(f"{name + ' memory':14} {samples[0]:.1f} MB, then {samples[-1]:.1f} MB: {flat}")


if __name__ == "__main__":
    main()
