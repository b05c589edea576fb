"""What the reduction of a file has to tell: its problems, its flagged points and its methods."""

from collections.abc import Iterator
from typing import Protocol

import pandas as pd

from ..notes import Note

_MOST_OF_A_KIND = 20


class Findings(Protocol):
    """The frames of a `Reduction` that its notes come from."""

    @property
    def points(self) -> pd.DataFrame: ...
    @property
    def problems(self) -> pd.DataFrame: ...
    @property
    def offsets(self) -> pd.DataFrame: ...


def reduction_notes(reduction: Findings, source: str) -> tuple[Note, ...]:
    """Say what was wrong in the file `source` and with which points, and how they were found."""
    flagged = reduction.points.loc[reduction.points["status"] != "ok"]
    shown = flagged.head(_MOST_OF_A_KIND)
    told = " ".join(shown["notes"])
    problems = [
        Note(code, f"{source}{'' if pd.isna(line) else f', line {line}'}: {message}")
        for line, code, message in reduction.problems.loc[:, ["line", "code", "message"]].to_numpy()
        if message not in told
    ]
    return (
        *problems[:_MOST_OF_A_KIND],
        *_left_out("more_problems", len(problems), "problems in the file"),
        *(_flagged_point(source, point) for point in shown.to_dict("records")),
        *_left_out("more_flagged_points", len(flagged), "flagged points"),
        *_zero_check(reduction.offsets),
        *_methods(reduction.points),
    )


def rejection_causes(points: pd.DataFrame, source: str) -> Iterator[Note]:
    """Tell each cause of rejection once, by its first point and the count of the others."""
    alike: dict[tuple[str, ...], list[dict]] = {}
    if not (is_rejected := points["status"] == "rejected").to_numpy().any():
        return
    for point in points.loc[is_rejected].to_dict("records"):
        alike.setdefault(tuple(point["flags"]), []).append(point)
    for first, *others in alike.values():
        more = f" So {'are' if others[1:] else 'is'} {len(others)} more." if others else ""
        yield Note("point_rejected", f"{_flagged_point(source, first)}{more}")


def _left_out(code: str, count: int, what: str) -> Iterator[Note]:
    if count > _MOST_OF_A_KIND:
        yield Note(code, f"… and {count - _MOST_OF_A_KIND} more {what}.")


def _flagged_point(source: str, point: dict) -> Note:
    first, last = point["first_line"], point["last_line"]
    lines = f"line {first}" if first == last else f"lines {first}–{last}"
    place = f"{source}, {lines}, point {point['point']}"
    if point["status"] == "rejected":
        return Note("point_rejected", f"{place} is rejected: {point['notes']}")
    return Note("point_flagged", f"{place}: {point['notes']}")


def _zero_check(offsets: pd.DataFrame) -> Iterator[Note]:
    if not offsets.empty:
        pairs = zip(offsets["sensor"], offsets["offset_k"], strict=True)
        found = ", ".join(f"{sensor} {offset:+.2f} K" for sensor, offset in pairs)
        done = "subtracted" if all(offsets["corrected"]) else "not subtracted (set correct = true)"
        yield Note("zero_check", f"Zero check, {done}: {found}.", "info")


def _methods(points: pd.DataFrame) -> Iterator[Note]:
    for channel in points["from_balance"].dropna().unique():
        text = f"{channel} comes from the heat balance, so there is no balance check."
        yield Note("no_balance_check", text, "info")
    usable = points.loc[points["status"] != "rejected", ["wet", "hot_in_c", "cold_in_c"]]
    if wet := int(usable["wet"].sum()):
        text = f"{wet} of {len(usable)} usable points are wet. A wet point has no k."
        yield Note("wet_points", text, "info")
    if len(usable) and usable[["hot_in_c", "cold_in_c"]].isna().to_numpy().all(axis=0).any():
        yield Note("duty_alone", "The rig file describes one stream, so there is no k.", "info")
    if missing := list(
        dict.fromkeys(name for names in points["missing_u"].tolist() for name in names)
    ):
        yield Note(
            "uncertainty_not_stated",
            f"No uncertainty is stated for {', '.join(missing)}, so the values that rest on "
            f"{'them' if len(missing) > 1 else 'it'} have no interval. Give u or tolerance in the "
            "rig file.",
            "info",
        )
