"""How near the latest window is to steady, by the rule that the search of a log uses."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...acquisition.rig import Rig
from .notes import describe
from .rows import RowReader
from .rule import rule_of
from .search import readings_frame
from .spans import mean_of_present
from .spikes import CleanRows, despike
from .windows import last_start, measure

_CHANNEL_COLUMNS = ["channel", "mean", "spread", "drift", "band", "relative", "steady"]


@dataclass(frozen=True)
class WindowStatus:
    """The window that ends with the latest reading."""

    channels: pd.DataFrame
    """`channel`, `mean`, `spread`, `drift`, `band` and `steady`. Where `relative` is true, the
    spread, drift and band are shares of the flow; elsewhere they are in K."""

    seconds_to_full: float
    steady: bool
    note: str

    readings: pd.DataFrame
    """The window's rows, with NaN in place of spikes."""


def window_status(readings: pd.DataFrame, rig: Rig) -> WindowStatus:
    """Judge the last window of `readings`. Rows before it help to tell spikes from steps."""
    rule = replace(rule_of(rig), settings=rig.steady.model_copy(update={"ranges": ()}))
    unlabelled = readings.drop(columns="point", errors="ignore")
    blocks = [rows for rows, _ in despike(RowReader(rule).read([unlabelled]), rule)]
    if not blocks:
        nothing = [
            (c.name, np.nan, np.nan, np.nan, c.band, c.is_flow, False) for c in rule.channels
        ]
        channels = pd.DataFrame(nothing, columns=_CHANNEL_COLUMNS)
        return WindowStatus(
            channels, rule.settings.window, False, "No readings.", unlabelled.head(0)
        )

    rows = CleanRows.joined(blocks)
    rows = rows[last_start(rows, *rows.stretches()[-1], rule) :]
    window = measure(rows, np.array([0]), np.array([len(rows)]), rule)
    relative = np.array([channel.is_flow for channel in rule.channels])
    scale = np.where(relative, np.abs(window.level[0]), 1.0)
    scale[scale == 0] = np.nan
    columns = (
        [channel.name for channel in rule.channels],
        mean_of_present(rows.channels, axis=1),
        window.spread[0] / scale,
        window.drift[0] / scale,
        [channel.band for channel in rule.channels],
        relative,
        window.within[0],
    )
    return WindowStatus(
        pd.DataFrame(dict(zip(_CHANNEL_COLUMNS, columns, strict=True))),
        float(window.lacks_s[0]),
        bool(window.steady[0]),
        describe(window, rule),
        readings_frame(rows, rule),
    )
