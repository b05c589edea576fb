"""The search of a whole log for its steady points."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pandas as pd

from ...acquisition.rig import Rig
from ...acquisition.tables.settings import how_to_set
from ..reduction_frames import PROBLEM_COLUMNS
from .by_hand import ChosenWindows
from .conditions import ConditionTracker, Run
from .notes import describe, during
from .plateaus import Merger, PlateauTracker
from .rows import UNLABELLED, RowReader, Rows
from .rule import Rule, rule_of, usual_flows
from .spikes import CleanRows, despike
from .trace import Trace
from .window_length import longer_window, short_test
from .windows import Windows, slide

_WINDOW_TYPES = {
    "point": "str",
    "start_s": float,
    "end_s": float,
    "steady": bool,
    "spikes": int,
    "note": "str",
}
_MOST_PROBLEMS = 20

_Problem = tuple[int | None, str, str]


@dataclass(frozen=True)
class SteadySearch:
    """What a time series yields."""

    readings: pd.DataFrame
    """The rows of the chosen windows, with `point` set and NaN in place of spikes."""

    windows: pd.DataFrame
    """One row for each point: `point`, `start_s`, `end_s`, `steady`, `spikes` and `note`."""

    trace: pd.DataFrame
    """The judged channels thinned for plotting: `time_s`, `channel`, `value` and `spike`."""

    problems: pd.DataFrame
    """Faults of the clock, and parts of the log that gave no point: `line`, `code`, `message`."""

    is_short: bool = False
    """Whether the whole log is shorter than a window, and holds still for as long as it lasts."""

    advice: tuple[str, ...] = ()
    """Lines for `[steady]` that suit the log better than the settings in use."""


def find_steady(
    blocks: Iterable[pd.DataFrame], rig: Rig, *, judges_means: bool = True
) -> SteadySearch:
    """Return the steadiest window of each operating condition in blocks of readings.

    The rig's time ranges, or else a `point` column, say what the conditions are if they are there.
    Its `[windows]` then move or add single points.
    """
    rule = rule_of(rig, judges_means=judges_means)
    plateaus, mergers = PlateauTracker(rule), []
    reader, trace, conditions = RowReader(rule), Trace(rule), ConditionTracker(rule)
    by_hand = ChosenWindows(rig, rule)
    clean = by_hand.watch(trace.watch(despike(reader.read(blocks), rule)))
    if rig.steady.ranges:
        clean = filter(len, (rows[rows.label != UNLABELLED] for rows in clean))
    for windows, shares in slide(clean, rule):
        conditions.follow(windows, shares)
        plateaus.follow(windows)
    conditions.finish()

    working, resting = _split_off_rest(conditions, rule)
    if rig.steady.ranges:
        chosen = _labelled(conditions, reader.labels)
        remarks = _range_problems(chosen, reader, rule)
    elif reader.labels:
        chosen = _labelled(conditions, reader.labels)
        remarks = _label_problems(conditions, working, reader.labels)
    else:
        chosen = _numbered(conditions, working)
        at_work = set(map(id, working))
        mergers = [each for each in plateaus.mergers(conditions.found) if id(each.run) in at_work]
        remarks = chain(
            _merger_problems(mergers), _search_problems(conditions, resting, bool(chosen), rule)
        )
    problems = [*_clock_problems(reader), *_sparse_problems(chosen, rig), *_first_few(remarks)]
    lasts_s, longer = short_test(chosen, reader, rule), longer_window(chosen, conditions.interludes)
    window = 0.8 * lasts_s if lasts_s else longer
    if longer and not rig.steady.ranges:
        message = f'to average out noise, try more rows: window = "{longer:g} s" in [steady].'
        problems.append((None, "few_rows", message))
    problems += by_hand.conditions_lost(chosen)
    chosen = by_hand.among(chosen)
    finest = sorted(mergers, key=lambda merger: -merger.value)
    advice = {merger.key: merger.setting for merger in finest}
    return SteadySearch(
        _readings(chosen, rule),
        _windows(chosen, rule),
        trace.frame(),
        pd.DataFrame(problems, columns=PROBLEM_COLUMNS).astype({"line": "Int64"}),
        is_short=lasts_s is not None,
        advice=(*advice.values(), *([f'window = "{window:.6g} s"'] if window else ())),
    )


def _split_off_rest(conditions: ConditionTracker, rule: Rule) -> tuple[list[Run], list[Run]]:
    """Return the conditions with both flows running, and those with only a meter's offset."""
    runs = [run for run in conditions.found if not conditions.is_idle(run)]
    if not runs:
        return [], []
    flows = np.array([run.level for run in runs])[:, rule.flows]
    at_rest = (flows < rule.idle_flow * usual_flows(flows)).any(axis=1)
    working, resting = np.flatnonzero(~at_rest), np.flatnonzero(at_rest)
    return [runs[at] for at in working], [runs[at] for at in resting]


def _labelled(conditions: ConditionTracker, labels: list[str]) -> dict[str, Windows]:
    best = conditions.best_of_label
    return {name: best[code].windows for code, name in enumerate(labels) if code in best}


def _numbered(conditions: ConditionTracker, working: list[Run]) -> dict[str, Windows]:
    runs = working or [r for r in conditions.best_of_label.values() if not conditions.is_idle(r)]
    return {str(number): run.windows for number, run in enumerate(runs, 1)}


