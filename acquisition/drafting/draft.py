"""Drafting a commented rig file, from a data file's headers or as a bare template."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...config.settings import toml_string
from ...config.streams import REFRIGERANTS
from ...config.units import PRESSURE_WITH_DATUM
from ...notes import Note
from ..journal import rig_records
from ..rig.channels import FLOWS, LABELS, STREAM_TEMPERATURES
from ..table_doubts import arrangement_columns, arrangements_in_titles, exchanger_columns
from ..tables.columns import Column
from ..tables.settings import LongColumns, TableSettings
from .guesses import Guess, Guesses, guess_channels
from .survey import Survey, Surveyed, survey_file

_EXCHANGER = """\
version = 1

[exchanger]
id = {id}
# Also: parallel, crossflow, crossflow-hot-mixed, crossflow-cold-mixed, shells-1
arrangement = "{arrangement}"{guess}
# area = "5.76 m2"  # With no area, results stop at UA.

# Fluids: "water", "air", "steam", {{ name = "ethylene-glycol", mass_fraction = … }}
# or {{ cp = "2.1 kJ/(kg*K)", density = "860 kg/m3" }}
# A refrigerant at one temperature is "condensing" or "evaporating".
[hot]
{hot}

[cold]
{cold}
"""
_CHANNELS = """\
# One flow or one outlet may be left out: the heat balance then gives it.
# Add u = "0.1 K" or u = "1 %" to a channel to get uncertainties.
[channels]"""
_TEMPLATE_CHANNELS = """\
point = { from = "run" }  # Rows with the same label are averaged.
# time = { from = "Time" }  # Makes the file a log, which is searched for steady points.
hot_in = { from = "hot_in", unit = "degC" }  # The unit may be left to a header: "T1 [degC]".
hot_out = { from = "hot_out", unit = "degC" }
cold_in = { from = "cold_in", unit = "degC" }
cold_out = { from = "cold_out", unit = "degC" }  # Or a grid: from = ["T4", "T5", "T6"]
hot_flow = { from = "hot_flow", unit = "kg/s" }
cold_flow = { from = "cold_flow", unit = "kg/s" }
# barometer = { from = "p", unit = "hPa" }
"""
_STEADY = """\
# What counts as steady in a log. Widen the bands if the supply hunts.
# [steady]
# window = "300 s"
# temperature_band = "0.5 K"
# flow_band = "2 %"
"""
_DUTY = """\
# The duty is the mean of the two sides. If one is measured far better, let it count for more:
# [test]
# duty = "weighted"  # By each side's uncertainty. Or "hot", or "cold".
"""
_STANDARD = """\
# For an air heater, to reduce results to standard conditions as well:
# [standard]
# hot_mean = "80 degC"
# cold_in = "15 degC"
# pressure = "760 mmHg"
"""
_GUESS = "  # GUESS"
_FILL_IN = "# FILL IN: complete what follows, and take the # off."
# Taken for water, these would give a duty that looks right and is not.
_FLUIDS_TO_FILL_IN = {
    "oil": '{ cp = "… kJ/(kg*K)", density = "… kg/m3" }',
    "glycol": '{ name = "ethylene-glycol", mass_fraction = … }  # Or volume_fraction.',
}
_EXCHANGERS = """\
# Each label in this column becomes an exchanger of its own.
[exchangers]
from = {}
"""
_NO_CLOCK = """\
# FILL IN: the rows look like a log, but have no times that can be read. Give their step.
# step = "… s\""""
# A count of time with no unit is taken for milliseconds if it steps by this many.
_LEAST_STEP_IN_MS = 100
_TREND_STEPS_S = (120, 180, 300, 600, 900, 1800, 3600)


@dataclass(frozen=True)
class Draft:
    """A rig file's text, what the user must add before it works, and what reading assumed."""

    text: str
    missing: tuple[str, ...] = ()
    assumed: tuple[Note, ...] = ()
    unitless: tuple[str, ...] = ()
    """The channels whose unit is among what is `missing`."""

    def with_steady(self, lines: Sequence[str]) -> "Draft":
        """Return the draft of a log with some settings that its readings call for."""
        keys = tuple(f"# {line.split()[0]} " for line in lines)
        kept = [line for line in _STEADY.splitlines() if not line.startswith(keys)]
        section = [kept[0], "[steady]", *(line + _GUESS for line in lines), *kept[2:], ""]
        return replace(self, text=self.text.replace(_STEADY, "\n".join(section)))


