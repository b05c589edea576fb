"""From a table's frames to the rows that a rig file means: timed, in order, filled and chosen."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np
import pandas as pd

from ..errors import InputError
from .layouts.time_order import in_time_order
from .layouts.unchanged import held, shows_only_changes, with_rows_in_pauses
from .layouts.wide_table import Named, WideTable
from .rig import Rig
from .tables.frame_table import FrameTable
from .tables.frames import has_label
from .tables.problems import ProblemLog
from .tables.settings import how_to_set

_LONGEST_HOLD_S = 3600.0
_ROWS_IN_A_WINDOW = 10
_MOST_LABELS_LISTED = 8

Frames = Iterable[pd.DataFrame]


@dataclass
class RowStages:
    """One pass through a table. `seconds` are in one unit of the `time` column; None for dates."""

    table: WideTable | FrameTable
    rig: Rig
    numbers: Named
    texts: Named
    time: str | None
    seconds: float | None
    is_time_series: bool
    log: ProblemLog

    def frames(self) -> Iterator[pd.DataFrame]:
        """Yield frames as `Table.blocks` does, with `time_s` in seconds."""
        picks = {f"pick {name}": name for name in self.rig.file_settings.rows}
        # Until the blanks are filled, infinity keeps a bad reading apart from an unchanged one.
        frames: Frames = self.table.blocks(
            self.numbers, {**self.texts, **picks}, self.time, lost=np.inf
        )
        if self.is_time_series:
            frames = self._timed(frames)
        elif self.time:
            frames = self._naming_steps_back(frames)
        frames = self._filled(frames, [*self.numbers, *self.texts, *picks])
        for frame in self._picked(frames, picks) if picks else frames:
            lost = [key for key in self.numbers if np.isinf(frame[key].to_numpy()).any()]
            yield frame.replace(dict.fromkeys(lost, np.inf), np.nan) if lost else frame

    def _timed(self, frames: Frames) -> Frames:
        if self.time is None and (step := self.rig.file.step):
            return _counted(frames, step)
        if self.seconds not in (None, 1):
            frames = (frame.assign(time_s=frame["time_s"] * self.seconds) for frame in frames)
        if self.table.format == "journal":
            return frames
        return in_time_order(frames, self.table.name, self.log, from_start=self.seconds is None)

    def _naming_steps_back(self, frames: Frames) -> Frames:
        """A table may be sorted either way, but one that turns round may be misdated."""
        parts = list(frames)
        dated = pd.concat(parts).dropna(subset="time_s")
        steps = np.diff(dated["time_s"])
        if "time" in dated and (steps > 0).any() and (steps < 0).any():
            at = int(np.argmax(steps < 0))
            before, after = dated["time"].iloc[at : at + 2]
            message = (
                f"the dates run backwards here, from {before:%Y-%m-%d %H:%M} to "
                f"{after:%Y-%m-%d %H:%M}. Unless the table is sorted by something else, check "
                "the date and whether day and month have changed places."
            )
            self.log.add(int(dated["line"].iat[at + 1]), "dates_back", message)
        return parts

    def _filled(self, frames: Frames, labelled: list[str]) -> Frames:
        frames = iter(frames)
        if (first := next(frames, None)) is None:
            return ()
        frames, stated = chain([first], frames), self.rig.file.blank
        readings = first.loc[:, list(self.numbers)].to_numpy(float)
        if not (stated == "unchanged" if stated else self._shows_only_changes(readings)):
            return frames
        if not stated:
            message = (
                "readings seem to be written only when they change, so each is taken to stand "
                f"until the next. If they are not, {how_to_set('blank', 'missing')}."
            )
            self.log.add(int(first["line"].iat[0]), "assumed", message)
        frames = held(frames, labelled if stated else list(self.numbers))
        # A row with a time and nothing else shows that the logger keeps a schedule of its own.
        if not self.is_time_series or np.isnan(readings).all(axis=1).any():
            return frames
        steady = self.rig.steady
        finest, longest = steady.window / _ROWS_IN_A_WINDOW, steady.max_gap or _LONGEST_HOLD_S
        return with_rows_in_pauses(frames, finest, longest, self.rig.file.step)

    def _shows_only_changes(self, readings: np.ndarray) -> bool:
        if self.table.is_change_of_value is not None:
            return self.table.is_change_of_value
        is_export = self.is_time_series and self.table.format != "journal" and readings.size > 0
        return is_export and not self.rig.file_settings.rows and shows_only_changes(readings)

    def _picked(self, frames: Frames, picks: Named) -> Frames:
        wanted, count = self.rig.file_settings.rows, 0
        seen: dict[str, dict[str, None]] = {name: {} for name in picks.values()}
        for frame in frames:
            kept = np.ones(len(frame), dtype=bool)
            for key, name in picks.items():
                empty = frame["line"].to_numpy()[kept & frame[key].isna()]
                message = (
                    f'"{name}" is empty, so the row is left out. If that means "as above", '
                    f"{how_to_set('blank', 'unchanged')}."
                )
                self.log.add_each(empty, "bad_row", repeat(message))
                kept &= has_label(frame[key], wanted[name])
                seen[name] |= dict.fromkeys(frame[key].dropna().unique()[:_MOST_LABELS_LISTED])
            count += int(kept.sum())
            if kept.any():
                yield frame.loc[kept].reset_index(drop=True)
        if not count:
            listed = (
                f'"{name}" holds {", ".join([*found][:_MOST_LABELS_LISTED])}'
                for name, found in seen.items()
            )
            raise InputError(
                f"{self.table.name} has no row with the labels that {self.rig.name} asks for: "
                f"{'; '.join(listed)}. Correct rows under [file]."
            )


def _counted(frames: Frames, step: float) -> Frames:
    count = 0
    for frame in frames:
        yield frame.assign(time_s=step * np.arange(count, count + len(frame)))
        count += len(frame)
