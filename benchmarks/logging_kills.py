"""50 kills at random moments: every journal opens, and has every scan that was reported written.

Each journal is killed five times over, so that restarts are tried too. A kill leaves the system's
cache alive, so this does not try the sync that guards against a power cut.
"""

import argparse
import random
import re
import subprocess
import time
from pathlib import Path

import pandas as pd
from logging_rig import log_command, served_rig, verdict

from hxlab.acquisition.readings import open_readings
from hxlab.acquisition.rig import Rig, load_rig

KILLS_A_JOURNAL = 5
LONGEST_RUN_S = 2.5


def run_and_kill(command: list[str], seconds: float) -> tuple[int, pd.Timestamp]:
    """Kill a logger so long after it begins. Return its last count of scans, and the moment."""
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as logger:
        assert logger.stderr is not None
        if not (first := logger.stderr.readline()).startswith("Logging"):
            raise SystemExit(first)
        time.sleep(seconds)
        killed_at = pd.Timestamp.now("UTC")
        logger.kill()
        counts = re.findall(r"(\d+) scans? written", logger.stderr.read())
    return max(map(int, counts), default=0), killed_at


def read_back(journal: Path, rig: Rig) -> tuple[pd.DataFrame, bool]:
    """Read a journal as ingest does, and tell whether it is in order and free of problems."""
    source = open_readings(journal, rig)
    rows = pd.concat(source)
    only_simulated = source.problems()["message"].str.contains("simulated").all()
    return rows, bool(rows["time_s"].is_monotonic_increasing and only_simulated)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    kills, moments = parser.parse_args().kills, random.Random(1)
    sound = complete = reported_in_all = 0
    held: dict[Path, int] = {}
    unwritten_s = []
    with served_rig() as rig:
        for kill in range(kills):
            journal = rig.with_name(f"journal-{kill // KILLS_A_JOURNAL}.csv")
            command = log_command(rig, journal, "--interval", "0.02")
            reported, killed_at = run_and_kill(command, moments.uniform(0.1, LONGEST_RUN_S))
            rows, is_sound = read_back(journal, load_rig(rig))
            sound += is_sound
            complete += len(rows) - held.get(journal, 0) >= reported
            held[journal] = len(rows)
            reported_in_all += reported
            last_scan = pd.to_datetime(rows["time"], utc=True).iloc[-1]
            unwritten_s.append((killed_at - last_scan).total_seconds())

    print(f"{kills} kills; {reported_in_all} scans reported written, {sum(held.values())} found")
    print(f"journals that open cleanly   {sound} of {kills}: {verdict(sound == kills)}")
    print(f"with every reported scan     {complete} of {kills}: {verdict(complete == kills)}")
    worst = max(unwritten_s)
    print(f"last scan before the kill    {worst:.3f} s at worst: {verdict(worst < 1)}")


if __name__ == "__main__":
    main()
