import shlex
import time
from pathlib import Path
from threading import Event
from typing import Annotated

import typer

from ..errors import InputError
from .options import OptionalRigFile

_FASTEST = 1e6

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
) -> None:
    """Serve a rig file's instruments on simulated ports."""
    from ..acquisition.clock import Clock
    from ..acquisition.rig import load_rig
    from ..acquisition.simulator import simulate
    from ..acquisition.simulator.rig_copy import write_copy
    from ..reports.live.status import stop_on_signals

    settings, stop = load_rig(rig or example_rig()), Event()
    with (
        stop_on_signals(stop),
        simulate(settings, Clock(require_speed(speed)), troubles=faults or ()) as simulation,
    ):
        write_copy(simulation.rig, out, speed)
        for name, instrument in simulation.rig.instruments.items():
            print(f"{name}: {instrument.driver} on {instrument.port}")
        print(f"The coil has {simulation.coil.law}.")
        print(f"It holds each set point for {simulation.coil.hold_s / speed:g} s. Ctrl-C stops.")
        logger = ["hxlab", "log", "--rig", str(out), "--interval", f"{max(1 / speed, 0.02):.2g}"]
        print(f"In another terminal: {shlex.join(logger)}", flush=True)
        while not stop.is_set():
            time.sleep(0.1)


def example_rig() -> Path:
    from ..data import example_folder

    return example_folder("live") / "rig.toml"


def require_speed(speed: float) -> float:
    if not 0 < speed <= _FASTEST:
        raise InputError(f"--speed must be above 0 and at most {_FASTEST:.0f}. Try 20.")
    return speed
