"""The exchanger behind the simulated instruments: a known law, set points, lag and noise."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...config.units import Kind, parse_measure
from ...thermal import Stream, psychrometrics, rate_streams
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import FloatArray, floats
from ...thermal.fluids import ATMOSPHERE, Air, Fluid
from ...thermal.rating import mean_temperatures
from ..rig import Rig
from ..rig.channels import FLOWS, HUMIDITIES, KINDS
from ..rig.flow_meters import PowerMeter
from .inverse import ROOM_C, fixed_columns, highest_reading, sensor_curve, solve
from .surface import CoilSurface

# Shares of the full hot and cold flows. One flow moves at a time, as an operator would have it.
_SCHEDULE = (
    *((1.0, 1.0), (1.0, 0.7), (1.0, 0.45)),
    *((0.7, 0.45), (0.7, 0.7), (0.7, 1.0)),
    *((0.45, 1.0), (0.45, 0.7), (0.45, 0.45)),
)
_HOLD_IN_WINDOWS = 2.5
_OUTLET_LAG_IN_WINDOWS = 1 / 8
_FLOW_LAG_IN_WINDOWS = 1 / 50
_NOISE_IN_BANDS = 1 / 15
_OTHER_NOISE = 5e-5
_FULL_FLOW_NTU = 0.5
_HUMIDITY = 0.007
_SETTINGS = {"hot_in": 80.0, "cold_in": 20.0, "barometer": 99_200.0}
_LIQUID_PRESSURE = 300e3

_State = dict[str, float]
_Flows = dict[Side, float]


@dataclass(frozen=True)
class _Column:
    """One instrument channel, in the instrument's own numbers, at each set point."""

    settled: list[float]
    noise: list[float]
    lag_s: float


