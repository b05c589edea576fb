"""Outlets of a three-stream exchanger from its conductances, and a conductance from an outlet."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from ...errors import InputError
from ..arrays import FloatArray
from ..rating import MOST_PASSES, Stream
from ..refusals import UnreachableError
from ..steam import Steam
from .exchanger import Conductances, ThreeStreamExchanger
from .field import TemperatureField

_SETTLED = 1e-9
_LARGEST_NTU = 1e5
# The unknown's NTU on the weakest stream: nil, and then eight steps a decade.
_SEARCHED_NTUS = np.concatenate([[0.0], np.geomspace(1e-4, 1e3, 57)])


@dataclass(frozen=True)
class ThreeStreamRating:
    """Mean outlets, °C, and the heat each fluid takes up, W, in the order of `Layout.fluids`.

    The duties and the `loss` to ambient sum to zero. `turn` is None unless the tube stream turns.
    """

    field: TemperatureField
    outlets: tuple[float, ...]
    duties: tuple[float, ...]
    loss: float
    turn: float | None


@dataclass(frozen=True)
class Identified:
    """The smallest conductance, W/K, that explains a measured outlet.

    `ua_per_kelvin` is how far an error of 1 K in that outlet would move it. `rival` is the next
    larger conductance that gives the same outlet, if there is one.
    """

    rating: ThreeStreamRating
    ua: float
    ua_per_kelvin: float
    rival: float | None


def rate_three_streams(
    exchanger: ThreeStreamExchanger, streams: Sequence[Stream]
) -> ThreeStreamRating:
    """Rate one operating point with real enthalpies. `streams` follow `Layout.fluids`."""
    _checked_weakest_rate(exchanger, streams)
    field, outlets = _settle(exchanger, streams)
    turn = field.turning_temperature() if exchanger.layout.turns else None
    reached = [*zip(exchanger.layout.fluids, streams, outlets, strict=True)]
    if turn is not None:
        reached.append(("tube", streams[1], turn))
    for name, stream, temperature in reached:
        if error := stream.out_of_range(name, _inlet(stream), temperature):
            raise error
    tubes = zip(field.rates[1:], field.inlets[1:], outlets[1:], strict=True)
    duties = [rate * (outlet - inlet) for rate, inlet, outlet in tubes]
    loss = field.loss() if exchanger.conductances.ua_ambient else 0.0
    outer_duty = -sum(duties) - loss
    if isinstance(streams[0].fluid, Steam) and outer_duty > 0:
        raise UnreachableError(
            f"steam at {field.inlets[0]:.1f} °C would take up heat here, so it would not condense."
        )
    return ThreeStreamRating(field, outlets, (outer_duty, *duties), loss, turn)


def identify(
    exchanger: ThreeStreamExchanger,
    streams: Sequence[Stream],
    shares: Mapping[str, float],
    measured: str,
    outlet: float,
) -> Identified:
    """Find the unknown conductance at which the fluid called `measured` leaves at `outlet` °C.

    Each conductance named in `shares` is that multiple of the unknown; the others are as given.
    """
    index = exchanger.layout.fluids.index(measured)

    def built_with(ua: float) -> ThreeStreamExchanger:
        scaled = {name: share * ua for name, share in shares.items()}
        known = asdict(exchanger.conductances)
        return replace(exchanger, conductances=Conductances(**(known | scaled)))

    def miss(ua: float) -> float:
        return _settle(built_with(ua), streams)[1][index] - outlet

    scale = _checked_weakest_rate(exchanger, streams) / max(shares.values())
    trials, misses = _survey(miss, _SEARCHED_NTUS * scale)
    if np.ptp(misses) < 1e-6:
        raise UnreachableError(
            f"the {measured} stream leaves at {outlet + misses[0]:.2f} °C whatever the unknown "
            "conductance is, so its outlet cannot tell. Give another stream's outlet."
        )
    roots = _roots(miss, trials, misses)
    if not roots:
        raise UnreachableError(
            f"an outlet of {outlet:g} °C is unreachable for the {measured} stream. As the unknown "
            f"conductance goes from 0 to {trials[-1]:.3g} W/K, that outlet stays between "
            f"{outlet + misses.min():.2f} and {outlet + misses.max():.2f} °C."
        )
    ua, step = roots[0], 1e-4 * (roots[0] or scale)
    return Identified(
        rate_three_streams(built_with(ua), streams),
        ua,
        step / max(abs(miss(ua + step) - miss(ua)), 1e-15),
        roots[1] if len(roots) > 1 else None,
    )


def require_plausible_ntu(ntu: float) -> None:
    """Refuse an NTU that no bank of tubes has, and whose fields would be slow to find."""
    if ntu > _LARGEST_NTU:
        raise InputError(f"UA is {ntu:.3g} times a stream's capacity rate. Check their units.")


def _inlet(stream: Stream) -> float:
    return float(np.asarray(stream.inlet))


def _checked_weakest_rate(exchanger: ThreeStreamExchanger, streams: Sequence[Stream]) -> float:
    """Check the streams and their NTU, and return the smallest of their capacity rates."""
    names = exchanger.layout.fluids
    if len(streams) != len(names):
        raise InputError(f"{exchanger.layout.name} takes these streams: {', '.join(names)}.")
    rates = [float(stream.capacity_rate(stream.inlet)) for stream in streams]
    if np.isinf(rates[1:]).any():
        raise InputError(
            "only the outer stream may condense or boil here. If that happens in Field or loop "
            "tubes, rate the exchanger as two streams, hot and cold."
        )
    for name, stream, rate in zip(names, streams, rates, strict=True):
        if error := stream.out_of_range(name, _inlet(stream), _inlet(stream)):
            raise error
        if not rate > 0:
            raise InputError(f"the {name} stream has no flow. Give one above zero.")
    require_plausible_ntu(max(asdict(exchanger.conductances).values()) / min(rates))
    return min(rates)


def _settle(
    exchanger: ThreeStreamExchanger, streams: Sequence[Stream]
) -> tuple[TemperatureField, tuple[float, ...]]:
    """Repeat the solution until each mean cp agrees with its outlet."""
    outlets = inlets = tuple(map(_inlet, streams))
    for _ in range(MOST_PASSES):
        rates = (float(s.capacity_rate(t)) for s, t in zip(streams, outlets, strict=True))
        field = TemperatureField(exchanger, tuple(rates), inlets)
        before, outlets = outlets, field.outlets()
        if np.allclose(before, outlets, rtol=0, atol=_SETTLED):
            return field, outlets
    raise InputError("the outlets do not settle. Check the units of the conductances and flows.")


def _survey(miss: Callable[[float], float], trials: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Sample `miss`, adding each turning point, where two roots could hide between samples."""
    from scipy.optimize import minimize_scalar

    misses = np.array([miss(trial) for trial in trials])
    steps = np.diff(misses)
    samples = dict(zip(trials, misses, strict=True))
    for at in np.flatnonzero((steps[:-1] * steps[1:] < 0) & (np.abs(steps[:-1]) > _SETTLED)):
        sign = -np.sign(steps[at])
        bounds = trials[at], trials[at + 2]
        turning = minimize_scalar(lambda ua, sign=sign: sign * miss(ua), bounds=bounds)
        place = turning.x  # pyright: ignore[reportAttributeAccessIssue]
        samples[place] = miss(place)
    places, values = np.array(sorted(samples.items())).T
    return places, values


def _roots(miss: Callable[[float], float], trials: FloatArray, misses: FloatArray) -> list[float]:
    from scipy.optimize import root_scalar

    # Where the outlet has stopped moving, a change of sign is only rounding.
    crossed = (misses[:-1] * misses[1:] <= 0) & (np.abs(np.diff(misses)) > _SETTLED)
    brackets = [trials[at : at + 2] for at in np.flatnonzero(crossed)]
    return sorted({root_scalar(miss, bracket=list(bracket)).root for bracket in brackets})
