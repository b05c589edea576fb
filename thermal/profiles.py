"""The temperatures inside a two-stream exchanger, along each stream's path."""

import math
from dataclasses import dataclass

import numpy as np

from .arrangements import Counterflow, Sections, Side
from .arrangements.axial import MeanStream, Parallel
from .arrangements.base import ordered
from .arrangements.crossflow import Crossflow, OneMixedCrossflow
from .arrangements.elementary import mean_decay
from .arrangements.multipass import Shells
from .arrangements.returning import FieldTubes, ReturningTubes
from .arrays import FloatArray, floats
from .operating_point import OperatingPoint
from .three_stream import Conductances, TemperatureField, ThreeStreamExchanger, parse_layout

_PATH = np.linspace(0.0, 1.0, 101)
_OTHER: dict[Side, Side] = {"hot": "cold", "cold": "hot"}


@dataclass(frozen=True, eq=False)
class PassProfile:
    """One pass of a stream, in the order of its flow. `position` lies between 0 and 1."""

    stream: Side
    position: FloatArray
    temperature: FloatArray


@dataclass(frozen=True)
class Profile:
    """The passes of both streams, and what their position means."""

    axis: str
    traces: list[PassProfile]


def profile(point: OperatingPoint) -> Profile:
    """Return the temperatures along an exchanger. In crossflow they are means across the flow."""
    match point.arrangement:
        case Counterflow() | Parallel():
            return Profile("share of the area", _axial(point))
        case Sections():
            return Profile("share of the area, section by section", _sections(point))
        case Shells() as shells:
            return Profile("share of the shell stream's path", _shells(point, shells))
        case ReturningTubes() as tubes:
            return Profile("share of the bank's depth, or a tube's length", _bank(point, tubes))
        case _:
            traces = [_crossing(point, "hot"), _crossing(point, "cold")]
            return Profile("share of each stream's own path", traces)


def tube_field(point: OperatingPoint, tubes: ReturningTubes) -> TemperatureField:
    """Return Field or loop tubes at this point as three streams, scaled to a UA of 1 W/K."""
    ratio = tubes.conductance_ratio
    if isinstance(tubes, FieldTubes):
        conductances = Conductances(ua_12=1.0, ua_23=ratio)
    else:
        conductances = Conductances(ua_12=1 / (1 + ratio), ua_13=ratio / (1 + ratio))
    tube_ntu, outer_ntu = ordered(tubes.tube_side, point.hot_ntu, point.cold_ntu)
    tube_in, outer_in = ordered(tubes.tube_side, point.terminals.hot_in, point.terminals.cold_in)
    # The field takes a tube stream's heat from its change in temperature, so that needs one.
    tube_rate = 1 / max(tube_ntu, 1e-8)
    return TemperatureField(
        ThreeStreamExchanger(parse_layout(tubes.name), conductances, tubes.outer_mixed),
        (1 / outer_ntu if outer_ntu else math.inf, tube_rate),
        (outer_in, tube_in),
    )


def _progress(ntu: float) -> FloatArray:
    """Return the share of the duty done along the path, if the difference decays as e^(−ntu·x)."""
    if ntu < 0:
        return 1 - _progress(-ntu)[::-1]
    return _PATH * mean_decay(ntu * _PATH) / mean_decay(floats(ntu))


def _axial(point: OperatingPoint) -> list[PassProfile]:
    ends, parallel = point.terminals, isinstance(point.arrangement, Parallel)
    done = _progress(point.hot_ntu + (point.cold_ntu if parallel else -point.cold_ntu))
    hot = PassProfile("hot", _PATH, ends.hot_in - ends.drop * done)
    if parallel:
        return [hot, PassProfile("cold", _PATH, ends.cold_in + ends.rise * done)]
    return [hot, PassProfile("cold", _PATH[::-1], (ends.cold_out - ends.rise * done)[::-1])]


