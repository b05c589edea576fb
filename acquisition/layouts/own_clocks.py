"""Layouts in which each reading has its own time, and the rows have yet to be found."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ...errors import InputError
from ..tables.problems import Problem
from ..tables.reader import Table
from ..tables.settings import TableSettings
from .alignment import aligned, are_changes_only
from .tracks import Track, put_in_order, track_folder
from .wide_table import Named, WideTable

_CHANGE_NAME = re.compile(r"last.changed", re.IGNORECASE)


class AlignedTable(WideTable, ABC):
    """A row's `line` is that of the reading which gave it its time."""

    def __init__(self, written: Table, settings: TableSettings, clock: str) -> None:
        super().__init__(written)
        self._settings = settings
        self._problems: list[Problem] = []
        self.is_time_series, self.time_column = True, clock

    @property
    def problems(self) -> list[Problem]:
        return sorted(dict.fromkeys(self._problems), key=lambda problem: problem.line)

    @abstractmethod
    def _tracks(
        self, folder: Path, numbers: Named, texts: Named, time: str, lost: float
    ) -> list[Track]:
        """Read the file into a track for each clock, and gather its problems."""

    def blocks(
        self, numbers: Named, texts: Named, time: str | None, *, lost: float = math.nan
    ) -> Iterator[pd.DataFrame]:
        if time is None:
            raise InputError(
                f"{self.name} gives each reading its own time, so its rows are not points. Add "
                f'time = {{ from = "{self.time_column}" }} to [channels].'
            )
        self._problems = []
        with track_folder(self.name) as folder:
            tracks = self._tracks(folder, numbers, texts, time, lost)
            message = "this reading has no time, and all such readings are left out."
            untimed = (line for track in tracks for line in track.untimed)
            self._problems += [Problem(line, None, "bad_row", message) for line in untimed]
            put_in_order(tracks, self.name)
            if not any(map(len, tracks)):
                raise InputError(
                    f'{self.name}: no reading has a time in "{time}" that can be read. Export the '
                    "times as in 2025-02-18 10:00:00."
                )
            stated = self._settings.blank
            said_so = bool(_CHANGE_NAME.fullmatch(self.find(time).stem))
            changes = stated == "unchanged" if stated else are_changes_only(tracks, said_so=said_so)
            self.is_change_of_value = changes
            yield from aligned(tracks, from_start=not self.is_numeric(time), changes_only=changes)
