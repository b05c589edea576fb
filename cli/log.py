import math
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..config.operating_system import command_line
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
    quiet: Annotated[
        bool, typer.Option("--quiet", help="Print only events: no live view and no status lines.")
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
    from ..reports.live.ending import outliving_the_terminal
    from ..reports.live.status import has_terminal, print_line
    from ..workflows import live

    if rig is None and not simulate:
        raise InputError("Name the rig file with --rig, or try an example with --simulate.")
    if not simulate:
        _refuse({"--fault": faults}, "needs --simulate")
        _refuse({"--speed": speed is not None and not replay}, "needs --simulate or --replay")
    pace = live.require_speed(_DEFAULT_SPEED if speed is None else speed)
    settings, notes = live.load_live_rig(rig, whole=simulate or db is not None)
    warn_caller(notes)  # `tell` would load pandas
    screen = has_terminal() and not (plain or quiet)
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
    hand_over = partial(live.ingest_detached, rig=settings, db=db) if db else None
    with (
        outliving_the_terminal(live.transcript_of(plan.journal)),
        TerminalDisplay(units, screen=screen, quiet=quiet, hand_over=hand_over) as display,
    ):
        simulated = pace if simulate else None
        logged = live.log_test(settings, plan, display, speed=simulated, faults=faults or ())
        *rescues, tally = logged.notes
        for rescue in rescues:
            print_line(f"warning: {rescue}")
        print(tally)
        written = Path(logged.facts["journal"])
        named = settings.name if rig or db else "rig.toml"
        ingest = command_line(["hxlab", *live.ingest_arguments(written, named, db)])
        if db:
            _ingest(written, settings, db, ingest)
        elif not rig:
            print(f"Next: hxlab example live\nThen: {ingest}")
        elif settings.is_finished:
            print(f"Next: {ingest}")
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
    from ..reports.live.ending import hard_to_interrupt

    later = f"The journal is safe. To ingest it later: {by_hand}"
    with hard_to_interrupt(f"Storing {journal} in {db}.", f"Storing was given up. {later}"):
        from ..reports.terminal.archive import print_ingestion, tell_each_file
        from ..workflows.ingesting import ingest_files

        try:
            print_ingestion(ingest_files(db, [journal], rig, track=tell_each_file), "table")
        except HxlabError as error:
            raise type(error)(f"{error}\n{later}") from None