def rig_template() -> Draft:
    """Return a rig file to fill in by hand."""
    sections = (
        "# A rig file: the exchanger under test, and the columns that hold its readings.",
        _EXCHANGER.format(
            id='"my-exchanger"',
            hot='fluid = "water"',
            cold='fluid = "air"',
            guess="",
            arrangement="counterflow",
        ),
        f"{_CHANNELS}\n{_TEMPLATE_CHANNELS}",
        _STEADY,
        _DUTY,
        _STANDARD,
    )
    return Draft("\n".join(sections))


def draft_rig(path: str | Path, settings: TableSettings | None = None) -> Draft:
    """Return a rig file for the data file at `path`, with every guess marked."""
    path = Path(path)
    survey = survey_file(path, settings or TableSettings())
    guesses = guess_channels(survey)
    lines, missing = _channel_lines(survey, guesses)
    fluids = {side: _fluid(name) for side, name in guesses.fluids.items()}
    missing += tuple(f"the {n}'s data" for n in _FLUIDS_TO_FILL_IN if n in guesses.fluids.values())
    name = re.sub(r"[\W_]+", "-", _printable(path.stem)).strip("-").lower() or "my-exchanger"
    name = next((each.exchanger for each in reversed(rig_records(path)) if each.exchanger), name)
    timing, (arrangement, parting) = survey.timing, _exchangers(survey)
    missing += ("the time between rows",) * timing.lacks_clock
    sections = (
        f"# Drafted from {_printable(path.name)}. Check each line that is marked as a guess.",
        _EXCHANGER.format(
            id=toml_string(name) + _GUESS, guess=_GUESS, arrangement=arrangement, **fluids
        ),
        _EXCHANGERS.format(toml_string(parting.name) + _GUESS) if parting else "",
        _file_section(survey, parting),
        "\n".join([_CHANNELS, *lines, ""]),
        _left_out(survey, guesses, parting),
        # With this section, a log whose step is never filled in is not reduced in silence.
        _STEADY.replace("# [steady]", "[steady]") if timing.lacks_clock else "",
        "" if timing.is_table else _STEADY,
        _DUTY,
        _STANDARD if guesses.fluids["cold"] == "air" else "",
    )
    left_open = (
        Note(
            "guessed",
            f'the file does not settle {key}, so "{value}" is a guess. Check it under [file].',
        )
        for key, value in survey.guessed.items()
    )
    notes = (*survey.assumed, *left_open, *_why_a_table(survey), *_doubt_datum(guesses))
    unitless = tuple(n for n, guess in guesses.channels.items() if guess.lacks_unit and n in FLOWS)
    return Draft("\n".join(filter(None, sections)), missing, notes, unitless)


def _why_a_table(survey: Survey) -> list[Note]:
    if not (reason := survey.timing.is_table):
        return []
    rows = "each label is" if survey.point else "each row is"
    text = f"Drafted as a table in which {rows} a point, and not as a log, because {reason}."
    return [Note("drafted_as_table", text, "info")]


def _doubt_datum(guesses: Guesses) -> list[Note]:
    """Most steam gauges read above the atmosphere, and only a thermometer can show it."""
    guess = guesses.channels.get("hot_pressure")
    if guess is None or guess.unit or "hot_in" in guesses.channels:
        return []
    column = guess.columns[0].column
    if PRESSURE_WITH_DATUM.fullmatch(column.unit or ""):
        return []
    text = (
        f'"{column.name}" is taken as an absolute pressure. If its gauge reads 0 when open to the '
        f'air, add unit = "{column.unit}(g)" to hot_pressure, or UA will be far too high.'
    )
    return [Note("pressure_datum", text)]


def _exchangers(survey: Survey) -> tuple[str, Column | None]:
    """Return the arrangement, and the column that parts the rows if they are of several."""
    arrangement = next(iter(arrangements_in_titles(survey.table)), "counterflow")
    parting = next(exchanger_columns(survey.table, {}), None)
    for column, named in arrangement_columns(survey.table, {}):
        arrangement, parting = named[0], column if len(named) > 1 else parting
    return arrangement, parting


def _fluid(name: str) -> str:
    if form := _FLUIDS_TO_FILL_IN.get(name):
        return f"{_FILL_IN}\n# fluid = {form}"
    return f'fluid = "{name}"{_GUESS}'


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else "?" for char in text)


def _file_section(survey: Survey, parting: Column | None) -> str:
    lines = [
        f"{key} = {_toml(value)}" + _GUESS * (key in (*survey.guessed, "long", "point_per"))
        for key, value in survey.settings
        if value or value == 0
    ]
    is_whole = all(all(survey.table.first_cells(c.column)) for c in survey.columns if c.values.size)
    if parting and is_whole and not all(survey.table.first_cells(parting)):
        lines.append(f'blank = "unchanged"{_GUESS}: an empty label means "as above"')
    lines += [_NO_CLOCK] * survey.timing.lacks_clock
    return "\n".join(["[file]", *lines, ""]) if lines else ""


