"""Whether a rig's channels, taken together, are enough to reduce a test."""

from ...config.settings import SettingError, blame
from ...config.units import Kind, conversion, find_conversion
from ...errors import suggest
from ...thermal.arrangements import SIDES, Side
from .assumptions import takes_saturation_from_pressure
from .channels import DRAIN, FLOWS, HUMIDITIES, LABELS, OUTLET_HUMIDITIES, STREAM_TEMPERATURES
from .flow_meters import NozzleMeter, OrificeMeter
from .sections import RigSections
from .signals import check_parts, column_kinds, make_signal


def check_channels(rig: RigSections) -> None:
    """Raise for the first thing that is missing or contradictory."""
    for side in SIDES:
        rig.stream(side).require_side(side)
    if rig.is_finished:
        _check_streams(rig)
        _check_balance(rig)
        _check_duty(rig)
        _check_outlet_humidity(rig)
    _check_labels(rig)
    _check_layout(rig)
    _check_columns_differ(rig)
    _check_humidity(rig)
    for side in SIDES:
        if f"{side}_flow" in rig.channels:
            _check_meter(rig, side)
        if rig.stream(side).pressure and f"{side}_pressure" in rig.channels:
            raise SettingError(f"{side}_pressure is a channel too. Keep one.", side, "pressure")
    if "cold_out_std" in rig.channels and rig.standard is None:
        raise SettingError("this needs a [standard] section. Add one.", "channels", "cold_out_std")
    for name, channel in rig.measured.items():
        with blame("channels", name):
            check_parts(name, channel)
            kinds = column_kinds(name, channel)
            # Where the header will give the unit, any unit of the right kind checks the rest.
            if unit := channel.stated_unit or (len(kinds) == 1 and kinds[0].usual[0]):
                make_signal(name, channel, unit, rig.stream_of(name))


def _check_streams(rig: RigSections) -> None:
    for side in SIDES:
        is_read = any(rig.stream_of(name) is rig.stream(side) for name in rig.channels)
        if side not in rig.sides and (is_read or not rig.sides):
            raise SettingError(
                f'[{side}] is missing. Add it with its fluid, as in fluid = "water".'
            )
    if not (rig.hot.has_duty or rig.cold.has_duty):
        raise SettingError(
            "a refrigerant at one temperature does not tell its duty. Describe the stream that it "
            "heats or cools.",
            *(rig.sides[-1], "fluid"),
        )
    if rig.standard and (rig.outlet_humidity or len(rig.sides) < 2 or rig.cold.changes_phase):
        raise SettingError(
            "standard conditions are for a dry exchanger whose cold stream warms. Remove them.",
            "standard",
        )


def _check_balance(rig: RigSections) -> None:
    for side in rig.sides:
        inlet = f"{side}_in"
        if inlet not in rig.channels and not takes_saturation_from_pressure(rig, side):
            other = f" For the other stream's duty alone, remove [{side}]."
            if not rig.stream(side).has_duty:
                other = " Or give its pressure, and name the refrigerant in its fluid."
            elif any(name.startswith(side) for name in rig.channels) or len(rig.sides) < 2:
                other = ""
            raise SettingError(
                f'{inlet} is missing. Add {inlet} = {{ from = "…" }}.{other}', "channels"
            )
    if (missing := rig.unmeasured) and not (rig.hot.has_duty and rig.cold.has_duty):
        raise SettingError(
            f"{missing[0]} is missing, and the other side has no duty to stand in for it. Add it.",
            "channels",
        )
    if len(missing) > 1:
        raise SettingError(
            f"{' and '.join(missing)} are missing, and the heat balance can stand in for only "
            "one. Add a channel for the rest.",
            "channels",
        )


def _check_duty(rig: RigSections) -> None:
    duty, missing = rig.test.duty, rig.from_balance
    if missing and missing.startswith(duty):
        raise SettingError(
            f"the {duty} side's duty is not measured, since there is no {missing}. "
            "Add that channel, or remove duty.",
            *("test", "duty"),
        )
    if duty in SIDES and not rig.stream(duty).has_duty:
        raise SettingError(f"the {duty} side has no duty of its own. Remove this.", "test", "duty")
    if duty != "weighted" or not rig.checks_balance:
        return
    for name in (*FLOWS, *STREAM_TEMPERATURES):
        if (channel := rig.channels.get(name)) is None:
            continue
        meter = channel.meter
        # ISO 5167 gives the uncertainty of an orifice that lies within its limits.
        by_standard = isinstance(meter, OrificeMeter) and not meter.plate.geometry_faults()
        if not (channel.u or channel.tolerance) or (meter and meter.u is None and not by_standard):
            what = "its meter" if channel.u or channel.tolerance else "it"
            raise SettingError(
                f"a weighted duty needs the uncertainty of {name}. Give {what} a u, "
                'or choose "mean", "hot" or "cold".',
                *("test", "duty"),
            )


