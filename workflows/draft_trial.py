"""A drafted rig file, tried on the readings that it was drafted from."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..acquisition.drafting.draft import Draft
from ..acquisition.readings import Readings, open_readings, rigs_in
from ..acquisition.rig import parse_rig
from ..errors import HxlabError
from ..notes import Note
from ..pipeline.findings import rejection_causes
from ..pipeline.measurements import Measurements, measure
from ..pipeline.readings_to_points import analyse_measured

_MOST_BYTES = 200e6
_MOST_CAUSES = 3


def tried(draft: Draft, file: Path, name: str) -> tuple[Draft, str | None]:
    """Return the draft with the `[steady]` settings that the log calls for, and what it gives."""
    if len(draft.missing) > len(draft.unitless):
        return draft, None
    if file.stat().st_size > _MOST_BYTES:
        return draft, "not tried on so large a file; hxlab reduce does that"
    try:
        draft, logs = _with_best_settings(draft, file, name)
        if draft.missing:
            return draft, None
        measured = logs or map(measure, _sources(draft, file, name))
        points = pd.concat(analyse_measured(each).points(name) for each in measured)
    except HxlabError as error:
        return replace(draft, assumed=(*draft.assumed, Note("draft_fails", str(error)))), "no point"
    causes = list(rejection_causes(points, str(file)))[:_MOST_CAUSES]
    return replace(draft, assumed=(*draft.assumed, *causes)), sum_up(points)


def _with_best_settings(draft: Draft, file: Path, name: str) -> tuple[Draft, list[Measurements]]:
    """Take the search's advice on `[steady]`, if that gives more steady points or fewer misses.

    What the search measured comes back too, so that a log is not read again. A table has none.
    """

    def searched(draft: Draft) -> list[Measurements]:
        return [measure(log) for log in _sources(draft, file, name) if log.is_time_series]

    logs = searched(draft)
    advice = {line.split()[0]: line for log in logs for line in log.advice}
    if not advice:
        return draft, logs
    logs_then = searched(advised := draft.with_steady(list(advice.values())))
    (found, missed), (found_then, missed_then) = (
        _found_and_missed(logs),
        _found_and_missed(logs_then),
    )
    is_better = found_then > found or (found_then and missed_then < missed)
    return (advised, logs_then) if is_better else (draft, logs)


def _found_and_missed(logs: list[Measurements]) -> tuple[int, int]:
    steady = [bool(each) for log in logs for each in log.windows["steady"]]
    not_held = sum(list(log.problems["code"]).count("not_held") for log in logs)
    return sum(steady), steady.count(False) + not_held


def _sources(draft: Draft, file: Path, name: str) -> Iterator[Readings]:
    # What is steady does not depend on a flow's unit, so any will do to find the settings.
    stand_ins = dict.fromkeys(draft.unitless, "kg/s")
    for rig in rigs_in(file, parse_rig(draft.text, name)):
        yield open_readings(file, rig.with_units(stand_ins))


def sum_up(points: pd.DataFrame) -> str:
    """Sum points up, as in "12 points, balance within 2 %"."""
    counts = Counter(points["status"])
    usable, exchangers = counts["ok"] + counts["warning"], len(set(points["exchanger"]))
    parts = [
        f"{usable} point{'s' * (usable != 1)}{f' of {exchangers} exchangers' * (exchangers > 1)}"
    ]
    if usable:
        worst = points.loc[:, "balance_pct"].abs().max()
        parts.append(
            "no balance check"
            if np.isnan(worst)
            else f"balance within {max(np.ceil(worst), 1):.0f} %"
        )
    told = {"with warnings": counts["warning"], "more rejected": counts["rejected"]}
    return ", ".join([*parts, *(f"{count} {what}" for what, count in told.items() if count)])
