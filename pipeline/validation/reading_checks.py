"""What is expected of the readings themselves: present, in range and in agreement."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...acquisition.rig import Rig
from ...acquisition.rig.channels import (
    DRAIN,
    FLOWS,
    LINE_PRESSURES,
    PRESSURE_DROPS,
    STREAM_TEMPERATURES,
)
from ...config.units import Kind
from ...thermal.arrangements import SIDES
from ...thermal.arrays import BoolArray, FloatArray, floats
from ..averaging import sensor_columns, sensor_names
from ..measurements import Measurements
from ..steady.rule import usual_flows
from .channel_labels import called, reading, sensor_called
from .suite import Check, follow_up

_OUTLIER_DEVIATIONS = 3.5
_MAD_TO_SD = 1.4826
# Readings that agree to the last digit have no deviation, so an outlier must also be this far off.
_OUTLIER_KELVIN = 1.0
_OUTLIER_SHARE = 0.05
_TOLERATED_DROPOUT = 0.1
_FEWEST_AT_WORK = 5
_FLOW_THAT_MOVES_AN_OUTLET = 0.05


def reading_checks(measured: Measurements) -> Iterator[Check]:
    """Yield the checks that the rig file implies for each of its channels."""
    sensors = _Sensors(measured)
    channels = [_ChannelReadings(measured, name, sensors) for name in measured.rig.measured]
    for channel in channels:
        yield from channel.usability()
    for channel in channels:
        yield from channel.agreement()
    yield from _window_checks(measured)
    for channel in channels:
        # A range in [steady] is the way to make a point of a very low flow.
        if channel.name in FLOWS and not measured.rig.steady.ranges:
            yield channel.running()


@dataclass(frozen=True)
class _Sensors:
    """Statistics by point, with a column for each sensor. One pass serves all the channels."""

    measured: Measurements

    @cached_property
    def columns(self) -> dict[str, slice]:
        return sensor_columns(self.measured.rig)

    @cached_property
    def _values(self) -> pd.DataFrame:
        return self.measured.readings.loc[:, sensor_names(self.measured.rig)]

    @cached_property
    def counts(self) -> FloatArray:
        return floats(self._values.groupby(self.measured.rows).count())

    @cached_property
    def deviations(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each reading, its point's median, and the median deviation from that."""
        values, rows = self._values, self.measured.rows
        median = values.groupby(rows).transform("median")
        usual = (values - median).abs().groupby(rows).transform("median")
        return floats(values), floats(median), floats(usual)


