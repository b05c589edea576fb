import gc
import math
import shlex
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import HxlabError, InputError
from .options import OptionalRigFile, Units, quantity_option
from .probe import load_rig_so_far
from .simulate import Faults, example_rig, require_speed

if TYPE_CHECKING:
    from ..acquisition.recording import LogPlan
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
    from ..acquisition.rig import load_rig
    from ..reports.live.status import has_terminal

    if rig is None and not simulate:
        raise InputError("Name the rig file with --rig, or try an example with --simulate.")
    if not simulate:
        _refuse({"--fault": faults}, "needs --simulate")
        _refuse({"--speed": speed is not None and not replay}, "needs --simulate or --replay")
    pace = require_speed(_DEFAULT_SPEED if speed is None else speed)
    load = load_rig if simulate or db else load_rig_so_far
    settings, screen = load(rig or example_rig()), has_terminal() and not plain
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
    _log(settings, plan, pace if simulate else None, faults, units, screen)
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


def _log(
    rig: "Rig", plan: "LogPlan", speed: float | None, faults: Faults, units: Units, screen: bool
) -> None:
    """Log the rig itself, or with a `speed`, a simulation of it."""
    from ..acquisition.clock import Clock
    from ..acquisition.recording import record
    from ..reports.live.status import attend, stop_on_signals, tally

    clock = Clock(speed or 1.0)
    with ExitStack() as stack:
        if speed:
            from ..acquisition.simulator import simulate

            simulation = stack.enter_context(simulate(rig, clock, troubles=faults or ()))
            print(f"The simulated coil has {simulation.coil.law}.")
            rig = simulation.rig
            if plan.duration == math.inf:
                plan = replace(plan, duration=simulation.coil.duration_s)
        # A full collection of all that has been imported would stop every thread for a while.
        gc.freeze()
        stack.callback(gc.unfreeze)
        with record(rig, plan, clock) as recording:
            # On the outer stack, so that a second Ctrl-C cannot cut the last write short.
            stack.enter_context(stop_on_signals(recording.stop))
            attend(recording, rig, units, screen=screen)
    print(f"{plan.journal}: {tally(recording)}.")


def _replay(path: Path, rig: "Rig", speed: float, units: Units, screen: bool) -> None:
    from ..pipeline.live_feeds import ReplayFeed
    from ..reports.live.watching import watch

    with suppress(KeyboardInterrupt):
        watch(ReplayFeed(path, rig, speed), path.name, units, screen=screen)


def _ingest(journal: Path, rig: "Rig", db: Path, by_hand: str) -> None:
    from .ingest import ingest_and_tell

    try:
        ingest_and_tell([journal], rig, db)
    except HxlabError as error:
        raise type(error)(f"{error}\nThe journal is safe. To ingest it later: {by_hand}") from None
