"""Logs that the window does not suit: too short to fill it, or too slow to average their noise."""

from collections.abc import Mapping, Sized

import numpy as np

from .rows import RowReader
from .rule import Rule
from .windows import Windows

_FEWEST_ROWS_OF_A_TEST = 10
_CHANCE_IN_SPREADS = 0.9  # three standard deviations
_FEW_ROWS, _ROWS_FOR_NOISE = 30, (12, 100)
# A mean within the band takes (2σ/band)² rows. The best window's spread is about 2σ, and a margin.
_ROWS_TO_A_BAND = 2.5


def short_test(chosen: Mapping[str, Windows], reader: RowReader, rule: Rule) -> float | None:
    """Return how long the log lasts, if it is one test that was logged for less than a window.

    It must hold as still as a window would have to, so a drift counts at its rate.
    """
    if not rule.judges_means or reader.stretches.total() != 1 or len(chosen) != 1:
        return None
    (window,) = chosen.values()
    rows = window.rows
    lasts_s = float(rows.time_s[-1] - rows.time_s[0])
    if not (window.lacks_s[0] and lasts_s and len(rows) >= _FEWEST_ROWS_OF_A_TEST):
        return None
    chance = window.spread * np.sqrt(12 / len(rows))
    allowed = np.maximum(window.band * lasts_s / rule.settings.window, chance * _CHANCE_IN_SPREADS)
    return lasts_s if window.within.all() and (np.abs(window.drift) <= allowed).all() else None


def longer_window(chosen: Mapping[str, Windows], interludes: Sized) -> float | None:
    """Return a window with enough rows to average noise, if most have few and some points fail."""
    missed = [w for w in chosen.values() if w.covered.all() and (w.spread > w.band).any()]
    all_found = not len(interludes) and all(window.steady[0] for window in missed)
    if all_found or 2 * len(missed) <= len(chosen):
        return None
    rows = np.median([len(window.rows) for window in missed])
    with np.errstate(all="ignore"):
        bands = np.median([np.fmax.reduce(window.spread[0] / window.band[0]) for window in missed])
    wanted = np.clip(np.ceil(_ROWS_TO_A_BAND * bands**2), *_ROWS_FOR_NOISE)
    if not rows < min(wanted, _FEW_ROWS) or any(window.lacks_s[0] for window in missed):
        return None
    return float(np.ceil(wanted * np.median(np.diff(missed[0].rows.time_s))))
