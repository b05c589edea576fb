"""LabVIEW's binary TDMS files: groups of channels, each of which may carry its own timing."""

import logging
import struct
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
from nptdms import TdmsFile
from nptdms.log import log_manager

from ...errors import HxlabError, InputError, suggest
from .columns import make_column
from .data_file import DataFile
from .problems import Problem, first_of_several
from .typed_columns import TypedColumns

# LabVIEW writes its epoch, 1904, for a waveform that has no date.
_FIRST_REAL_DATE = np.datetime64("1971")

# What the library would print is told as a problem of the file.
log_manager.set_level(logging.ERROR)


@dataclass(frozen=True)
class _Timing:
    """The clock of a waveform: a start, and then a sample every so many seconds."""

    start: np.datetime64 | None
    offset_s: float
    increment_s: float
    count: int

    @classmethod
    def of(cls, channel: Any) -> "_Timing | None":
        told = channel.properties
        if not isinstance(increment := told.get("wf_increment"), int | float) or increment <= 0:
            return None
        start = told.get("wf_start_time")
        dated = isinstance(start, np.datetime64) and start >= _FIRST_REAL_DATE
        return cls(
            start if dated else None, told.get("wf_start_offset", 0), increment, len(channel)
        )

    def times(self, first: int, rows: int) -> pa.Array:
        samples = np.arange(first, min(first + rows, self.count))
        seconds = self.offset_s + self.increment_s * samples
        if self.start is None:
            return pa.array(seconds, pa.float64())
        stamps = self.start.astype("M8[us]") + np.round(seconds * 1e6).astype("m8[us]")
        return pa.array(stamps, pa.timestamp("us", "UTC"))


class TdmsChannels(TypedColumns):
    """Each timing becomes a column `Time` before its channels.

    Groups stand side by side if they start together or have channels of their own. Otherwise they
    are like sheets, and one is read.
    """

    kind = "tdms"

    def __init__(self, data: DataFile, group: str | None) -> None:
        self._data = data
        self.assumed: Sequence[Problem] = ()
        self.sheets: Sequence[str] = ()
        self._places: list[_Timing | tuple[str, str]] = []
        columns, timing = [], None
        with self._opened() as file:
            channels = self._choose(file, group)
            names = Counter(channel.name for channel in channels)
            for channel in channels:
                if (own := _Timing.of(channel)) and own != timing:
                    columns.append(make_column(len(columns), "Time", None if own.start else "s"))
                    self._places.append(timing := own)
                unit = str(channel.properties.get("unit_string", ""))
                name = (
                    f"{channel.group_name} {channel.name}"
                    if names[channel.name] > 1
                    else channel.name
                )
                column = make_column(len(columns), name, unit)
                columns.append(replace(column, aliases=(f"{channel.group_name}/{channel.name}",)))
                self._places.append((channel.group_name, channel.name))
            self._length = max(map(len, channels))
            if file.file_status.incomplete_final_segment:
                message = "the file's last segment is cut short, and is read as far as it goes."
                self.assumed = [*self.assumed, Problem(1, None, "assumed", message)]
        super().__init__(str(data), columns)

    def _choose(self, file: Any, stated: str | None) -> list[Any]:
        groups: dict[str, list[Any]] = {
            g.name: found for g in file.groups() if (found := [*filter(len, g.channels())])
        }
        if not groups:
            raise InputError(f"{self._data} has no channel with readings. Is it the right file?")
        if stated is not None:
            if stated not in groups:
                raise InputError(f'{self._data} has no group "{stated}". {suggest(stated, groups)}')
            return groups[stated]
        channels = [channel for found in groups.values() for channel in found]
        timings = list(map(_Timing.of, channels))
        starts = {timing and timing.start for timing in timings}
        at_once = len(starts) == 1 and None not in starts
        if at_once or (
            all(timings) and len({channel.name for channel in channels}) == len(channels)
        ):
            return channels
        self.sheets = list(groups)
        self.assumed = list(first_of_several(self.sheets, "group"))
        return groups[self.sheets[0]]

    def _batches(self, indexes: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        with self._opened() as file:
            for first in range(0, self._length, rows):
                count = min(rows, self._length - first)
                arrays = (_read(file, self._places[at], first, count) for at in indexes)
                yield [pa.concat_arrays([a, pa.nulls(count - len(a), a.type)]) for a in arrays]

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            # As an open file, so that a stale index beside it is not used.
            with self._data.open() as raw, TdmsFile.open(raw) as file:
                yield file
        except HxlabError:
            raise
        except (ValueError, LookupError, EOFError, OSError, RuntimeError, struct.error):
            raise InputError(
                f"{self._data} is a TDMS file that cannot be read. Copy it again, or export it "
                "from LabVIEW as .lvm or CSV."
            ) from None


def _read(file: Any, place: _Timing | tuple[str, str], first: int, rows: int) -> pa.Array:
    if isinstance(place, _Timing):
        return place.times(first, rows)
    channel = file[place[0]][place[1]]
    values = pa.array(channel.read_data(min(first, len(channel)), rows))
    is_date = pa.types.is_timestamp(values.type)
    return values.cast(pa.timestamp("us", "UTC"), safe=False) if is_date else values
