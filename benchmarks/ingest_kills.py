"""Kill `hxlab ingest` at random moments, and check that the run is then whole or absent.

Most of an ingest only reads, so three kills in four wait until the database starts to change.
The kills take turns at a first ingest, one beside another run, one that supersedes a run, and a
`hxlab merge` that brings the run from another archive.
"""

import argparse
import random
import shutil
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from ingest_speed import RIG, SECONDS_TO_A_POINT, write_log
from processes import HXLAB

from hxlab.pipeline.archive import load_sources, query

State = dict[str, int]
INGEST = ("ingest", "log.csv", "--rig", "rig.toml")


@dataclass(frozen=True)
class Scene:
    """A database to start from, and how an undisturbed command goes in it."""

    name: str
    words: Sequence[str]
    start: Path | None
    before: State
    after: State
    seconds: float
    writing_s: float


def state(db: Path) -> State:
    """Count the rows of each table that has any, and check each stored file by its hash."""
    if not db.exists():
        return {}
    tables = query(db, "FROM duckdb_tables() WHERE table_name <> 'migrations'")["table_name"]
    counting = (f"SELECT '{name}' AS name, count(*) AS n FROM private.{name}" for name in tables)
    counts = query(db, " UNION ALL ".join(counting))
    found = {name: n for name, n in zip(counts["name"], counts["n"], strict=True) if n}
    for source in load_sources(db) if "revisions" in found else ():
        found[source.content.sha256] = sum(map(len, source.content.blocks()))
    return found


def fresh_database(folder: Path, start: Path | None) -> Path:
    shutil.rmtree(folder / "archive", ignore_errors=True)
    (folder / "archive").mkdir()
    db = folder / "archive" / "hxlab.duckdb"
    if start is not None:
        shutil.copy(start, db)
    return db


def launch(db: Path, words: Sequence[str]) -> subprocess.Popen[bytes]:
    command = [*HXLAB, *words, "--db", str(db)]
    quiet = subprocess.DEVNULL
    return subprocess.Popen(command, cwd=db.parents[1], stdout=quiet, stderr=quiet)


def footprint(db: Path) -> object:
    try:
        return sorted((file.name, file.stat().st_mtime_ns) for file in db.parent.iterdir())
    except FileNotFoundError:
        return None


def changes(db: Path, process: subprocess.Popen[bytes]) -> Iterator[float]:
    """Yield each moment at which the database's folder changes, until the process ends."""
    seen = footprint(db)
    while process.poll() is None:
        if (now := footprint(db)) != seen:
            seen = now
            yield time.perf_counter()
        time.sleep(0.001)


def rehearse(name: str, folder: Path, start: Path | None, words: Sequence[str] = INGEST) -> Scene:
    db = fresh_database(folder, start)
    before, began = state(db), time.perf_counter()
    process = launch(db, words)
    moments = list(changes(db, process))
    if process.returncode:
        sys.exit(f"The {words[0]} {name} failed with nothing disturbing it.")
    return Scene(
        name, words, start, before, state(db), moments[-1] - began, moments[-1] - moments[0]
    )


def prepared(folder: Path, file: str, rig: str) -> Path:
    db = fresh_database(folder, None)
    launch(db, ["ingest", file, "--rig", rig]).wait()
    return db.rename(folder / f"{file}.duckdb")


def kill_once(folder: Path, scene: Scene, delay: float, while_writing: bool) -> str:
    db = fresh_database(folder, scene.start)
    process = launch(db, scene.words)
    if while_writing:
        next(changes(db, process), None)
    time.sleep(delay * (scene.writing_s if while_writing else scene.seconds))
    process.kill()
    process.wait()
    found = state(db)
    if found not in (scene.before, scene.after):
        return "TORN"
    if launch(db, scene.words).wait() != 0 or state(db) != scene.after:
        return "STUCK"
    return "whole" if found == scene.after else "absent"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--rows", type=int, default=400_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    chance, outcomes = random.Random(options.seed), Counter[str]()
    with TemporaryDirectory() as name:
        folder = Path(name)
        write_log(folder / "log.csv", options.rows, options.rows // SECONDS_TO_A_POINT)
        write_log(folder / "other.csv", 3000, 2)
        (folder / "rig.toml").write_text(RIG)
        (folder / "old.toml").write_text(RIG.replace("5 m2", "6 m2"))
        other = prepared(folder, "other.csv", "rig.toml")
        earlier = prepared(folder, "log.csv", "old.toml")
        scenes = [
            rehearse("into no database", folder, None),
            rehearse("beside another run", folder, other),
            rehearse("superseding a run", folder, earlier),
            rehearse("of another archive", folder, other, ["merge", earlier.name]),
        ]
        for number in range(options.kills):
            scene, while_writing = scenes[number % 4], (number + number // 4) % 4 != 0
            outcome = kill_once(folder, scene, chance.random(), while_writing)
            outcomes[outcome] += 1
            when = "while writing" if while_writing else "at any time"
            print(f"{number + 1:3}  {scene.name:20} {when:14} {outcome}", flush=True)
    sound = outcomes["whole"] + outcomes["absent"] == options.kills
    print(f"{dict(outcomes)}; whole or absent, and whole after a second try: ", end="")
    print("holds" if sound else "MISSED")
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
