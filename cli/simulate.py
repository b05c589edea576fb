import time
from pathlib import Path
from threading import Event
from typing import Annotated

import typer

from .options import Force, OptionalRigFile

Faults = Annotated[
    list[str] | None,
    typer.Option(
        "--fault",
        metavar="KIND",
        help="Spoil one reply in 100: silence, late, torn, noise, open or unplug. May be repeated.",
    ),
]


def command(
    rig: OptionalRigFile = None,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="Where to write the rig file with the new ports.")
    ] = Path("simulated-rig.toml"),
    speed: Annotated[float, typer.Option(metavar="N", help="Run the coil N times as fast.")] = 1.0,
    faults: Faults = None,
    force: Force = False,
) -> None:
    """Serve a rig file's instruments on simulated ports."""
    from ..config.operating_system import command_line
    from ..reports.live.status import stop_on_signals
    from ..workflows.live import serve_simulation

    stop = Event()
    simulation = serve_simulation(rig, out, speed=speed, faults=faults or (), force=force)
    with stop_on_signals(stop), simulation as run:
        for name, instrument in run.facts["instruments"].items():
            print(f"{name}: {instrument['driver']} on {instrument['port']}")
        print(f"The coil has {run.facts['law']}.")
        print(f"It holds each set point for {run.facts['hold_s']:g} s. Ctrl-C stops.")
        logger = ["hxlab", "log", "--rig", str(out), "--interval", f"{max(1 / speed, 0.02):.2g}"]
        print(f"In another terminal: {command_line(logger)}", flush=True)
        while not stop.is_set():
            time.sleep(0.1)