def _toml(value: object) -> str:
    if isinstance(value, LongColumns):
        return f"{{ {', '.join(f'{key} = {toml_string(name)}' for key, name in value if name)} }}"
    if isinstance(value, float):
        return f'"{value:g} s"'
    return toml_string(value) if isinstance(value, str) else str(value)


def _channel_lines(survey: Survey, guesses: Guesses) -> tuple[list[str], tuple[str, ...]]:
    """Return the lines of `[channels]`, and what each one that is not complete needs."""
    by_column = {found.column: found for found in survey.columns}
    timing = survey.timing
    labels = {"time": timing.time, "date": timing.date}
    channels = {name: Guess((by_column[column],)) for name, column in labels.items() if column}
    if timing.time and survey.table.is_numeric(timing.time.name) and not timing.time.unit:
        # A wrong guess here changes the windows' length, and no reading.
        unit = "s" if timing.step < _LEAST_STEP_IN_MS or timing.step in _TREND_STEPS_S else "ms"
        channels["time"] = replace(channels["time"], unit=unit)
    channels |= guesses.channels
    lines, missing = [], []
    for name, guess in channels.items():
        column = guess.columns[0].column
        if guess.lacks_unit and name not in LABELS:
            missing.append(f'the unit of {name} ("{column.name}")')
            lines.append('# FILL IN: add unit = "…", with the one that the readings are in.')
            lines += [f"# {guess.question}"] * bool(guess.question)
        known = name == "time" and survey.table.time_column and not guess.unit
        remark = "" if known else _GUESS + ", and so is the unit" * bool(guess.unit)
        lines.append(_channel(name, guess) + remark)

    known = {*channels}
    if guesses.fluids["hot"] == "steam":
        known |= {"hot_in", "hot_out"} if "hot_pressure" in channels else {"hot_out"}
    held = [side for side, name in guesses.fluids.items() if name in REFRIGERANTS.values()]
    known |= {f"{side}_{term}" for side in held for term in ("out", "flow")}
    absent = [name for name in (*STREAM_TEMPERATURES, *FLOWS) if name not in known]
    spare = None if held else _from_balance(absent, guesses)
    if needed := [name for name in absent if name != spare]:
        lines.append(_FILL_IN)
        lines += [_placeholder(name, guesses.signals.get(name)) for name in needed]
    if spare:
        lines.append(f"# With no {spare} here, the heat balance gives it.")
        lines.append(_placeholder(spare, guesses.signals.get(spare)))
    return lines, (*missing, *needed)


def _from_balance(absent: list[str], guesses: Guesses) -> str | None:
    """Choose the one absent channel to do without: one that no column hints at, if possible."""
    terms = [name for name in ("cold_flow", "hot_flow", "cold_out", "hot_out") if name in absent]
    return min(terms, key=lambda name: name in guesses.signals, default=None)


def _channel(name: str, guess: Guess) -> str:
    names = [toml_string(found.column.name) for found in guess.columns]
    columns = names[0] if len(names) == 1 else f"[{', '.join(names)}]"
    unit = f", unit = {toml_string(guess.unit)}" if guess.unit else ""
    return f"{name} = {{ from = {columns}{unit} }}"


def _placeholder(name: str, signal: Surveyed | None) -> str:
    """Return a line, commented out, that shows how an absent channel is written."""
    if signal is None:
        return f'# {name} = {{ from = "…", unit = "…" }}'
    if signal.meaning.quantity == "drop":
        unit, meter = "…", 'kind = "nozzle", area = "… m2", coefficient = …'
    else:
        unit, meter = "%", 'kind = "table", points = [["… %", "… kg/s"], ["… %", "… kg/s"]]'
    stated = "" if signal.column.unit else f', unit = "{unit}"'
    return (
        f"# {name} = {{ from = {toml_string(signal.column.name)}{stated}, meter = {{ {meter} }} }}"
    )


def _left_out(survey: Survey, guesses: Guesses, parting: Column | None) -> str:
    used = {found.column for guess in guesses.channels.values() for found in guess.columns}
    used |= {survey.timing.time, survey.timing.date, parting}
    rest = [
        (toml_string(found.column.name), _printable(found.content))
        for found in survey.columns
        if found.column not in used
        and (found.content != "empty" or found.column.name != f"column {found.column.index + 1}")
    ]
    width = min(max((len(name) for name, _ in rest), default=0), 50)
    lines = [f"#   {name:{width}}  {content}" for name, content in rest]
    return "\n".join(["# Columns left out:", *lines, ""]) if rest else ""
