"""Time `hxlab ingest` of a long log, as a whole process, beside what reading it alone costs.

The log has 24 channels, all of them mapped, and steps through set points with noise on each.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from processes import HXLAB, judge, measure

from hxlab.pipeline.archive import query

INLETS = [f"air_in_{n}" for n in range(1, 6)]
OUTLETS = [f"air_out_{n}" for n in range(1, 13)]
RIG = f"""
[exchanger]
id = "long-log"
area = "5 m2"
arrangement = "counterflow"

[hot]
fluid = "water"

[cold]
fluid = "air"

[channels]
time = {{ from = "t", unit = "s" }}
hot_in = {{ from = "water_in", unit = "degC", u = "0.05 K" }}
hot_out = {{ from = "water_out", unit = "degC", u = "0.05 K" }}
cold_in = {{ from = {INLETS}, unit = "degC", u = "0.1 K" }}
cold_out = {{ from = {OUTLETS}, unit = "degC", u = "0.1 K" }}
hot_flow = {{ from = "water", unit = "kg/min", u = "0.5 %" }}
cold_flow = {{ from = "air", unit = "kg/h", u = "1 %" }}
hot_dp = {{ from = "water_dp", unit = "kPa" }}
cold_dp = {{ from = "air_dp", unit = "Pa" }}
barometer = {{ from = "barometer", unit = "hPa", u = "1 hPa" }}
"""
SECONDS_TO_A_POINT = 2000


def write_log(path: Path, rows: int, points: int) -> None:
    """Write the log. Each set point lasts equally long, so more rows mean faster sampling."""
    signals = {
        "water_in": ("80", 0.05),
        "water_out": ("80 - duty / (4190 * hot)", 0.05),
        **dict.fromkeys(INLETS, ("20", 0.05)),
        **dict.fromkeys(OUTLETS, ("20 + duty / (1007 * cold)", 0.05)),
        "water": ("60 * hot", 0.01),
        "air": ("3600 * cold", 2),
        "water_dp": ("400 * hot * hot", 0.005),
        "air_dp": ("300 * cold * cold", 0.05),
        "barometer": ("1005", 0.05),
    }
    cells = (
        f"({level} + {noise} * ((hash(i, '{name}') % 2001) / 1000 - 1))::DECIMAL(9, 3) AS {name}"
        for name, (level, noise) in signals.items()
    )
    with duckdb.connect(config={"memory_limit": "300MB"}) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.sql(f"""
            WITH plant AS (
                SELECT
                    i, i * {points} // {rows} AS step,
                    0.08 * 1.2 ** (step % 7) AS hot, 0.3 * 1.2 ** (step % 5) AS cold,
                    8000 * hot ** 0.13 * cold ** 0.41 AS duty
                FROM range({rows}) AS scans(i)
            )
            SELECT round(i * {points * SECONDS_TO_A_POINT / rows}, 3) AS t, {", ".join(cells)}
            FROM plant
        """).write_csv(str(path))


def compare(rows: int, points: int, imports: str, repeats: int) -> tuple[float, float]:
    """Return ingest's time over the baseline's, the best of each, and ingest's peak memory."""
    with TemporaryDirectory() as name:
        folder, ours, theirs = Path(name), [], []
        write_log(folder / "log.csv", rows, points)
        (folder / "rig.toml").write_text(RIG)
        db = folder / "hxlab.duckdb"
        for _ in range(repeats):
            db.unlink(missing_ok=True)
            baseline = f"import {imports}; pandas.read_csv('log.csv')"
            theirs.append(measure([sys.executable, "-c", baseline], folder))
            ours.append(measure([*HXLAB, "ingest", "log.csv", "--rig", "rig.toml"], folder))
        found = len(query(db, "FROM points WHERE status = 'ok'"))
        if found != points:
            sys.exit(f"The log has {points} steady points, and {found} were stored.")
        sizes = [file.stat().st_size / 2**20 for file in (folder / "log.csv", db)]
    ingest, reading = (min(cost.seconds for cost in costs) for costs in (ours, theirs))
    peak = max(cost.gigabytes for cost in ours)
    print(f"{rows:,} rows, {points} points: log {sizes[0]:.0f} MB, database {sizes[1]:.0f} MB")
    print(f"  hxlab ingest: {ingest:.2f} s, {peak:.2f} GB")
    print(f"  import {imports}; read_csv: {reading:.2f} s")
    return ingest / reading, peak


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="rows of the shorter log")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--skip-long", action="store_true", help="leave out the tenfold log")
    options = parser.parse_args()
    points = options.rows // SECONDS_TO_A_POINT
    ratio, _ = compare(options.rows, points, "great_expectations, pandas", options.repeats)
    held = [judge("ratio", ratio, 1.2)]
    if not options.skip_long:
        ratio, peak = compare(10 * options.rows, points, "pandas", options.repeats)
        held += [judge("ratio", ratio, 2.5), judge("memory in GB", peak, 1.5)]
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
