"""Time the commands that people wait for, as whole processes, each beside a fair baseline.

The tests are those of the example `certificate`, repeated with fresh noise as often as a row needs.
"""

import argparse
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from processes import HXLAB, Cost, judge, measure

from hxlab.data import example_folder

EXAMPLE = example_folder("certificate")
REGIME = ("--hot-flow=1.5 kg/s", "--cold-flow=1.8 kg/s", "--hot-in=80 degC", "--cold-in=50 degC")


def write_tests(path: Path, points: int, seed: int = 0) -> None:
    """Write so many points, each read three times."""
    means = pd.read_csv(EXAMPLE / "readings.csv").groupby("point").mean()
    rows, normal = (
        means.iloc[np.arange(3 * points) // 3 % len(means)],
        np.random.default_rng(seed).normal,
    )
    noisy = {
        name: values + normal(0, 0.03, len(rows))
        if "degC" in name
        else values * normal(1, 0.003, len(rows))
        for name, values in rows.reset_index(drop=True).items()
    }
    pd.DataFrame({"point": np.arange(3 * points) // 3 + 1, **noisy}).round(4).to_csv(
        path, index=False
    )


class Bench:
    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder, self.repeats = folder, repeats
        shutil.copytree(EXAMPLE, folder, dirs_exist_ok=True)

    def stored(self, points: int) -> str:
        """Return the option that names a database of so many points."""
        if not (self.folder / f"{points}.duckdb").exists():
            write_tests(self.folder / f"{points}.csv", points)
            ingest = ["ingest", f"{points}.csv", "--rig=rig.toml", f"--db={points}.duckdb"]
            measure([*HXLAB, *ingest], self.folder)
        return f"--db={points}.duckdb"

    def best(self, *commands: list[str]) -> list[Cost]:
        """Run the commands in turn, so that a busy moment slows all alike; keep each one's best."""
        costs: list[list[Cost]] = [[] for _ in commands]
        for _ in range(self.repeats):
            for own, command in zip(costs, commands, strict=True):
                (self.folder / "hxlab.duckdb").unlink(missing_ok=True)
                own.append(measure(command, self.folder))
        best = [Cost(*np.min([list(vars(cost).values()) for cost in own], axis=0)) for own in costs]
        for cost in best:
            print(
                f"  {cost.seconds:.2f} s, {cost.cpu_seconds:.2f} s of CPU, {cost.gigabytes:.2f} GB"
            )
        return best


def importing(modules: str) -> list[str]:
    return [sys.executable, "-c", f"import {modules}"]


def small_files(bench: Bench) -> bool:
    """ingest of 60 small files, and of one"""
    (bench.folder / "runs").mkdir()
    for number in range(60):
        write_tests(bench.folder / "runs" / f"{number}.csv", 12, number)
    many, one = bench.best(
        *([*HXLAB, "ingest", path, "--rig=rig.toml"] for path in ("runs", "runs/0.csv"))
    )
    return judge("ratio", many.seconds / one.seconds, 2.5)


def short_report(bench: Bench) -> bool:
    """report of 12 stored points, and importing pandas, duckdb, statsmodels.api and pyplot"""
    libraries = importing("pandas, duckdb, statsmodels.api, matplotlib.pyplot")
    report, imports = bench.best([*HXLAB, "report", bench.stored(12)], libraries)
    return judge("ratio", report.seconds / imports.seconds, 1.2)


def long_report(bench: Bench) -> bool:
    """report of 30,000 stored points, and of 300"""
    many, few = bench.best(*([*HXLAB, "report", bench.stored(count)] for count in (30_000, 300)))
    return judge("ratio of CPU time", many.cpu_seconds / few.cpu_seconds, 4)


def certificate(bench: Bench) -> bool:
    """certify of 3,000 stored points"""
    [cost] = bench.best([*HXLAB, "certify", "claim.toml", bench.stored(3000)])
    return judge("memory in GB", cost.gigabytes, 1)


def prediction(bench: Bench) -> bool:
    """predict with films that is yet to be fitted, or is stored, and importing pandas and duckdb"""
    points, fitted = bench.stored(12), "--db=fitted.duckdb"
    shutil.copy(bench.folder / "12.duckdb", bench.folder / "fitted.duckdb")
    measure([*HXLAB, "fit", fitted, "--model=films"], bench.folder)
    fitting, stored, imports = bench.best(
        *([*HXLAB, "predict", db, *REGIME] for db in (points, fitted)), importing("pandas, duckdb")
    )
    ratios = {"ratio, fitting": fitting, "ratio, stored": stored}
    held = [judge(what, cost.seconds / imports.seconds, 2.5) for what, cost in ratios.items()]
    return all(held)


ROWS: dict[str, Callable[[Bench], bool]] = {
    row.__name__: row for row in (small_files, short_report, long_report, certificate, prediction)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"some of {', '.join(ROWS)}; by default all")
    parser.add_argument("--repeats", type=int, default=3)
    options, held = parser.parse_args(), []
    with TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.repeats)
        for name in options.rows or ROWS:
            print(ROWS[name].__doc__)
            held.append(ROWS[name](bench))
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
