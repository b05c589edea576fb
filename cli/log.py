import math
import shlex
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import HxlabError, InputError
from ..notes import warn_caller
from .options import OptionalRigFile, Units, quantity_option
from .simulate import Faults

if TYPE_CHECKING:
    from ..acquisition.rig import Rig

_DEFAULT_JOURNAL = Path("journal.csv")
_DEFAULT_SPEED = 20.0
_SHORTEST_INTERVAL_S = 0.002  # the journal's times are in milliseconds


def command(
    rig: OptionalRigFile = None,
    journal: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The journal to start or go on with: journal.csv."),
    ] = None,
    interval: Annotated[str, typer.Option(metavar="S", help="Seconds between scans.")] = "1",
    duration: Annotated[
        str | None, typer.Option(metavar="S", help='Stop after so many seconds, or as in "2 h".')
    ] = None,
    db: Annotated[
        Path | None, typer.Option("--db", metavar="DB", help="Ingest the journal at the end.")
    ] = None,
    allow_missing: Annotated[
        bool, typer.Option("--allow-missing", help="Start even if an instrument does not answer.")
    ] = False,
    plain: Annotated[
        bool, typer.Option("--plain", help="Print status lines in place of the live view.")
    ] = False,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Log a simulated rig; with no --rig, an example.")
    ] = False,
    faults: Faults = None,
    replay: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Play a recorded log; nothing is written.")
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(metavar="N", help="Run a simulation or replay N times as fast: 20."),
    ] = None,
    units: Units = "si",
) -> None:
    """Log a test from serial instruments, with a live view.

    To try it with no hardware: hxlab log --simulate
    """
    from ..acquisition.recording import LogPlan
    from ..reports.live.display import TerminalDisplay
    from ..reports.live.status import has_terminal
    from ..workflows.live import load_live_rig, log_test, require_speed

    if rig is None and not simulate:
        raise InputError("Name the rig file with --rig, or try an example with --simulate.")
    if not simulate:
        _refuse({"--fault": faults}, "needs --simulate")
        _refuse({"--speed": speed is not None and not replay}, "needs --simulate or --replay")
    pace = require_speed(_DEFAULT_SPEED if speed is None else speed)
    settings, notes = load_live_rig(rig, whole=simulate or db is not None)
    warn_caller(notes)  # `tell` would load pandas
    screen = has_terminal() and not plain
    if replay:
        writing = {"--journal": journal, "--duration": duration, "--db": db, "--simulate": simulate}
        _refuse(writing, "does not go with --replay")
        _replay(replay, settings, pace, units, screen)
        return
    usual = f"simulated-{datetime.now():%Y%m%d-%H%M%S}.csv" if simulate else _DEFAULT_JOURNAL
    plan = LogPlan(
        journal or Path(usual),
        _seconds("--interval", interval),
        math.inf if duration is None else _seconds("--duration", duration),
        allow_missing=allow_missing,
    )
    with TerminalDisplay(units, screen=screen) as display:
        simulated = pace if simulate else None
        logged = log_test(settings, plan, display, speed=simulated, faults=faults or ())
    print(*logged.notes)
    ingest = shlex.join(["hxlab", "ingest", str(plan.journal), "--rig", str(rig or "rig.toml")])
    if db:
        _ingest(plan.journal, settings, db, f"{ingest} --db {shlex.quote(str(db))}")
    elif settings.is_finished:
        print(f"Next: {'' if rig else 'hxlab example live && '}{ingest}")
    else:
        print(f"Next, once {rig} describes the whole test: {ingest}")


def _refuse(options: dict[str, object], reason: str) -> None:
    for flag in (flag for flag, given in options.items() if given):
        raise InputError(f"{flag} {reason}. Leave it out.")


def _seconds(flag: str, text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = quantity_option(flag, text, "DURATION")
    if not _SHORTEST_INTERVAL_S <= seconds < math.inf:
        raise InputError(f"{flag} must be {_SHORTEST_INTERVAL_S} s or more, and {text} was given.")
    return seconds


def _replay(path: Path, rig: "Rig", speed: float, units: Units, screen: bool) -> None:
    from ..pipeline.live_feeds import ReplayFeed
    from ..reports.live.watching import watch

    with suppress(KeyboardInterrupt):
        watch(ReplayFeed(path, rig, speed), path.name, units, screen=screen)


def _ingest(journal: Path, rig: "Rig", db: Path, by_hand: str) -> None:
    from ..reports.terminal.archive import print_ingestion, tell_each_file
    from ..workflows.ingesting import ingest_files

    try:
        print_ingestion(ingest_files(db, [journal], rig, track=tell_each_file), "table")
    except HxlabError as error:
        raise type(error)(f"{error}\nThe journal is safe. To ingest it later: {by_hand}") from None