class Coil:
    """A rig file's exchanger, whose k is near `full_k` at the full flows.

    It goes through nine set points, over and over. With no area in the rig file, that is UA.
    """

    def __init__(self, rig: Rig) -> None:
        for side in (side for side in SIDES if rig.stream(side).changes_phase):
            what = "a change of phase, such as steam's" if side in rig.sides else "one stream alone"
            raise rig.fault(f"the simulator has no model of {what}. Try it with water.", side)
        if name := rig.outlet_humidity:
            message = "the simulator has no model of a wet coil. Try it without this channel."
            raise rig.fault(message, "channels", name)
        self._rig = rig
        self._given = _SETTINGS | {
            name: float(rig.signal(name).read({}, 1)[0][0])
            for name, channel in rig.measured.items()
            if channel.value is not None
        }
        self._fluids: dict[Side, Fluid] = {side: self._fluid(side) for side in SIDES}
        full: _Flows = {side: self._full_flow(side) for side in self._fluids}
        self._surface, self.full_k = CoilSurface(self._fluids), self._size(full)
        self.hold_s = _HOLD_IN_WINDOWS * rig.steady.window
        self.duration_s = (len(_SCHEDULE) - 0.1) * self.hold_s
        """One round of the set points, ending short of the step into the next round."""
        states = [self._settle(full, {"hot": hot, "cold": cold}) for hot, cold in _SCHEDULE]
        self._fixed = fixed_columns(rig)
        self._columns: dict[str, _Column] = {}
        for name in (name for name in KINDS if name in rig.channels):
            channel = rig.channels[name]
            for sensor, column in enumerate(channel.columns[: channel.sensor_count]):
                if column not in self._columns:
                    self._columns[column] = self._column(name, sensor, states)

    @property
    def law(self) -> str:
        size = "k near {:g} W/(m²·K)" if self._rig.exchanger.area else "UA near {:g} W/K"
        return f"{size.format(self.full_k)} at full flows, with {self._surface}"

    def read(self, column: str, seconds: float, noise: float) -> float:
        """Return what an instrument channel shows, `noise` standard deviations from the truth."""
        if (own := self._columns.get(column)) is None:
            return self._fixed.get(column, ROOM_C)
        step, since = divmod(seconds, self.hold_s)
        at = int(step) % len(_SCHEDULE)
        lag = (own.settled[at - 1] - own.settled[at]) * math.exp(-since / own.lag_s)
        return own.settled[at] + lag + noise * own.noise[at]

    def _pressure(self, side: Side) -> float:
        stream = self._rig.stream(side)
        barometer = self._given["barometer"] if "barometer" in self._rig.channels else ATMOSPHERE
        if stream.pressure:
            return stream.pressure.absolute(barometer)
        return barometer if stream.is_gas else _LIQUID_PRESSURE

    def _fluid(self, side: Side) -> Fluid:
        stream = self._rig.stream(side)
        fluid = stream.metered_fluid()
        if not isinstance(fluid, Air):
            return fluid
        measured = stream.humidity is None and self._rig.channels.keys() & set(HUMIDITIES)
        humidity = self._given.get("humidity", _HUMIDITY) if measured else fluid.humidity
        return Air(self._pressure(side), humidity)

    def _mass_flow(self, side: Side, t: float, reading: FloatArray) -> FloatArray:
        signal, pressure = self._rig.signal(f"{side}_flow"), floats(self._pressure(side))
        return signal.mass_flow(reading, self._fluids[side], floats(t), pressure)

    def _full_flow(self, side: Side) -> float:
        """Return a mass flow that suits the stream's meter."""
        name, is_gas = f"{side}_flow", self._fluids[side].is_gas
        usual, t = 0.6 if is_gas else 0.15, self._given[f"{side}_in"]
        if name not in self._rig.channels:
            return usual
        to_flow, meter = partial(self._mass_flow, side, t), self._rig.channels[name].meter
        if name in self._given:
            return float(to_flow(floats(self._given[name])))
        if isinstance(meter, PowerMeter):
            reading = parse_measure(meter.signal, meter.signal_kind)[0]
        elif math.isfinite(self._rig.signal(name).limits[1]):
            reading = math.inf
        elif meter:
            reading = 500.0 if is_gas else 20e3
        else:
            reading = solve(to_flow, usual)
        return float(to_flow(floats(min(reading, 0.8 * highest_reading(self._rig, name)))))

    def _size(self, full: _Flows) -> float:
        """Return a round k that gives the streams a fair change of temperature."""
        least = min(
            flow * float(self._fluids[side].cp(self._given[f"{side}_in"]))
            for side, flow in full.items()
        )
        return float(f"{_FULL_FLOW_NTU * least / self._extent:.2g}")

    @property
    def _extent(self) -> float:
        """What k is multiplied by to give the UA that acts."""
        return (self._rig.exchanger.area or 1.0) * self._rig.exchanger.correction

    def _settle(self, full: _Flows, shares: _Flows) -> _State:
        """Return what each channel reads, in SI, once the coil has settled at a set point."""
        rig, state = self._rig, dict(self._given)
        flows: _Flows = {s: full[s] * (1 if f"{s}_flow" in state else shares[s]) for s in full}
        hot, cold = (Stream(self._fluids[s], flows[s], state[f"{s}_in"]) for s in SIDES)
        parts: _Flows = {side: flows[side] / full[side] for side in full}

        def ua(*means: FloatArray) -> FloatArray:
            return floats(self._extent * self.full_k * self._surface.relative_k(parts, *means))

        streams = hot, cold, rig.exchanger.flow_arrangement
        rating = rate_streams(ua(*mean_temperatures(ua, *streams)), *streams, quiet=True)
        state |= {"hot_out": float(rating.hot_out), "cold_out": float(rating.cold_out)}
        state |= {"cold_out_std": state["cold_out"], **self._moisture()}
        for side, flow in flows.items():
            state[f"{side}_meter_temperature"] = state[f"{side}_in"]
            state[f"{side}_dp"] = (80 if self._fluids[side].is_gas else 9e3) * shares[side] ** 1.8
            if (line := f"{side}_pressure") in rig.channels:
                barometer = state["barometer"] if "barometer" in rig.channels else ATMOSPHERE
                state[line] = self._pressure(side) - barometer * rig.signal(line).to_si.gauge
            if f"{side}_flow" in rig.channels:
                t = state[rig.meter_place(side)]
                state[f"{side}_flow"] = solve(partial(self._mass_flow, side, t), flow)
        return state

    def _moisture(self) -> _State:
        side = "hot" if isinstance(self._fluids["hot"], Air) else "cold"
        dry, pressure = self._given[f"{side}_in"], self._pressure(side)
        relations = {
            "humidity": floats,
            "dew_point": partial(psychrometrics.humidity_from_dew_point, pressure=pressure),
            "wet_bulb": partial(psychrometrics.humidity_from_wet_bulb, dry, pressure=pressure),
            "relative_humidity": partial(
                psychrometrics.humidity_from_relative, dry, pressure=pressure
            ),
        }
        wanted = relations.keys() & self._rig.channels
        return {"dry_bulb": dry} | {name: solve(relations[name], _HUMIDITY) for name in wanted}

    def _column(self, name: str, sensor: int, states: list[_State]) -> _Column:
        steady, curve = self._rig.steady, sensor_curve(self._rig, name, sensor)
        true = floats([state[name] for state in states])
        if KINDS[name] == (Kind.TEMPERATURE,):
            noise = _NOISE_IN_BANDS * steady.temperature_band
        else:
            noise = true * (_NOISE_IN_BANDS * steady.flow_band if name in FLOWS else _OTHER_NOISE)
        settled, noisy = (floats([solve(curve, x) for x in xs]) for xs in (true, true + noise))
        if not np.isfinite([settled, noisy]).all():
            message = "the simulated coil is out of this channel's reach. Check its calibration."
            raise self._rig.fault(message, "channels", name)
        lag = _OUTLET_LAG_IN_WINDOWS if name.endswith("_out") else _FLOW_LAG_IN_WINDOWS
        return _Column(settled.tolist(), (noisy - settled).tolist(), lag * steady.window)
