"""What the report and the certificate both say of a test series: item, method, sensors, points."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from ...acquisition.rig import Rig
from ...acquisition.rig.channels import Channel, spoken
from ...config.streams import StreamSettings
from ...fitting import Fit
from ...fitting.series import Series
from ...thermal.arrays import floats
from ..fit_text import equation, equation_units, film_equations, fit_facts, parameter_table
from ..points import measured_columns, result_columns, wet_tables
from ..units import UnitSystem, display_unit, format_number, stated
from .blocks import Block, Facts, Formula, TableBlock, Text

_EXPIRED = "EXPIRED"
_PARAMETER_NUMBERS = ("value", "std error", "sensors", "95 % interval")
_DUTIES = {
    "mean": "the mean of the two",
    "weighted": "their mean, with each weighted by one over the square of its uncertainty",
    "hot": "that of the hot stream",
    "cold": "that of the cold stream",
}


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def span(values: pd.Series, name: str, units: UnitSystem) -> str:
    """Return the range of the values called `name`, as in `4.47 to 7.35 kW`."""
    unit = display_unit(name, units)
    low, high = (format_number(unit(end), unit.decimals) for end in (values.min(), values.max()))
    return f"{low if low == high else f'{low} to {high}'} {unit.label}".strip()


def dates_of_test(points: pd.DataFrame) -> str | None:
    """Return the day or the days of the tests, if any is known."""
    if (moments := points["tested_at"].dropna()).empty:
        return None
    return " to ".join(dict.fromkeys(f"{end:%Y-%m-%d}" for end in (moments.min(), moments.max())))


def fluid_name(stream: StreamSettings, units: UnitSystem) -> str:
    fluid = stream.fluid
    name = (fluid.name or f"fluid of cp {format_number(fluid.cp)} J/(kg·K)").replace("-", " ")
    if not stream.has_duty:
        name += f" {fluid.refrigerant or 'refrigerant'}"
    if fluid.mass_fraction is not None:
        name += f", {100 * fluid.mass_fraction:g} % by mass"
    if stream.humidity:
        name += f" with {display_unit('_kg_kg', units).text(stream.humidity)} of vapour"
    if stream.pressure:
        reference = "gauge" if stream.pressure.gauge else "absolute"
        name += f" at {display_unit('_pa', units).text(stream.pressure.value)} {reference}"
    return name


def item_facts(rig: Rig, units: UnitSystem) -> dict[str, object]:
    """Return the lines that identify the exchanger; one that is not known has None."""
    item = rig.exchanger
    corrected = f", correction {item.correction:g}" if item.correction != 1 else ""
    return {
        "Exchanger": item.id,
        "Description": item.description,
        "Manufacturer": item.manufacturer,
        "Serial number": item.serial,
        "Area": item.area and stated(item.area, "_m2", units),
        "Arrangement": f"{item.arrangement}{corrected}" if len(rig.sides) > 1 else None,
        **{
            f"{side.capitalize()} stream": fluid_name(rig.stream(side), units) for side in rig.sides
        },
    }


def reduction_method(rig: Rig) -> str:
    """Say how a point's duty and coefficient follow from its readings."""
    wet = (
        " A point is wet if its air has lost more moisture than the sensors could explain. The "
        "air's duty is then its loss of enthalpy less the heat in the condensate. It has no k."
    ) * bool(rig.outlet_humidity)
    if len(rig.sides) < 2:
        return f"The duty Q is the one stream's mass flow times its change of enthalpy.{wet}"
    if not (rig.checks_balance or rig.from_balance):
        duty = (
            "The refrigerant is taken to keep one temperature throughout. The duty Q is the other "
            "stream's mass flow times its change of enthalpy, so there is no balance check."
        )
    elif rig.from_balance:
        duty = (
            "The duty Q is the mass flow times the change of enthalpy of the stream that was fully "
            f"measured. The {spoken(rig.from_balance)} value comes from the heat balance, so there "
            "is no balance check."
        )
    else:
        duty = (
            "Each stream's duty is its mass flow times its change of enthalpy. The duty Q is "
            f"{_DUTIES[rig.test.duty]}, and the balance is the hot duty less the cold, over their "
            "mean."
        )
    result = "The coefficient k is Q over the area and" if rig.exchanger.area else "UA is Q over"
    return (
        f"{duty} {result} the mean temperature difference of the {rig.exchanger.arrangement} "
        f"arrangement.{wet}"
    )


def law_formula(law: Fit, units: UnitSystem, remark: str = "") -> Formula:
    return Formula.of(equation(law, units), equation_units(law, units).replace("_", " ") + remark)


def _films_legend(law: Fit, units: UnitSystem) -> str:
    loose = " The points do not pin a value in brackets by itself." if law.unpinned else ""
    return (
        f"{law.symbol} is in {display_unit(law.column, units).label}. The terms are the shares of "
        "the wall and of each film in the whole resistance, and each r is 1 amid the tests. G is "
        "the mass flow; the conductivity λ, the viscosity μ and the Prandtl number Pr are those at "
        f"the side's mean temperature.{loose}"
    )


def law_blocks(law: Fit, units: UnitSystem) -> Iterator[Block]:
    """Yield a law with its errors, its range and its parameters."""
    if law.films:
        yield from (Formula.of(line, "") for line in (equation(law, units), *film_equations(law)))
        yield Text(_films_legend(law, units), "note")
    else:
        yield law_formula(law, units)
    yield Facts([fact for fact in fit_facts(law, units) if fact[0] not in ("Law", "Units")])
    parameters = parameter_table(law).rename(columns={"parameter": "parameter, in SI"})
    yield TableBlock.of_text(parameters, _PARAMETER_NUMBERS)


