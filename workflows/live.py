"""A test under way: logging it, and simulating its rig.

The logger imports this module, so it must not load pandas.
"""

import gc
import math
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from ..acquisition.clock import Clock
from ..acquisition.logger_link import RequestKind
from ..acquisition.recording import LogPlan, Recording, record
from ..acquisition.rig import Rig, load_rig
from ..acquisition.rig.unfinished import UnfinishedRig, parse_rig_so_far
from ..config.files import read_text
from ..config.operating_system import start_detached
from ..data import example_folder
from ..errors import InputError
from ..notes import Note
from .results import Done

Request = tuple[RequestKind, str]
"""What the operator asks to have written: `("mark", "")` or `("note", text)`."""

_TICK_S = 0.1
_FASTEST = 1e6


class Display(Protocol):
    """Where a run is shown. Scans are made on other threads, so it cannot delay one."""

    def announce(self, text: str) -> None:
        """Show what is known before the run starts."""

    def begin(self, recording: Recording, rig: Rig) -> None:
        """Start showing a run. Setting `recording.stop` ends it."""

    def refresh(self, recording: Recording) -> Iterable[Request]:
        """Show what is new, and return what the operator has asked for since the last call."""
        ...

    def end(self, recording: Recording) -> None:
        """Stop showing the run, however it has ended."""


def load_live_rig(path: Path | None, *, whole: bool) -> tuple[Rig, tuple[Note, ...]]:
    """Load a rig file, or with no path the example's.

    Unless it must be `whole`, it need only name its instruments, and a note says what it lacks.
    """
    path = path or example_folder("live") / "rig.toml"
    rig = load_rig(path) if whole else parse_rig_so_far(read_text(path), str(path))
    if isinstance(rig, UnfinishedRig) and rig.instruments:
        return rig, (Note("rig_unfinished", f"{rig.lack} Until then, readings cannot be reduced."),)
    return rig, ()


def require_speed(speed: float) -> float:
    """Return how many times as fast a simulation or a replay runs, if it can."""
    if not 0 < speed <= _FASTEST:
        raise InputError(f"--speed must be above 0 and at most {_FASTEST:.0f}. Try 20.")
    return speed


def log_test(
    rig: Rig,
    plan: LogPlan,
    display: Display,
    *,
    speed: float | None = None,
    faults: Sequence[str] = (),
) -> Done:
    """Log a rig until the plan or the display ends the run.

    With a `speed`, a simulation of the rig is logged, whose replies suffer the `faults`.
    """
    clock = Clock(1.0 if speed is None else require_speed(speed))
    as_written, folder = rig, _working_folder()
    with ExitStack() as stack:
        if speed:
            from ..acquisition.simulator import simulate

            simulation = stack.enter_context(simulate(rig, clock, troubles=faults))
            display.announce(f"The simulated coil has {simulation.coil.law}.")
            rig = simulation.rig
            if plan.duration == math.inf:
                plan = replace(plan, duration=simulation.coil.duration_s)
        # A full collection of all that has been imported would stop every thread for a while.
        gc.freeze()
        stack.callback(gc.unfreeze)
        recording = stack.enter_context(record(rig, plan, clock, as_written=as_written))
        display.begin(recording, rig)
        stack.callback(display.end, recording)
        while not recording.has_ended(within=_TICK_S):
            _return_to(folder)
            for request in display.refresh(recording):
                recording.obey(*request)
    _return_to(folder)
    journal = recording.journal
    counts = {"scans": journal.scans_synced, "skipped": recording.scanner.skipped}
    rescues = (Note("journal_rescued", text) for text in journal.rescues)
    logged = Note("logged", f"{journal.path}: {recording.tally()}.", "info")
    return Done({"journal": str(journal.path), **counts}, (*rescues, logged))


def _working_folder() -> Path:
    try:
        return Path.cwd()
    except OSError:
        raise InputError("The current folder has been deleted. Change to another.") from None


def _return_to(folder: Path) -> None:
    """Enter the working folder again, if it was deleted and has been made anew for the journal."""
    try:
        Path.cwd()
    except OSError:
        with suppress(OSError):
            os.chdir(folder)


def ingest_arguments(journal: Path, rig: str | Path, db: Path | None) -> list[str]:
    """Return the words after `hxlab` that store a journal."""
    return ["ingest", str(journal), "--rig", str(rig), *(["--db", str(db)] if db else [])]


def transcript_of(journal: Path) -> Path:
    """Return the file that takes what a logger has to say once its terminal is gone."""
    return _working_folder() / journal.parent / f"{journal.name}.out"


def ingest_detached(journal: Path, rig: Rig, db: Path) -> None:
    """Leave the storing of a journal to a process that outlives this one."""
    # -P keeps a user's own files, in the current folder, from being imported.
    command = [sys.executable, "-P", "-m", "hxlab.cli", *ingest_arguments(journal, rig.name, db)]
    start_detached(command, cwd=_working_folder(), output=transcript_of(journal))


@contextmanager
def serve_simulation(
    rig: Path | None,
    out: Path,
    *,
    speed: float = 1.0,
    faults: Sequence[str] = (),
    force: bool = False,
) -> Iterator[Done]:
    """Serve a rig file's instruments until the block ends; `out` is its copy with their ports."""
    from ..acquisition.simulator import simulate
    from ..acquisition.simulator.rig_copy import require_free_for_copy, write_copy

    require_free_for_copy(out, rig, force=force)
    settings, _ = load_live_rig(rig, whole=True)
    with simulate(settings, Clock(require_speed(speed)), troubles=faults) as simulation:
        write_copy(simulation.rig, out, speed, force=force)
        instruments, coil = simulation.rig.instruments.items(), simulation.coil
        ports = {name: {"driver": each.driver, "port": each.port} for name, each in instruments}
        yield Done({"instruments": ports, "law": str(coil.law), "hold_s": coil.hold_s / speed})