def _windows(chosen: Mapping[str, Windows], rule: Rule) -> pd.DataFrame:
    rows = [
        (point, *w.rows.time_s[[0, -1]], w.steady[0], w.rows.spikes.sum(), describe(w, rule))
        for point, w in chosen.items()
    ]
    return pd.DataFrame(rows, columns=list(_WINDOW_TYPES)).astype(_WINDOW_TYPES)


def _readings(chosen: Mapping[str, Windows], rule: Rule) -> pd.DataFrame:
    if not chosen:
        types = {"line": int, "time_s": float, **dict.fromkeys(rule.sensors, float), "point": "str"}
        return pd.DataFrame(columns=list(types)).astype(types)
    parts = [window.rows for window in chosen.values()]
    points = pd.array(list(chosen), dtype="str").repeat([len(part) for part in parts])
    return readings_frame(CleanRows.joined(parts), rule).assign(point=points)


def readings_frame(rows: Rows, rule: Rule) -> pd.DataFrame:
    """Return rows as a frame of readings."""
    dates = {} if np.isnat(rows.time).all() else {"time": rows.time}
    sensors = dict(zip(rule.sensors, rows.sensors, strict=True))
    return pd.DataFrame({"line": rows.line, "time_s": rows.time_s, **dates, **sensors}, copy=False)


def _clock_problems(reader: RowReader) -> Iterator[_Problem]:
    if count := reader.untimed:
        more = f", nor have {count - 1} later ones" if count > 1 else ""
        yield reader.first_untimed, "no_time", f"this row has no time{more}. No window holds it."
    if count := reader.clock_faults:
        more = f", and {count - 1} more times later" if count > 1 else ""
        advice = "No window spans such a step. If the rows are out of order, sort them by time."
        yield reader.first_clock_fault, "clock_back", f"the time steps back here{more}. {advice}"


def _sparse_problems(chosen: Mapping[str, Windows], rig: Rig) -> Iterator[_Problem]:
    if rig.file.blank is None and chosen and not any(w.covered.all() for w in chosen.values()):
        message = (
            "a channel has too few readings for any point. If the logger writes a reading only "
            f"when it changes, {how_to_set('blank', 'unchanged')}."
        )
        yield None, "sparse_channel", message


def _merger_problems(mergers: list[Merger]) -> Iterator[_Problem]:
    for merger in mergers:
        message = (
            f"{during(merger.run.start_s, merger.run.end_s)} the rig is steady at {merger.count} "
            f"levels in turn, which give only one point. To get a point for each, set "
            f"{merger.setting} in [steady]."
        )
        yield merger.run.first_line, "merged_plateaus", message


def _search_problems(
    conditions: ConditionTracker, resting: list[Run], any_point: bool, rule: Rule
) -> Iterator[_Problem]:
    if conditions.best_of_label and not any_point:
        advice = "Check the flow channels and their signs."
        yield None, "at_rest", f"a flow is zero or negative all through the log. {advice}"
    for run in resting:
        message = (
            f"{during(run.start_s, run.end_s)} a flow is under {rule.idle_flow * 100:g} % of its "
            "usual value, which counts as rest. To make it a point, give ranges in [steady]."
        )
        yield run.first_line, "at_rest", message
    for span in conditions.interludes:
        message = (
            f"{during(span.start_s, span.end_s)} the flows do not hold for a window of "
            f"{rule.settings.window:g} s. If a set point is missing, shorten window in [steady]."
        )
        yield span.first_line, "not_held", message


def _label_problems(
    conditions: ConditionTracker, working: list[Run], labels: list[str]
) -> Iterator[_Problem]:
    best = conditions.best_of_label
    for run in working:
        when = during(run.start_s, run.end_s)
        if run.steady and run.label == UNLABELLED:
            message = f"the rig is steady {when}, but those rows name no point and were not used."
            yield run.first_line, "unused_condition", message
        elif run.steady and not conditions.alike(run, best[run.label]):
            message = (
                f'point "{labels[run.label]}" holds another steady condition {when}, which was '
                "not used. Give each condition its own name, or give ranges in [steady]."
            )
            yield run.first_line, "unused_condition", message


def _range_problems(
    chosen: Mapping[str, Windows], reader: RowReader, rule: Rule
) -> Iterator[_Problem]:
    for code, (name, span) in enumerate(zip(reader.labels, rule.settings.ranges, strict=True)):
        if name not in chosen:
            advice = "Check its times" + (", and that the log has dates." if span.is_dated else ".")
            yield None, "empty_range", f'range "{name}" of [steady] holds no row. {advice}'
        elif reader.stretches[code] > 1:
            rows = chosen[name].rows
            message = (
                f'range "{name}" of [steady] has a gap in time. Its longest part, '
                f"{during(*rows.time_s[[0, -1]])}, was used. To join the parts, set max_gap."
            )
            yield int(rows.line[0]), "split_range", message


def _first_few(problems: Iterator[_Problem]) -> list[_Problem]:
    first, rest = list(islice(problems, _MOST_PROBLEMS)), list(problems)
    if rest:
        first.append((*rest[0][:2], f"{len(rest)} more parts of the log from here gave no point."))
    return first