def _sections(point: OperatingPoint) -> list[PassProfile]:
    sections = point.sections()
    assert isinstance(point.arrangement, Sections)
    mirrored = point.arrangement.tube_side == "cold"
    traces = []
    for index, section in enumerate(sections):
        # The tube stream runs from left to right, and `_axial` draws the hot stream so.
        flip = mirrored and isinstance(section.arrangement, Counterflow)
        for trace in _axial(section):
            position = index + (1 - trace.position if flip else trace.position)
            traces.append(PassProfile(trace.stream, position / len(sections), trace.temperature))
    return traces


def _shells(point: OperatingPoint, shells: Shells) -> list[PassProfile]:
    """Each shell is drawn with its tubes entering at the end where the shell stream does."""
    ends, count, side = point.terminals, shells.count, shells.tube_side
    tube_ntu, shell_ntu = ordered(side, point.hot_ntu / count, point.cold_ntu / count)
    (tube_in, tube_out), (shell_in, shell_out) = ordered(
        side, (ends.hot_in, ends.hot_out), (ends.cold_in, ends.cold_out)
    )
    # From shell to shell the difference shrinks by one factor, as in counterflow.
    theta = float(Shells(1).theta(tube_ntu, shell_ntu))
    left = np.maximum(1 - theta * np.array([shell_ntu, tube_ntu]), 1e-15)
    logs = np.log(left[0] / left[1]) * np.arange(count)
    duties = np.exp(logs - logs.max())
    done = np.concatenate([[0.0], np.cumsum(duties)]) / duties.sum()
    shell_at = shell_in + (shell_out - shell_in) * done
    tube_at = tube_out + (tube_in - tube_out) * done
    above_outlet, first, second = _one_shell(tube_ntu, shell_ntu)
    traces = []
    for index in range(count):
        span = shell_at[index] - tube_at[index + 1]
        shell = shell_at[index + 1] + span * above_outlet
        position = (index + _PATH) / count
        traces += [
            PassProfile(_OTHER[side], position, shell),
            PassProfile(side, position, shell - span * first),
            PassProfile(side, position[::-1], (shell - span * second)[::-1]),
        ]
    return traces


def _one_shell(tube_ntu: float, shell_ntu: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the shell stream's excess over its outlet and over each pass, per inlet difference."""
    root, to_turn = math.hypot(tube_ntu, shell_ntu), 1 - _PATH
    decay = np.exp(-(root + shell_ntu) / 2 * _PATH)
    cosh = decay * (1 + np.exp(-root * to_turn)) / 2
    sinh = decay * to_turn * mean_decay(root * to_turn)
    first = cosh + sinh * (shell_ntu + tube_ntu) / 2
    second = cosh + sinh * (shell_ntu - tube_ntu) / 2
    return shell_ntu * sinh / first[0], first / first[0], second / first[0]


def _bank(point: OperatingPoint, tubes: ReturningTubes) -> list[PassProfile]:
    field = tube_field(point, tubes)
    nodes, weights = np.polynomial.legendre.leggauss(24)
    across, weights = (nodes + 1) / 2, weights / 2
    outer = weights @ field.at(_PATH, across)[0]
    leading, back = field.at(across, _PATH)[1:] @ weights
    if field.exchanger.layout.leading == 3:
        leading, back = back, leading
    return [
        PassProfile(_OTHER[tubes.tube_side], _PATH, outer),
        PassProfile(tubes.tube_side, _PATH, leading),
        PassProfile(tubes.tube_side, _PATH[::-1], back[::-1]),
    ]


def _crossing(point: OperatingPoint, stream: Side) -> PassProfile:
    arrangement, ends = point.arrangement, point.terminals
    own, other = ordered(stream, point.hot_ntu, point.cold_ntu)
    if arrangement in (Crossflow(), OneMixedCrossflow(stream)):
        # The other stream's strips are independent, so each part is an exchanger of this kind.
        done = _PATH * arrangement.theta(*ordered(stream, own * _PATH, floats(other)))
        done = done / done[-1]
    else:
        done = _PATH if arrangement == MeanStream(stream) else _progress(own)
    if stream == "hot":
        return PassProfile(stream, _PATH, ends.hot_in - ends.drop * done)
    return PassProfile(stream, _PATH, ends.cold_in + ends.rise * done)
