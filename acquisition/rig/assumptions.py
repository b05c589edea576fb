"""How a rig's pressures are read, and what is taken for granted where it does not measure them."""

from collections.abc import Iterator

from ...config.units import Kind
from ...thermal.arrangements import SIDES, Side
from ...thermal.medium import PhaseChange
from .sections import RigSections


def takes_saturation_from_pressure(rig: RigSections, side: Side) -> bool:
    """Tell whether a pressure, and not the inlet, gives where a stream changes phase."""
    stream = rig.stream(side)
    has_line = isinstance(medium := stream.make_fluid(), PhaseChange) and medium.has_saturation_line
    return has_line and bool(stream.pressure or f"{side}_pressure" in rig.channels)


def is_gauge(rig: RigSections, side: Side) -> bool | None:
    """Say whether a stream's pressure is marked as gauge, or None if the rig gives it none."""
    if pressure := rig.stream(side).pressure:
        return pressure.gauge
    line = f"{side}_pressure"
    return rig.signal(line).to_si.gauge if line in rig.channels else None


def assumptions(rig: RigSections) -> Iterator[str]:
    """Say what the reduction takes for granted because this rig does not measure it."""
    yield from filter(None, (_on_glide(rig, side) for side in SIDES))
    if "barometer" in rig.channels:
        return
    for side in SIDES:
        stream, flow, gauge = rig.stream(side), f"{side}_flow", is_gauge(rig, side)
        by_density = flow in rig.channels and rig.signal(flow).kind is not Kind.MASS_FLOW
        by_fan = side == "cold" and rig.standard is not None and rig.standard.hold == "volume"
        by_moisture = side == "hot" and rig.outlet_humidity is not None
        air = (
            (stream.fluid.name == "air" and by_density) or (stream.is_gas and by_fan) or by_moisture
        )
        if (air and gauge is not False) or (takes_saturation_from_pressure(rig, side) and gauge):
            yield (
                f"There is no barometer channel, so the {side} stream's pressure rests on "
                '101.325 kPa. Add one, or a fixed barometer = { value = "985 hPa" }.'
            )


def _on_glide(rig: RigSections, side: Side) -> str | None:
    medium = rig.stream(side).make_fluid()
    return medium.describe_glide() if takes_saturation_from_pressure(rig, side) else None
