"""The Keysight 34970A scanner: thermocouples, RTDs, voltages and currents."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ....config.settings import Duration, SettingError, blame
from ....errors import InputError
from ..driver import Count, Driver, Fault, Reading
from ..line import BadReplyError, Line
from .text import Command

_OVERLOAD = 9.9e37
# The exponent is required: without it, a reply cut short is a valid number of the wrong size.
_NUMBER = re.compile(r"[+-]?[0-9]\.[0-9]+E[+-][0-9]{2,3}", re.IGNORECASE)
_INPUT_RANGE = re.compile(r"\s*([1-9][0-9]{2})\s*(?::\s*([1-9][0-9]{2})\s*)?")
_CONFIGURED = re.compile(r"(?:^|;)\s*:?CONF(?:IGURE)?:[^;]*\(@([^)]*)\)", re.IGNORECASE)
_KINDS = ("voltage", "current", "rtd", "rtd_4wire")
# On a 34901A card these two measure current and nothing else. On a 34908A they are like the rest.
_CURRENT_INPUTS = (21, 22)


def _parse_inputs(given: Any) -> tuple[int, ...]:
    listed = isinstance(given, list | tuple)
    inputs: list[int] = []
    for part in map(str, given) if listed else str(given).strip("(@) ").split(","):
        match = _INPUT_RANGE.fullmatch(part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span or span[0] // 100 != span[-1] // 100:
            raise InputError(
                f'"{part}" is not a range of inputs on one card. Write it like "101:104,201".'
            )
        inputs.extend(span)
    return tuple(inputs)


_Inputs = Annotated[tuple[int, ...], BeforeValidator(_parse_inputs)]


class Scpi(Driver):
    """`channels` is a count from input 101, or the inputs themselves, as in `"101:104,201"`.

    They are thermocouples, but for those that `voltage`, `current`, `rtd` or `rtd_4wire` names.
    """

    baudrate: Annotated[int, Field(ge=50, le=115_200)] = 57_600
    xonxoff: bool = True
    timeout: Duration = 5.0
    channels: Count = 8
    inputs: tuple[int, ...] = ()
    thermocouple: Literal["B", "E", "J", "K", "N", "R", "S", "T"] = "K"
    voltage: _Inputs = ()
    current: _Inputs = ()
    rtd: _Inputs = ()
    rtd_4wire: _Inputs = ()
    rtd_ohms: Annotated[float, Field(ge=49, le=2100)] = 100
    setup: tuple[Command, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _count_inputs(cls, section: Any) -> Any:
        if isinstance(section, Mapping) and isinstance(section.get("channels"), str | list):
            with blame("channels"):
                inputs = _parse_inputs(section["channels"])
            return {**section, "inputs": inputs, "channels": len(inputs)}
        return section

    @model_validator(mode="after")
    def _inputs_agree(self) -> Self:
        if len(set(self.scanned)) != self.channels or len(self.scanned) != self.channels:
            raise SettingError("name each input once, in channels.", "channels")
        kinds: dict[int, str] = {}
        for kind in _KINDS:
            for number in getattr(self, kind):
                if number not in self.scanned:
                    scanned = _spans(sorted(self.scanned))
                    message = f'{number} is not scanned. Add it: channels = "{scanned},{number}".'
                    raise SettingError(message, kind)
                if kinds.setdefault(number, kind) != kind:
                    message = f"{number} is in {kinds[number]} too. Name it in one of them."
                    raise SettingError(message, kind)
        return self

    @property
    def scanned(self) -> tuple[int, ...]:
        """The scanner's inputs, in the order of the journal's columns."""
        return self.inputs or tuple(range(101, 101 + self.channels))

    @property
    def thermocouples(self) -> list[int]:
        """The inputs that neither a key nor a `CONF` command of `setup` makes something else."""
        others = {number for kind in _KINDS for number in getattr(self, kind)}
        for command in self.setup:
            for listed in _CONFIGURED.findall(command):
                for first, last in _INPUT_RANGE.findall(listed):
                    others.update(range(int(first), int(last or first) + 1))
        return [number for number in self.scanned if number not in others]

    def start(self, line: Line) -> None:
        # After a power cut the scanner resumes any scan, and takes no setup while that runs.
        line.send("ABOR\n*CLS\n")
        if (identity := line.ask("*IDN?\n")).count(",") != 3 or _NUMBER.match(identity):
            raise BadReplyError("it does not name a SCPI instrument", identity)
        scan = f"ROUT:SCAN {_channel_list(self.scanned)}"
        for command in (*self._configuration(), *self.setup, scan):
            line.send(f"{command}\n")
        if not re.match(r"\+?0,", error := line.ask("SYST:ERR?\n")):
            raise BadReplyError("the scanner refused its setup", error, advice=self._setup_advice())

    def _configuration(self) -> Iterator[str]:
        """Yield the commands for each kind of input. `CONF` is first, as it resets the rest."""
        if couples := self.thermocouples:
            inputs = _channel_list(couples)
            yield f"CONF:TEMP TC,{self.thermocouple},{inputs}"
            yield f"SENS:TEMP:TRAN:TC:RJUN:TYPE INT,{inputs}"
            yield f"SENS:TEMP:TRAN:TC:CHEC ON,{inputs}"  # or an open couple reads plausible noise
        for probe, numbers in (("RTD", self.rtd), ("FRTD", self.rtd_4wire)):
            if numbers:
                inputs = _channel_list(numbers)
                yield f"CONF:TEMP {probe},85,{inputs}"  # α = 0.00385, as in IEC 60751
                yield f"SENS:TEMP:TRAN:{probe}:RES {self.rtd_ohms:g},{inputs}"
        for function, numbers in (("VOLT", self.voltage), ("CURR", self.current)):
            if numbers:
                yield f"CONF:{function}:DC {_channel_list(numbers)}"

    def _setup_advice(self) -> str:
        if suspects := sorted(n for n in self.thermocouples if n % 100 in _CURRENT_INPUTS):
            inputs = _spans(sorted([*self.current, *suspects]))
            return f'A 34901A reads only current on inputs 21 and 22: write current = "{inputs}".'
        return "Check channels, the kind of each input and setup against the cards that are fitted."

    def read(self, line: Line) -> list[Reading]:
        readings = [_reading(field.strip()) for field in line.ask("READ?\n").split(",")]
        if len(readings) != self.channels:
            return readings
        # The scanner answers in ascending order, whatever order it was given.
        by_input = dict(zip(sorted(self.scanned), readings, strict=True))
        for number in set(self.current):
            # In mA, since only a calibration from 4 to 20 knows a broken loop from a low reading.
            if not isinstance(amperes := by_input[number], Fault):
                by_input[number] = float(f"{1000 * amperes:.9g}")
        return [by_input[number] for number in self.scanned]


def _reading(field: str) -> Reading:
    if not _NUMBER.fullmatch(field):
        raise BadReplyError("a field is not a whole reading", field)
    return Fault("overload or open sensor") if abs(float(field)) >= _OVERLOAD else float(field)


def _channel_list(inputs: Iterable[int]) -> str:
    return f"(@{_spans(sorted(set(inputs)))})"


def _spans(inputs: list[int]) -> str:
    firsts = [number for number in inputs if number - 1 not in inputs]
    lasts = [number for number in inputs if number + 1 not in inputs]
    spans = (f"{a}:{b}" if b > a else str(a) for a, b in zip(firsts, lasts, strict=True))
    return ",".join(spans)