def _check_labels(rig: RigSections) -> None:
    for name in LABELS:
        if (channel := rig.channels.get(name)) is None:
            continue
        allowed = {"columns", "unit"} if name == "time" else {"columns"}
        for key in sorted(channel.model_fields_set - allowed):
            raise SettingError(f"{name} takes no {key}. Remove it.", "channels", name, key)
        if name != "point" and len(channel.columns) > 1:
            raise SettingError(f"{name} comes from one column. Name only one.", "channels", name)
        with blame("channels", name, "unit"):
            conversion(channel.unit or "s", Kind.DURATION)


def _check_layout(rig: RigSections) -> None:
    if rig.file.point_per in ("sheet", "file") and "point" in rig.channels:
        raise SettingError("the channel point names the points too. Keep one.", "file", "point_per")
    if rig.file.point_per == "sheet" and rig.file.sheet is not None:
        raise SettingError('point_per = "sheet" reads every sheet. Keep one.', "file", "sheet")
    if rig.chosen and not rig.exchangers:
        raise SettingError("there is no [exchangers] to choose from. Remove this.", "chosen")
    if rig.exchangers is None:
        return
    keys = list(type(rig.exchanger).model_fields)
    for label, own in rig.exchangers.each.items():
        for key in sorted(own.keys() - keys):
            advice = suggest(key, keys, 20)
            raise SettingError(f'unknown key "{key}". {advice}', "exchangers", "each", label, key)


def _check_columns_differ(rig: RigSections) -> None:
    fed: dict[str, str] = {}
    for name in STREAM_TEMPERATURES:
        for column in rig.channels[name].columns if name in rig.channels else ():
            if (other := fed.setdefault(column, name)) != name:
                raise SettingError(
                    f'"{column}" feeds {other} too. Give each its own column.', "channels", name
                )


def _check_humidity(rig: RigSections) -> None:
    given = [name for name in HUMIDITIES if name in rig.channels]
    if len(given) > 1:
        raise SettingError(
            f"{given[0]} gives the humidity already. Keep one.", "channels", given[1]
        )
    if given and not any(s.fluid.name == "air" and s.humidity is None for s in (rig.hot, rig.cold)):
        raise SettingError(
            'it applies to a stream of fluid = "air" with no fixed humidity, and there is none. '
            "Remove it.",
            *("channels", given[0]),
        )


def _check_outlet_humidity(rig: RigSections) -> None:
    given = [name for name in OUTLET_HUMIDITIES if name in rig.channels]
    drain = [name for name in DRAIN if name in rig.channels]
    if not (given or drain):
        return
    faults = {
        'it is for the air that a coil cools, and [hot] is not "air". Remove it.': (
            rig.hot.fluid.name != "air"
        ),
        f"it needs the air's outlet humidity. Add one of {', '.join(OUTLET_HUMIDITIES)}.": (
            not given
        ),
        "an outlet humidity is given twice. Keep one.": len(given) > 1,
        f"it needs the air's inlet humidity. Add one of {', '.join(HUMIDITIES)}.": (
            rig.hot.humidity is None and not rig.channels.keys() & HUMIDITIES
        ),
        "it needs the temperature of the air that leaves. Add hot_out.": "hot_out"
        not in rig.channels,
    }
    for cause in (cause for cause, is_so in faults.items() if is_so):
        raise SettingError(cause, "channels", [*drain, *given][-1])


def _check_meter(rig: RigSections, side: Side) -> None:
    key = ("channels", f"{side}_flow")
    place, steam = rig.meter_place(side), rig.stream(side).condenses
    if steam and isinstance(rig.channels[key[1]].meter, OrificeMeter | NozzleMeter):
        raise SettingError("meter steam by mass, or as the volume of its condensate.", *key)
    if not rig.stream(side).has_duty:
        channel = rig.channels[key[1]]
        if channel.meter or find_conversion(channel.stated_unit or "kg/s", Kind.VOLUME_FLOW):
            text = "a refrigerant's flow is not needed. Give it by mass, or remove the channel."
            raise SettingError(text, *key)
        return
    if not place.startswith(side):
        raise SettingError(f'"{place}" is in the other stream. Use {side}_in or {side}_out.', *key)
    if rig.is_finished and place not in rig.channels and not steam:
        raise SettingError(
            f"the meter is at {place}, which is not measured. "
            f"Add that channel, or {side}_meter_temperature.",
            *key,
        )
