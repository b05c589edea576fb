"""The rig file read backwards: what an instrument must show for a quantity to come out."""

from collections.abc import Callable

import numpy as np

from ...config.units import Kind, conversion
from ...thermal.arrays import FloatArray, floats
from ..rig import Rig

ROOM_C = 23.0

_SIZES = np.geomspace(1e-6, 1e7, 1000)
_CANDIDATES = np.concatenate([-_SIZES[::-1], [0.0], _SIZES])


def solve(function: Callable[[FloatArray], FloatArray], target: float) -> float:
    """Return where `function` reaches `target`, or NaN. Of several, the least positive one wins.

    A scan and not a bracketing solver, since sensor chains are NaN outside ranges of their own.
    """
    grid = _CANDIDATES
    for _ in range(4):
        with np.errstate(all="ignore"):
            miss = function(grid) - target
            crossings = np.flatnonzero(miss[:-1] * miss[1:] <= 0)
        if not crossings.size:
            return np.nan
        at = next((at for at in crossings if grid[at + 1] >= 0), crossings[-1])
        grid = np.linspace(grid[at], grid[at + 1], 101)
    return float(grid[50])


def fixed_columns(rig: Rig) -> dict[str, float]:
    """Return the columns that stand still: reference junctions, and manometers' second legs."""
    columns = {}
    for channel in rig.measured.values():
        for reference in channel.references:
            if reference.column and reference.unit:
                to_celsius = conversion(reference.unit, Kind.TEMPERATURE)
                columns[reference.column] = solve(to_celsius, ROOM_C)
        if channel.manometer and len(channel.columns) == 2:
            columns[channel.columns[1]] = 0.0
    return columns


def sensor_curve(rig: Rig, name: str, sensor: int = 0) -> Callable[[FloatArray], FloatArray]:
    """Return the function from the numbers in a sensor's column to its readings in SI."""
    signal, fixed = rig.signal(name), fixed_columns(rig)

    def curve(raw: FloatArray) -> FloatArray:
        columns = dict.fromkeys(signal.channel.columns, raw)
        columns |= {column: np.full(len(raw), value) for column, value in fixed.items()}
        return floats(signal.read(columns, len(raw))[sensor])

    return curve


def highest_reading(rig: Rig, name: str) -> float:
    """Return the most that a channel can read, by its range or by its transmitter's span."""
    with np.errstate(all="ignore"):
        spanned = float(np.nanmax(sensor_curve(rig, name)(_CANDIDATES)))
    return min(spanned, rig.signal(name).limits[1])
