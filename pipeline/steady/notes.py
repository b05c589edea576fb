"""Why a window is not steady, in words."""

import numpy as np

from .rule import FEWEST_ROWS, Rule
from .windows import Windows


def describe(window: Windows, rule: Rule) -> str:
    """Return what is amiss with one window, which is nothing for most steady ones."""
    rows = window.rows
    if len(rows) == 1:
        return "The window has only one row."
    faults = [_fault(window, at, rule) for at in np.flatnonzero(~window.within[0]).tolist()]
    if window.lacks_s[0]:
        lasts, wanted = rows.time_s[-1] - rows.time_s[0], rule.settings.window
        few = len(rows) < FEWEST_ROWS
        size = f"{len(rows)} rows of {FEWEST_ROWS}" if few else f"{lasts:.0f} s of {wanted:g} s"
        faults.insert(0, f"The window has only {size}")
    for channel, covered in zip(rule.channels, window.covered[0], strict=True):
        silent = np.isnan(rows.sensors[channel.sensors]).all(axis=1)
        if covered and silent.any():
            names = ", ".join(np.array(rule.sensors[channel.sensors])[silent])
            faults.append(f"{channel.name} has no readings from {names}")
    return "; ".join(faults) + "." if faults else ""


def during(start_s: float, end_s: float) -> str:
    """Return a stretch of the log in words."""
    return f"from {start_s:.0f} s to {end_s:.0f} s"


def _fault(window: Windows, at: int, rule: Rule) -> str:
    channel = rule.channels[at]
    if not window.covered[0, at]:
        return f"{channel.name} has too few readings"
    if not window.plausible[0, at]:
        return f"{channel.name} reads outside its range"
    level, spread, drift = window.level[0, at], window.spread[0, at], window.drift[0, at]
    if channel.is_flow and abs(level) <= spread / 2:
        return f"{channel.name} is about zero"
    scale, unit = (100 / abs(level), "%") if channel.is_flow else (1.0, "K")
    band = window.band[0, at]
    misses = [
        f"{verb} {scale * size:.2f} {unit}"
        for verb, size in (("spreads over", spread), ("rises", drift), ("falls", -drift))
        if size > band
    ]
    return f"{channel.name} {' and '.join(misses)}, against a band of {scale * band:.3g} {unit}"