def _instruments(series: Series) -> pd.DataFrame:
    """List each sensor and logger once, as text, marking one that was overdue at any test."""
    last_tests = series.used.groupby("run").agg(last=("tested_at", "max")).loc[:, "last"]
    overdue: dict[tuple[object, ...], bool] = {}
    for run, rig in (series.used_rigs or series.rigs).items():
        tested = last_tests.get(run)
        day = tested.date() if isinstance(tested, pd.Timestamp) else date.min
        for *row, due in _devices(rig):
            key = (*row, due)
            overdue[key] = overdue.get(key, False) or (isinstance(due, date) and due < day)
    columns = ["channel", "instrument", "serial", "uncertainty", "calibrated", "due", "calibration"]
    rows = [(*key, _EXPIRED if expired else "") for key, expired in overdue.items()]
    return pd.DataFrame(rows, columns=columns)


def _devices(rig: Rig) -> Iterator[tuple[object, ...]]:
    for name, channel in rig.measured.items():
        identity = (spoken(name), _sensor(channel), channel.serial)
        yield *identity, _accuracy(channel), channel.calibrated, channel.calibration_due
    for name, device in rig.instruments.items():
        identity = (name, device.model or device.driver, device.serial)
        yield *identity, None, device.calibrated, device.calibration_due


def _sensor(channel: Channel) -> str:
    parts = (
        channel.sensor,
        channel.value and f"fixed at {channel.value}",
        channel.thermocouple and f"type {channel.thermocouple.type} thermocouple",
        channel.meter and f"{channel.meter.kind} meter",
        channel.manometer and "manometer",
        channel.sensor_count > 1 and f"mean of {channel.sensor_count}",
    )
    return ", ".join(part for part in parts if isinstance(part, str))


def _accuracy(channel: Channel) -> str:
    stated = (("u = ", channel.u), ("±", channel.tolerance))
    parts = [prefix + " + ".join(map(str, terms)) for prefix, terms in stated if terms]
    if parts and channel.meter and channel.meter.u is not None:
        parts.append(f"meter u = {100 * channel.meter.u:g} %")
    return "; ".join(parts) or "not stated"


def instrument_blocks(series: Series, *, always: bool) -> Iterator[Block]:
    """Yield the table of instruments. Unless `always`, only if the rig file describes any."""
    table = _instruments(series)
    if always:
        # A certificate must show that a serial number or a date is lacking, not drop its column.
        table = table.fillna(dict.fromkeys(["serial", "calibrated", "due"], "not stated"))
    shown = TableBlock.of_text(table)
    if always or len(shown.columns) > 2 or set(table["uncertainty"].dropna()) != {"not stated"}:
        yield shown
        legend = "u is a standard uncertainty; ± is a limit, taken as rectangular."
        if _EXPIRED in set(table["calibration"]):
            legend += f" {_EXPIRED}: the calibration had run out by the date of a test."
        yield Text(legend, "note")


def _numbered_points(series: Series) -> pd.DataFrame:
    """Return the points with each run as its number, and "excluded" as a status."""
    points = series.points
    numbers = {run: number for number, run in enumerate(series.rigs, 1)}
    balance, u95 = floats(points["balance_pct"]), floats(points["balance_pct_u95"])
    closes = pd.Series(abs(balance) <= u95, points.index).map({True: "yes", False: "no"})
    return points.assign(
        run=points.loc[:, "run"].map(numbers),
        status=points["status"].where(points["exclusion_reason"].isna(), "excluded"),
        closes=closes.where(points["balance_pct_u95"].notna()),
    )


def point_blocks(
    series: Series, units: UnitSystem, *, standard: bool, most_rows: int
) -> Iterator[Block]:
    """Yield what was measured and what follows; with `standard`, at standard conditions too."""
    points = _numbered_points(series)
    keys = {"run": "run", "point": "point"} if len(series.rigs) > 1 else {"point": "point"}
    yield from _remarks(points, keys, most_rows)
    points = points.head(most_rows)
    if len(points) < len(series.points):
        yield Text(f"The first {len(points)} of {len(series.points)} points are listed.")
    results: dict[str, str] = {}
    for name, title in result_columns(points).items():
        if standard or not (name == "eta" or "_std" in name):
            results[name] = title
        if name == "balance_pct_u95":
            results["closes"] = "closes"
    repeats = {"readings": "readings"} if points.loc[:, "readings"].max() > 1 else {}
    yield Text("Measured", "heading")
    yield TableBlock.of(points, keys | measured_columns(points) | repeats, units)
    if channel := series.rig.from_balance:
        yield Text(f"The {spoken(channel)} column comes from the heat balance.", "note")
    yield Text("Results", "heading")
    yield TableBlock.of(points, keys | {"status": "status"} | results, units)
    for title, wet, columns in wet_tables(points):
        yield Text(title, "heading")
        yield TableBlock.of(wet, keys | columns, units)
    if "±" in results.values():
        closes = " A balance closes if it lies within its own ±." if "closes" in results else ""
        yield Text(f"± is the expanded uncertainty, at about 95 %.{closes}", "note")


def _remarks(points: pd.DataFrame, keys: dict[str, str], most_rows: int) -> Iterator[Block]:
    flagged = points.loc[points["status"] != "ok"].head(most_rows)
    if flagged.empty:
        return
    reasons = zip(flagged["exclusion_reason"], flagged["notes"], strict=True)
    causes = [f"Reason given: {why}" if isinstance(why, str) else notes for why, notes in reasons]
    yield Text("Flags", "heading")
    titles = keys | {"status": "status", "cause": "cause"}
    yield TableBlock.of(flagged.assign(cause=causes), titles, "si")
    yield Text(
        "A warning leaves a point in every result. Rejected and excluded points enter none.", "note"
    )