@dataclass(frozen=True)
class _ChannelReadings:
    measured: Measurements
    name: str
    sensors: _Sensors

    @property
    def rig(self) -> Rig:
        return self.measured.rig

    def column(self, suffix: str = "") -> FloatArray:
        return floats(self.measured.means[f"{self.name}{suffix}"])

    @cached_property
    def causes(self) -> dict[str, pd.DataFrame]:
        """The reader's account of this channel's unreadable cells, by point."""
        if (cells := self.measured.lost_cells).empty:
            return {}
        own = cells.loc[cells["channel"] == self.name]
        return {str(point): rows for point, rows in own.groupby("point")}

    def why_lost(self, row: int) -> str:
        cells = self.causes.get(self.measured.means["point"].iat[row])
        if cells is None:
            return ""
        return f" Line {cells['line'].iat[0]}: {cells['message'].iat[0]}"

    def usability(self) -> Iterator[Check]:
        name, label = self.name, called(self.rig, self.name)
        # A point stands without its pressure drop, and another rule stands in for a given outlet.
        # A dry point has no condensate.
        if name not in ("cold_out_std", *DRAIN):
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
                    f"{label} reads {reading(self.rig, name, extreme[row])}, {self._range_advice()}"
                ),
                # Converting units must not push a reading on the limit past it.
                low=low - 1e-12 * abs(low),
                high=high + 1e-12 * abs(high),
            )

    def running(self) -> Check:
        """Hold a flow against its usual value in the file, as the search of a log does."""
        flows, least = (
            self.rig.channels[self.name].flow_proxy(self.column()),
            self.rig.limits.idle_flow,
        )
        label = called(self.rig, self.name)
        # A plant may stand for most of a file, so the fifth highest flow may be the usual one.
        usual = np.sort(np.nan_to_num(flows))[-_FEWEST_AT_WORK:].min(initial=np.inf)
        usual = max(usual, usual_flows(flows))
        return follow_up(
            "idle",
            "rejected",
            f"{self.name}_share",
            np.where(flows > 0, flows / usual, np.nan),
            lambda row: (
                f"{label} is {reading(self.rig, self.name, self.column()[row])}, under "
                f"{100 * least:g} % of its usual value in the file, so the pump or fan counts as "
                "off. If it was not, lower limits.idle_flow."
            ),
            low=least,
        )

    def _range_advice(self) -> str:
        limits = self.rig.signal(self.name).limits
        low, high = (reading(self.rig, self.name, end) for end in limits)
        if self.name in LINE_PRESSURES and np.isinf(limits[1]):
            return f'under {low} absolute. A gauge pressure has a unit such as "Pa(g)" or "barg".'
        return f"outside its range of {low} to {high}. Check the sensor and the unit."

    def _absent(self, row: int) -> str:
        sensors = self.rig.sensors(self.name)
        counts = self._sensor_counts[row] if len(sensors) > 1 else [0]
        return sensor_called(self.rig, self.name, int(np.argmin(counts)))

    @property
    def _sensor_counts(self) -> FloatArray:
        return self.sensors.counts[:, self.sensors.columns[self.name]]

    def agreement(self) -> Iterator[Check]:
        name, means = self.name, self.measured.means
        if self.causes:
            yield Check(
                "fault_value",
                "warning",
                f"{name}_faults",
                floats(self._has_lost("fault_value")),
                lambda row: self.why_lost(row).strip(),
                high=0,
            )
        most = floats(means["readings"]).max()
        if most > 1:
            yield from self._dropouts()
        if self.measured.is_time_series:
            yield from self._stuck()
            return
        if most > 2:
            yield self._outliers()
        if most > 1 and name in (*STREAM_TEMPERATURES, *FLOWS):
            yield self._one_condition()

    def _stuck(self) -> Iterator[Check]:
        """Find a thermometer that reads its last value, or zero, while the rig goes on."""
        if self.name not in STREAM_TEMPERATURES or not self.rig.channels[self.name].columns:
            return
        t, is_flat = self.column("_low"), self.column("_low") == self.column("_high")
        at_zero = is_flat & (t == self.rig.signal(self.name).to_si.offset) & ~is_flat.all()
        flows = floats(self.measured.means.filter(FLOWS))
        moved = (np.abs(flows[1:] / flows[:-1] - 1) > _FLOW_THAT_MOVES_AN_OUTLET).any(axis=1)
        as_before = (t[1:] >= t[:-1]) & (t[1:] <= self.column("_high")[:-1])
        frozen = np.append(False, moved & as_before) & is_flat
        has_to_move = self.name in (
            f"{s}_out" for s in SIDES if not self.rig.stream(s).changes_phase
        )
        yield Check(
            "stuck_sensor",
            "warning",
            f"{self.name}_stuck",
            floats(at_zero | (frozen & has_to_move)),
            lambda row: (
                f"{called(self.rig, self.name)} stands at {reading(self.rig, self.name, t[row])}"
                f"{'' if at_zero[row] else ', as it did at other flows'}. Has the sensor stopped?"
            ),
            high=0,
        )

    def _has_lost(self, code: str) -> BoolArray:
        points = [point for point, cells in self.causes.items() if code in set(cells["code"])]
        return self.measured.means["point"].isin(points).to_numpy()

    def _dropouts(self) -> Iterator[Check]:
        taken = floats(self.measured.means["readings"])
        lost = taken - self._sensor_counts.min(axis=1)
        share = np.where(lost < taken, lost / taken, np.nan)

        def explain(row: int) -> str:
            count = f"{lost[row]:.0f} of {taken[row]:.0f}"
            return f"{self._absent(row)} lacks {count} readings.{self.why_lost(row)}"

        check = Check("missing_readings", "warning", f"{self.name}_lost", share, explain, high=0)
        if not self.measured.is_time_series:
            yield check
            return
        # Empty cells in a log are a channel that is scanned less often. The steady rule has judged
        # whether it covers the window.
        check, spoilt = replace(check, high=_TOLERATED_DROPOUT), self._has_lost("bad_cell")
        if spoilt.any():
            yield replace(check, column=f"{self.name}_spoilt", values=np.where(spoilt, share, 0))
        yield replace(check, severity="note", values=np.where(spoilt, 0, share))

    @property
    def _deviations(self) -> Iterator[FloatArray]:
        return (each[:, self.sensors.columns[self.name]] for each in self.sensors.deviations)

    def _least_slip(self, median: FloatArray) -> FloatArray | float:
        temperature = self.rig.signal(self.name).kind is Kind.TEMPERATURE
        return _OUTLIER_KELVIN if temperature else _OUTLIER_SHARE * np.abs(median)

    def _one_condition(self) -> Check:
        """Find points in which most readings are far off, so that none stands out as an outlier."""
        values, median, usual = self._deviations
        rows = self.measured.rows
        apart = usual > self._least_slip(median)

        def explain(row: int) -> str:
            sensor = int(np.argmax(apart[rows == row].any(axis=0)))
            read = values[rows == row, sensor]
            low, high = (reading(self.rig, self.name, end(read)) for end in (np.nanmin, np.nanmax))
            return (
                f"{sensor_called(self.rig, self.name, sensor)} runs from {low} to {high} in rows "
                "that are averaged. If they are different tests, label them apart."
            )

        counts = floats(np.bincount(rows, apart.any(axis=1), len(self.measured.means)))
        return Check("readings_differ", "warning", f"{self.name}_apart", counts, explain, high=0)

    def _outliers(self) -> Check:
        """Find readings far from their column's median. They stay in the mean, and are flagged."""
        readings, rows = self.measured.readings, self.measured.rows
        values, median, usual = self._deviations
        off, typical = np.abs(values - median), _MAD_TO_SD * usual
        least = self._least_slip(median)
        found = off > np.maximum(_OUTLIER_DEVIATIONS * typical, least)
        notes: dict[int, list[str]] = {}
        for at, sensor in np.argwhere(found):
            odd, usual = (
                reading(self.rig, self.name, float(f[at, sensor])) for f in (values, median)
            )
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
    short = (
        " The whole log is steady, but it is shorter than a window. If that is the whole test, "
        "shorten window in [steady]."
    )
    by_hand = points.isin(list(measured.rig.windows or ())).to_numpy(bool)
    steady = floats(windows["steady"])
    yield Check(
        "short_log" if measured.is_short else "not_steady",
        # Where the user chose the window, it is their call.
        "warning" if measured.windows_given or measured.is_short else "rejected",
        "steady",
        np.where(by_hand, 1.0, steady),
        lambda row: windows["note"].iat[row] + short * measured.is_short,
        low=1,
    )
    if by_hand.any():
        held = np.where(by_hand, steady, 1.0)
        yield Check(
            "not_steady", "warning", "steady", held, lambda row: windows["note"].iat[row], low=1
        )
        chosen = "Its window was chosen by hand."
        yield Check("window_chosen", "note", "by_hand", floats(by_hand), lambda _: chosen, high=0)
    yield Check(
        "spikes",
        "note",
        "spikes",
        floats(windows["spikes"]),
        lambda row: f"Spikes left out of the means: {windows['spikes'].iat[row]}.",
        high=0,
    )
