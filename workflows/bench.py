"""Tests that are logged by a process of their own: starting one, and finding it again."""

import sys
import threading
import time
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from ..acquisition.journal import version_of
from ..acquisition.logger_link import is_being_logged
from ..config.operating_system import start_detached
from ..errors import InputError
from ..notes import Note
from .live import transcript_of
from .results import Done

_START_S = 90.0
_LAST_BYTES = 2000


@dataclass(frozen=True)
class FoundJournal:
    """A journal on disk, and whether a logger is writing it now."""

    path: Path
    is_running: bool
    written_at: datetime


def journals_among(files: list[Path]) -> list[FoundJournal]:
    """Return the journals among some files: those being logged first, then the latest."""
    found = []
    for path in files:
        try:
            with path.open("rb") as file:
                first_line = file.readline(80).decode(errors="replace")
            if version_of(first_line) is not None:
                written_at = datetime.fromtimestamp(path.stat().st_mtime)
                found.append(FoundJournal(path, is_being_logged(path), written_at))
        except OSError:
            continue
    return sorted(found, key=lambda each: (each.is_running, each.written_at), reverse=True)


def new_journal_name(*, simulated: bool) -> str:
    return f"{'simulated' if simulated else 'test'}-{datetime.now():%Y%m%d-%H%M%S}.csv"


def start_test(
    journal: Path,
    rig: Path | None,
    *,
    interval: str = "1",
    speed: str | None = None,
    allow_missing: bool = False,
) -> Done:
    """Start `hxlab log` so that it outlives its caller, and wait until it is scanning.

    With a `speed` the rig is simulated, and with no `rig` that is the example's. What the command
    refuses is raised in its own words.
    """
    if is_being_logged(journal):
        raise InputError(f"{journal} is being logged already. Follow it, or name another journal.")
    options = {"journal": journal, "rig": rig, "interval": interval, "speed": speed}
    switches = {"quiet": True, "simulate": speed is not None, "allow-missing": allow_missing}
    # -P keeps a user's own files, in the current folder, from being imported.
    command = [sys.executable, "-P", "-m", "hxlab.cli", "log"]
    command += [f"--{name}={value}" for name, value in options.items() if value is not None]
    command += [f"--{name}" for name, is_on in switches.items() if is_on]
    transcript = transcript_of(journal)
    try:
        journal.parent.mkdir(parents=True, exist_ok=True)
        said_before = transcript.stat().st_size if transcript.exists() else 0
        logger = start_detached(command, cwd=Path.cwd(), output=transcript)
    except OSError as error:
        raise InputError(f"{journal} cannot be logged: {error.strerror}. Choose another.") from None
    # Someone must wait for a child, or it lingers once it has ended.
    threading.Thread(target=logger.wait, name="logger", daemon=True).start()
    deadline = time.monotonic() + _START_S
    while not (is_being_logged(journal) and journal.stat().st_size):
        if logger.poll() == 0:
            break
        if logger.returncode is not None or time.monotonic() > deadline:
            logger.terminate()
            said = last_words(journal, said_before)
            raise InputError(said or "The logger did not start. Try `hxlab log` in a terminal.")
        time.sleep(0.05)
    return Done({"journal": str(journal)}, (Note("logging", f"Logging to {journal}.", "info"),))


def last_words(journal: Path, after: int = 0) -> str:
    """Return the end of what a logger that was started here has printed, `after` so many bytes."""
    try:
        said = transcript_of(journal).read_bytes()[after:]
    except OSError:
        return ""
    return said[-_LAST_BYTES:].decode(errors="replace").strip()
