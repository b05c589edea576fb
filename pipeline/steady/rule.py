"""The steady rule of a rig: which channels are judged, and against what."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...acquisition.rig import Rig
from ...acquisition.rig.channels import (
    FLOWS,
    HUMIDITIES,
    KINDS,
    LINE_PRESSURES,
    OUTLET_HUMIDITIES,
    STREAM_TEMPERATURES,
)
from ...acquisition.rig.steady import SteadySettings
from ...config.units import Kind
from ...thermal.arrays import BoolArray, FloatArray, floats
from ...thermal.fluids import ATMOSPHERE
from ...thermal.medium import PhaseChange

FEWEST_ROWS = 5
"""On a slow logger a window stretches until it holds this many rows."""

_INLETS = ("hot_in", "cold_in", *LINE_PRESSURES, *HUMIDITIES)
# So many kelvin of dew point multiply the vapour in room air by e.
_DEW_POINT_SCALE_K = 15.5


@dataclass(frozen=True)
class JudgedChannel:
    """A channel that has to hold still. A flow's `band` is a share of it; others' are in K."""

    name: str
    sensors: slice
    band: float
    figure: Callable[[FloatArray], FloatArray] = floats
    """From a reading to what the band applies to, such as a flow from an orifice's pressure."""
    limits: tuple[float, float] | None = None

    @property
    def is_flow(self) -> bool:
        return self.name in FLOWS

    def band_about(self, reading: float) -> tuple[float, float]:
        """Return the readings that lie half a band either side of one."""
        steps = np.geomspace(1e-5, 1, 200)
        near = reading + np.concatenate([-steps[::-1], steps]) * max(abs(reading), 2 * self.band)
        level = float(self.figure(floats(reading)))
        half = self.band / 2 * (abs(level) if self.is_flow else 1)
        low, high = np.interp([level - half, level + half], self.figure(near), near)
        return float(low), float(high)


@dataclass(frozen=True)
class Rule:
    """What the stages need to know of a rig. Their arrays follow `sensors` and `channels`."""

    settings: SteadySettings
    sensors: list[str]
    thermometers: BoolArray
    channels: list[JudgedChannel]
    idle_flow: float
    judges_means: bool

    @cached_property
    def flows(self) -> list[int]:
        return [at for at, channel in enumerate(self.channels) if channel.is_flow]

    @cached_property
    def inlets(self) -> list[int]:
        return [at for at, channel in enumerate(self.channels) if channel.name in _INLETS]

    def bands(self, levels: FloatArray) -> FloatArray:
        """Return the bands at `levels` (windows by channels), in the levels' own units."""
        bands = np.tile([channel.band for channel in self.channels], (len(levels), 1))
        bands[:, self.flows] *= np.abs(levels[:, self.flows])
        return bands


def usual_flows(flows: FloatArray) -> FloatArray:
    """Return what an idle flow is a small share of, along the first axis.

    It is not the highest flow, which may be a fault code.
    """
    return np.quantile(np.nan_to_num(flows), 0.75, axis=0, method="nearest")


def rule_of(rig: Rig, *, judges_means: bool = True) -> Rule:
    """Return the rule that a rig file states."""
    sensors: list[str] = []
    thermometers: list[bool] = []
    channels = []
    for name in (name for name in KINDS if name in rig.channels):
        own = slice(len(sensors), len(sensors) + len(rig.sensors(name)))
        sensors += rig.sensors(name)
        thermometers += [KINDS[name] == (Kind.TEMPERATURE,)] * len(rig.sensors(name))
        if rig.channels[name].columns and (judged := _judged_channel(rig, name, own)):
            channels.append(judged)
    if not channels:
        raise rig.fault("every temperature and flow is fixed. Read one from the log.", "channels")
    return Rule(
        rig.steady, sensors, np.array(thermometers), channels, rig.limits.idle_flow, judges_means
    )


def _as_dew_point(vapour: FloatArray) -> FloatArray:
    """Return a figure that changes with a humidity as its dew point does, in K."""
    return _DEW_POINT_SCALE_K * np.log(np.maximum(vapour, 1e-6))


def _judged_channel(rig: Rig, name: str, sensors: slice) -> JudgedChannel | None:
    if name in FLOWS:
        return JudgedChannel(name, sensors, rig.steady.flow_band, rig.channels[name].flow_proxy)
    band, stream = rig.steady.temperature_band, rig.stream_of(name)
    if name in STREAM_TEMPERATURES:
        return JudgedChannel(name, sensors, band, limits=rig.signal(name).limits)
    if rig.outlet_humidity and name in (*HUMIDITIES, *OUTLET_HUMIDITIES):
        figure = floats if KINDS[name] == (Kind.TEMPERATURE,) else _as_dew_point
        return JudgedChannel(name, sensors, band, figure, rig.signal(name).limits)
    medium = stream and stream.make_fluid()
    if not (
        name in LINE_PRESSURES and isinstance(medium, PhaseChange) and medium.has_saturation_line
    ):
        return None
    # The pressure sets the temperature at which the phase changes. Only changes matter here, so a
    # standard atmosphere will do for a gauge, and a table for the saturation line.
    pressures = np.geomspace(1e3, 2e7, 1000)
    as_read = pressures - (ATMOSPHERE if rig.signal(name).to_si.gauge else 0.0)
    saturation = partial(np.interp, xp=as_read, fp=medium.saturation(pressures))
    return JudgedChannel(name, sensors, band, saturation)
