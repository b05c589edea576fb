"""Rig files that are stored with results, and may spell a unit as hxlab no longer reads it."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from math import isclose
from typing import Any

from ...config.settings import parse_settings, parse_toml
from ...config.streams import check_humidity_unit
from ...config.unit_notation import as_product
from ...config.units import (
    AS_FIRST_READ,
    Conversion,
    Kind,
    conversion,
    first_reading,
    split_quantity,
)
from ...errors import InputError
from ..tables.columns import split_unit
from .flow_meters import FLOW_KINDS
from .rig_file import Rig, parse_rig

_RELEASES_THAT_MISREAD = ("0.1.",)
_FREE_TEXT = {
    *("id", "description", "manufacturer", "serial", "sensor", "from", "point", "date"),
    *("sheet", "rows", "long", "test", "chosen", "instruments"),
}
# These were always read rightly, and most files have no others. They spare loading pint.
_USUAL = {as_product(unit) for kind in Kind for unit in kind.usual}


@dataclass(frozen=True)
class Misreading:
    """A `unit` as it was `first` read, and as it is `today`, or the question that it now raises."""

    unit: str
    first: Conversion
    today: Conversion | str

    @property
    def is_open(self) -> bool:
        """Whether only the user can say what was meant."""
        return isinstance(self.today, str)

    def __str__(self) -> str:
        symbol = self.first.kind.symbol
        taken = f'"{self.unit}" was taken for {self.first.scale:.6g} {symbol}'.rstrip()
        if isinstance(self.today, str):
            return f"{taken}, but {self.today}"
        return f"{taken}, and on a rig it means {self.today.scale:.6g} {symbol}".rstrip() + "."


def parse_stored_rig(text: str, name: str = "the rig file") -> Rig:
    """Return the rig that results were stored with, even if its units would be refused today."""
    try:
        return parse_rig(text, name)
    except InputError:
        return parse_settings(text, name, Rig, lambda table: _with_units(table, _as_first_read))


def misreadings(text: str, stored_by: str | None = None) -> list[Misreading]:
    """Return the units of a rig file that cast doubt on what was derived with it.

    `stored_by` is the version of hxlab that derived it, if that is known.
    """
    is_old = stored_by is None or stored_by.startswith(_RELEASES_THAT_MISREAD)
    return [each for each in _misreadings(text) if is_old or each.is_open]


@lru_cache(maxsize=64)
def _misreadings(text: str) -> tuple[Misreading, ...]:
    found: list[Misreading | None] = []

    def look(written: str, unit: str, is_humidity: bool) -> str:
        found.append(_misreading(unit, is_humidity))
        return written

    # A file that cannot be parsed at all is reported by whatever needs its settings.
    with suppress(InputError):
        table = parse_toml(text, "")
        _with_units(table, look)
        found += (_misreading(unit, name == "humidity") for name, unit in _header_units(table))
    return tuple(dict.fromkeys(filter(None, found)))


def _header_units(table: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield each channel whose unit is a header's, where the rig file quotes that header whole."""
    channels = table.get("channels")
    for name, channel in channels.items() if isinstance(channels, dict) else ():
        keys = channel if isinstance(channel, dict) else {"from": channel}
        if name in _FREE_TEXT or "unit" in keys:
            continue
        columns = keys.get("from", [])
        for column in columns if isinstance(columns, list) else [columns]:
            if unit := split_unit(str(column))[1]:
                yield name, unit


def _misreading(unit: str, is_humidity: bool) -> Misreading | None:
    if as_product(unit) in _USUAL or (first := first_reading(unit)) is None:
        return None
    try:
        today = conversion(unit, *(FLOW_KINDS if first.kind in FLOW_KINDS else (first.kind,)))
        if is_humidity:
            check_humidity_unit(unit)
    except InputError as question:
        return Misreading(unit, first, str(question))
    return (
        None if isclose(first.scale, today.scale, rel_tol=1e-6) else Misreading(unit, first, today)
    )


def _as_first_read(written: str, unit: str, is_humidity: bool) -> str:
    return written + AS_FIRST_READ * (_misreading(unit, is_humidity) is not None)


def _with_units(value: Any, change: Callable[[str, str, bool], str], *keys: str) -> Any:
    """Return a table in which each unit or quantity has gone through `change`.

    That is given the text, its unit, and whether it is of a humidity.
    """
    if isinstance(value, dict):
        return {
            key: inner if key in _FREE_TEXT else _with_units(inner, change, *keys, key)
            for key, inner in value.items()
        }
    if isinstance(value, list):
        return [_with_units(inner, change, *keys) for inner in value]
    if not isinstance(value, str):
        return value
    try:
        quantity = re.sub(r"^\s*(±|\+/?-)", "", value)
        unit = value if keys[-1] == "unit" else split_quantity(quantity, "")[1]
    except InputError:
        return value
    # An accuracy in ppm is no measure of moisture.
    is_humidity = keys[-1] == "humidity" or keys[-2:] in (
        ("humidity", "unit"),
        ("humidity", "value"),
    )
    return change(value, unit, is_humidity)
