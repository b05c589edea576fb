"""What is expected of the readings themselves: present, in range and in agreement."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...acquisition.rig import Rig
from ...acquisition.rig.channels import PRESSURE_DROPS
from ...acquisition.units import Kind
from ...thermal.arrays import FloatArray, floats
from ..measurements import Measurements
from .suite import Check
from .wording import called, reading, sensor_called

_OUTLIER_DEVIATIONS = 3.5
_MAD_TO_SD = 1.4826
# Readings that agree to the last digit have no deviation, so an outlier must also be this far off.
_OUTLIER_KELVIN = 1.0
_OUTLIER_SHARE = 0.05
_TOLERATED_DROPOUT = 0.1


def reading_checks(measured: Measurements) -> Iterator[Check]:
    """Yield the checks that the rig file implies for each of its channels."""
    channels = [_ChannelReadings(measured, name) for name in measured.rig.measured]
    for channel in channels:
        yield from channel.usability()
    for channel in channels:
        yield from channel.agreement()
    yield from _window_checks(measured)


@dataclass(frozen=True)
class _ChannelReadings:
    measured: Measurements
    name: str

    @property
    def rig(self) -> Rig:
        return self.measured.rig

    def column(self, suffix: str = "") -> FloatArray:
        return floats(self.measured.means[f"{self.name}{suffix}"])

    @cached_property
    def causes(self) -> dict[str, pd.DataFrame]:
        """The reader's account of this channel's unreadable cells, by point."""
        cells = self.measured.lost_cells
        return {
            str(p): rows for p, rows in cells.loc[cells["channel"] == self.name].groupby("point")
        }

    def why_lost(self, row: int) -> str:
        cells = self.causes.get(self.measured.means["point"].iat[row])
        if cells is None:
            return ""
        return f" Line {cells['line'].iat[0]}: {cells['message'].iat[0]}"

    def usability(self) -> Iterator[Check]:
        name, label = self.name, called(self.rig, self.name)
        # A point stands without its pressure drop, and another rule stands in for a given outlet.
        if name != "cold_out_std":
            yield Check(
                "missing_value",
                "warning" if name in PRESSURE_DROPS else "rejected",
                name,
                self.column(),
                lambda row: self.why_lost(row).strip() or f"{self._absent(row)} has no value.",
            )
        low, high = self.rig.signal(name).limits
        if np.isfinite([low, high]).any():
            lowest, highest = self.column("_low"), self.column("_high")
            extreme = np.where(lowest < low, lowest, highest)
            yield Check(
                "out_of_range",
                "rejected",
                f"{name}_extreme",
                extreme,
                lambda row: (
                    f"{label} reads {reading(self.rig, name, extreme[row])}, outside its range of "
                    f"{reading(self.rig, name, low)} to {reading(self.rig, name, high)}. "
                    "Check the sensor and the unit."
                ),
                # Converting units must not push a reading on the limit past it.
                low=low - 1e-12 * abs(low),
                high=high + 1e-12 * abs(high),
            )

    def _absent(self, row: int) -> str:
        sensors = self.rig.sensors(self.name)
        counts = self._sensor_counts[row] if len(sensors) > 1 else [0]
        return sensor_called(self.rig, self.name, int(np.argmin(counts)))

    @cached_property
    def _sensor_counts(self) -> FloatArray:
        readings = self.measured.readings
        return floats(readings[self.rig.sensors(self.name)].groupby(self.measured.rows).count())

    def agreement(self) -> Iterator[Check]:
        name, means = self.name, self.measured.means
        if self.causes:
            faulty = [p for p, cells in self.causes.items() if "fault_value" in set(cells["code"])]
            yield Check(
                "fault_value",
                "warning",
                f"{name}_faults",
                floats(means["point"].isin(faulty)),
                lambda row: self.why_lost(row).strip(),
                high=0,
            )
        taken = floats(means["readings"])
        if taken.max() > 1:
            lost = taken - self._sensor_counts.min(axis=1)
            yield Check(
                "missing_readings",
                "warning",
                f"{name}_lost",
                np.where(lost < taken, lost / taken, np.nan),
                lambda row: (
                    f"{self._absent(row)} lacks {lost[row]:.0f} of {taken[row]:.0f} readings."
                    + self.why_lost(row)
                ),
                high=_TOLERATED_DROPOUT if self.measured.is_time_series else 0,
            )
        if taken.max() > 2 and not self.measured.is_time_series:
            yield self._outliers()

    def _outliers(self) -> Check:
        """Find readings far from their column's median. They stay in the mean, and are flagged."""
        readings, rows = self.measured.readings, self.measured.rows
        values = readings[self.rig.sensors(self.name)]
        median = values.groupby(rows).transform("median")
        off = (values - median).abs()
        typical = _MAD_TO_SD * floats(off.groupby(rows).transform("median"))
        temperature = self.rig.signal(self.name).kind is Kind.TEMPERATURE
        least = _OUTLIER_KELVIN if temperature else _OUTLIER_SHARE * floats(median.abs())
        found = floats(off) > np.maximum(_OUTLIER_DEVIATIONS * typical, least)
        notes: dict[int, list[str]] = {}
        for at, sensor in np.argwhere(found):
            odd, usual = (reading(self.rig, self.name, f.iat[at, sensor]) for f in (values, median))
            notes.setdefault(int(rows[at]), []).append(
                f"{sensor_called(self.rig, self.name, sensor)} reads {odd} on line "
                f"{readings['line'].iat[at]}, far from its median of {usual}. It is in the mean; "
                "correct or delete it if it is a slip."
            )
        counts = np.bincount(rows, found.sum(axis=1), len(self.measured.means))
        return Check(
            "outlier",
            "warning",
            f"{self.name}_outliers",
            floats(counts),
            lambda row: " ".join(notes[row]),
            high=0,
        )


def _window_checks(measured: Measurements) -> Iterator[Check]:
    points = measured.means["point"]
    if measured.unlabelled:
        yield Check(
            "unlabelled",
            "warning",
            "unlabelled",
            floats(points.isin(measured.unlabelled)),
            lambda _: f"{called(measured.rig, 'point')} is empty, so the row stands alone.",
            high=0,
        )
    if measured.windows.empty:
        return
    windows = measured.windows.set_index("point").reindex(points)
    yield Check(
        "not_steady",
        # Where the user chose the window, it is their call.
        "warning" if measured.windows_given else "rejected",
        "steady",
        floats(windows["steady"]),
        lambda row: windows["note"].iat[row],
        low=1,
    )
    yield Check(
        "spikes",
        "note",
        "spikes",
        floats(windows["spikes"]),
        lambda row: f"Spikes left out of the means: {windows['spikes'].iat[row]}.",
        high=0,
    )
