"""Time the table reader beside pandas.read_csv, on logs of 24 channels in several forms."""

import argparse
import io
import resource
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from hxlab.acquisition.tables.reader import open_table

CHANNELS = [f"ch{number}" for number in range(24)]
PIECE_ROWS = 20_000
MOST_TIMES = 2
"""Half of the four times that a whole ingest may take."""
FORMS = {
    "clean": "elapsed seconds, and nothing wrong",
    "dated": "day-first timestamps, which pandas leaves as text",
    "dirty": "a bad cell and a torn row in every 20,000",
}


def write_log(path: Path, rows: int, form: str) -> None:
    text = io.StringIO()
    readings = np.random.default_rng(0).normal(50, 10, (PIECE_ROWS, len(CHANNELS)))
    np.savetxt(text, readings, fmt="%.3f", delimiter=",")
    lines = text.getvalue().splitlines()
    if form == "dirty":
        lines[700], lines[900] = "ERR" + lines[700][6:], lines[900][:40]
    with path.open("w") as file:
        file.write(",".join(["t", *CHANNELS]) + "\n")
        for start in range(0, rows, PIECE_ROWS):
            times = range(start, min(start + PIECE_ROWS, rows))
            if form == "dated":
                times = pd.to_datetime(times, unit="s", origin="2025-01-13").strftime("%d/%m/%Y %T")
            file.writelines(f"{t},{line}\n" for t, line in zip(times, lines, strict=False))


def timed(work: Callable[..., object], *arguments: object) -> tuple[float, float]:
    """Return the wall and the processor time of the quicker of two runs."""
    runs = []
    for _ in range(2):
        wall, processor = time.perf_counter(), time.process_time()
        work(*arguments)
        runs.append((time.perf_counter() - wall, time.process_time() - processor))
    return min(runs)


def stream(path: Path, channels: int) -> int:
    return sum(len(block) for block in open_table(path).blocks(CHANNELS[:channels], time="t"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=list(FORMS))
    options = parser.parse_args()
    warnings.simplefilter("ignore", pd.errors.DtypeWarning)
    with tempfile.TemporaryDirectory() as folder:
        paths = {form: Path(folder, f"{form}.csv") for form in options.forms}
        ours = {}
        for form, path in paths.items():
            write_log(path, options.rows, form)
            ours[form] = {channels: timed(stream, path, channels) for channels in (6, 24)}
        # Taken before pandas runs, since the peak is the whole process's.
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        for form, path in paths.items():
            wall, processor = timed(pd.read_csv, path)
            print(f"{options.rows:,} rows, {FORMS[form]}: pandas.read_csv {wall:.2f} s")
            for channels, (our_wall, our_processor) in ours[form].items():
                print(
                    f"  {channels:2} channels: {our_wall:.2f} s, {our_wall / wall:.2f} times "
                    f"({our_processor / processor:.2f} in processor time): "
                    f"{'holds' if our_wall < MOST_TIMES * wall else 'MISSES'}"
                )
    print(f"peak memory {peak:.0f} MB: {'holds' if peak < 2048 else 'MISSES'} (2 GB)")


if __name__ == "__main__":
    main()
