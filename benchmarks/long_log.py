"""Ingest a long-format log, which has one reading a row, and hold its memory under 2 GB.

Seven tags are logged a moment apart, the barometer less often, through set points with noise.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from processes import HXLAB, judge, measure

from hxlab.pipeline.archive import query

SECONDS_TO_A_POINT = 2000
TAGS = {
    "hot_in": ("80", 0.05, "degC"),
    "hot_out": ("80 - duty / (4190 * hot)", 0.05, "degC"),
    "cold_in": ("20", 0.05, "degC"),
    "cold_out": ("20 + duty / (1007 * cold)", 0.05, "degC"),
    "hot_flow": ("60 * hot", 0.01, "kg/min"),
    "cold_flow": ("3600 * cold", 2, "kg/h"),
    "barometer": ("1005", 0.05, "hPa"),
}
RIG = """
exchanger = { id = "long-log", arrangement = "counterflow" }
hot.fluid = "water"
cold.fluid = "air"

[channels]
time = "Timestamp"
""" + "".join(f'{tag} = "{tag}"\n' for tag in TAGS)


def write_log(path: Path, scans: int, order: str) -> None:
    readings = " UNION ALL ".join(
        f"SELECT TIMESTAMP '2025-01-06' + to_milliseconds(1000 * i + {50 * at}) AS Timestamp, "
        f"'{tag}' AS Tag, '{unit}' AS Unit, "
        f"({level} + {noise} * ((hash(i, '{tag}') % 2001) / 1000 - 1))::DECIMAL(9, 3) AS Value "
        f"FROM plant WHERE i % {60 if tag == 'barometer' else 1} = 0"
        for at, (tag, (level, noise, unit)) in enumerate(TAGS.items())
    )
    with duckdb.connect(config={"memory_limit": "2GB"}) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.sql(f"""
            WITH plant AS (
                SELECT
                    i, i // {SECONDS_TO_A_POINT} AS step,
                    0.08 * 1.2 ** (step % 7) AS hot, 0.3 * 1.2 ** (step % 5) AS cold,
                    8000 * hot ** 0.13 * cold ** 0.41 AS duty
                FROM range({scans}) AS scans(i)
            )
            FROM ({readings}) ORDER BY {order}
        """).write_csv(str(path))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    points = -(-parser.parse_args().rows // (6 * SECONDS_TO_A_POINT))
    held = []
    for order in ("Timestamp", "Tag, Timestamp DESC"):
        with TemporaryDirectory() as name:
            folder = Path(name)
            write_log(folder / "log.csv", points * SECONDS_TO_A_POINT, order)
            (folder / "rig.toml").write_text(RIG)
            reading = measure(
                [sys.executable, "-c", "import pandas; pandas.read_csv('log.csv')"], folder
            )
            cost = measure([*HXLAB, "ingest", "log.csv", "--rig", "rig.toml"], folder)
            found = len(query(folder / "hxlab.duckdb", "FROM points WHERE status = 'ok'"))
            size = (folder / "log.csv").stat().st_size / 2**20
        print(f"By {order}, {size:.0f} MB: {found} of {points} points in {cost.seconds:.1f} s")
        print(f"  read_csv: {reading.seconds:.1f} s, {reading.gigabytes:.2f} GB")
        held += [found == points, judge("memory in GB", cost.gigabytes, 2)]
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
