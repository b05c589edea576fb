"""Column names: the units written in them, and finding one by the name that a user gives."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...config.units import PRESSURE_WITH_DATUM, Kind, find_conversion, plain_spelling
from ...errors import InputError, suggest

_UNIT_WORDS = {unit.casefold() for kind in Kind for unit in kind.usual} - {"in"} | {
    *("c", "f", "oc", "of", "degk", "celsius", "fahrenheit", "kelvin", "-", "rpm", "volts", "μv"),
    *("sec", "secs", "seconds", "minutes", "hr", "hrs", "hours", "days", "lpm", "lph", "gph"),
    *("cmh", "scfm", "acfm", "psia", "psid", "bara", "atm", "torr", "mmwc", "mmws", "inwc"),
    *("l", "ml", "m3", "nm3", "sm3", "dm3", "ft3", "gal", "g", "kg", "t", "lb", "lbs", "lbm"),
    *("j", "kj", "mj", "kcal", "btu", "n", "ohm", "hh:mm:ss", "mm:ss", "hh:mm"),
}
_BRACKETED = re.compile(r"(.*?)[\s_/]*(?:\[([^\[\]]*)\]|\{([^{}]*)\})", re.DOTALL)
_PARENTHESISED = re.compile(r"(.*?)[\s_/]*\(((?:[^()]|\([^()]*\))*)\)", re.DOTALL)
_APPENDED = re.compile(r"(.+?)\s*(?:,|\s/)\s*(\S+(?: ?[CF])?)|(.+?)[\s_/]*([°º] ?[CFK])")
_SPACED = re.compile(r"(.+?)[\s_]+(deg ?[CF]|%|\w+[/³][\w/]+)", re.IGNORECASE)
_AFTER_A_WORD = re.compile(r"(.+?)(?: +in +|\s*:\s*| +- +)(\S.*)|(.+?)\s*<([^<>]+)>")
_AS_A_POWER = re.compile(r"(.+?)[\s_/]+(\w+[ .·⋅*]+(?:s|min|h)(?:\^?[-−]1|⁻¹))")
_AMID = re.compile(r"(.+?)\s*[\[(]([^\[\]()]+)[\])]\s*(\S.*)")
_MARGIN = re.compile(r"(?<=[(\[])\s*(?:±|\+/-)\s*[\d.,]+\s*(?=[^\s\d.,%)\]])")
_IN_CAMEL_CASE = re.compile(r"(.+[a-z])(Lpm|Lph|Gpm|Cfm|DegC|DegF)")
_QUALIFIED = re.compile(r"(.+?)[\s_]+(n|std|norm|normal|standard|imp|uk)", re.IGNORECASE)
_WIDE_BRACKETS = str.maketrans("（）［］【】〔〕", "()[][][]")
_SUFFIXES = {
    **{unit.lower().replace("/", "_"): unit for unit in Kind.MASS_FLOW.usual},
    **{unit.lower().replace("/", "_"): unit for unit in Kind.VOLUME_FLOW.usual},
    **{unit.lower(): unit for unit in Kind.PRESSURE.usual},
    "lpm": "L/min",
    "lph": "L/h",
    "m3h": "m3/h",
    "kgh": "kg/h",
    "pct": "%",
    "mv": "mV",
}
_SUFFIXED = re.compile(rf"(.+?)[_ ]({'|'.join(_SUFFIXES)})", re.IGNORECASE)
# A bare _c or _s may as well mean "cold" or "surface", so these count only after certain names.
_SUFFIXED_LETTER = re.compile(
    r"((?:hot|cold)_(?:in|out))_(c)|(time|elapsed|elapsed_time)_(s|ms|min|h)", re.IGNORECASE
)


@dataclass(frozen=True)
class Column:
    """One column: its `name` as the header has it, and the `stem` and `unit` that make it up.

    `aliases` are a logger's short names for it, or its spellings in other code pages.
    """

    index: int
    name: str
    stem: str
    unit: str | None = None
    aliases: tuple[str, ...] = ()
    unit_in_cells: str | None = None
    """The unit as the cells write it after their numbers, if it is `unit`."""
    mixes_units: bool = False
    """Whether it holds several quantities, so that each cell's number is taken in its own unit."""


def is_unit(text: str) -> bool:
    """Say whether `text` looks like a unit. Whether it suits a channel is decided later."""
    text = plain_spelling(text).casefold()
    if text in _UNIT_WORDS or re.fullmatch(r"(°|deg[ ._]?)\s?[cfk]?|% ?(rh|r\.?f\.?)", text):
        return True
    if PRESSURE_WITH_DATUM.fullmatch(text) and len(text) > 3:
        return True
    above, stroke, below = text.replace("^", "").partition("/")
    if stroke:
        return above.strip() in _UNIT_WORDS - {"s", "d", "a", "n"} and 0 < len(below) <= 16
    return text.replace(" ", "") in _UNIT_WORDS - {"min"}


def unit_conversion(written: str, wanted: str) -> Callable[[Any], Any] | None:
    """Return the way from one unit to another, if they measure the same from the same datum."""
    source, target = (find_conversion(unit, *Kind) for unit in (written, wanted))
    # Case alone may part two units, as it does mW and MW.
    if source == target if source and target else _unit_key(written) == _unit_key(wanted):
        return lambda value: value
    if not (source and target) or (source.kind, source.gauge) != (target.kind, target.gauge):
        return None
    return lambda value: (source(value) - target.offset) / target.scale


def unit_in_cell(cell: str) -> str | None:
    """Return the unit that a cell of a units row holds, with or without brackets."""
    stem, unit = split_unit(cell)
    if not stem:
        return unit
    return cell.strip() if is_unit(cell) else None


def split_unit(header: str) -> tuple[str, str | None]:
    """Split a header such as `t_in [C]`, `Flow (L/hr)` or `Temp, °C` into its stem and unit."""
    header = header.strip().translate(_WIDE_BRACKETS)
    header = _MARGIN.sub("", header)
    if len(header) > 200:
        return header, None
    if match := _BRACKETED.fullmatch(header):
        unit = (match[2] or match[3] or "").strip()
        # T[1] and T[in] tell sensors apart.
        if not re.fullmatch(r"\d+|in|out", unit, re.IGNORECASE):
            return match[1], unit or None
    for pattern in (_PARENTHESISED, _APPENDED, _SPACED):
        if match := pattern.fullmatch(header):
            stem, unit = (group for group in match.groups() if group is not None)
            if is_unit(unit):
                return _requalified(stem, unit) if pattern is _SPACED else (stem, unit.strip())
    if match := _SUFFIXED.fullmatch(header):
        return _requalified(match[1], _SUFFIXES[match[2].lower()])
    if match := _SUFFIXED_LETTER.fullmatch(header):
        return (match[1], "degC") if match[1] else (match[3], match[4].lower())
    return next(_rarer_splits(header), (header, None))


def _requalified(stem: str, unit: str) -> tuple[str, str]:
    """Give a volume flow back the word that changes it, as in `air std m3/h` or `flow_uk_gpm`."""
    match = _QUALIFIED.fullmatch(stem)
    if match is None or find_conversion(unit, Kind.VOLUME_FLOW) is None:
        return stem, unit
    return match[1], f"{match[2]} {unit}"


def _rarer_splits(header: str) -> Iterator[tuple[str, str]]:
    """Yield the stem and unit of `dp/kPa`, `T in °C`, `m / kg s-1` or `T [°C] mean`."""
    if header.endswith(("℃", "℉")) and len(header) > 1:
        yield header[:-1].rstrip(" _/"), header[-1]
    if header.casefold() in ("millis", "millis()", "seconds", "minutes"):
        yield header, "ms" if header.casefold().startswith("mil") else header.casefold()
    for pattern in (_AS_A_POWER, _AFTER_A_WORD, _IN_CAMEL_CASE):
        if match := pattern.fullmatch(header):
            stem, unit = filter(None, match.groups())
            # The C of "T in C" is as likely a cold stream.
            if len(unit) > 1 and is_unit(unit):
                yield stem, unit
    stem, _, unit = (part.strip() for part in header.partition("/"))
    unit = re.sub(r"^\((.*)\)$", r"\1", unit)
    if stem and is_unit(unit) and (len(unit) > 1 or unit in ("K", "s", "%")):
        yield stem, unit
    if (match := _AMID.fullmatch(header)) and is_unit(match[2]):
        yield f"{match[1]} {match[3]}", match[2]


def make_column(index: int, header: str, unit: str | None = None) -> Column:
    """Return the column under a header cell. A `unit` from a units row yields to the cell's own."""
    name = " ".join(unicodedata.normalize("NFC", header).replace("\ufeff", "").split())
    name = name or f"column {index + 1}"
    stem, own_unit = split_unit(name)
    stem = stem.rstrip(" :-") if own_unit else stem
    # The "in" of "Water in °C" may belong to the name or to the unit.
    aliases = (stem.removesuffix(" in"),) if own_unit and stem.endswith(" in") else ()
    return Column(index, name, stem or name, own_unit or unit or None, aliases)


def number_repeats(columns: Sequence[Column]) -> tuple[Column, ...]:
    """Tell columns of one name apart as `T #1`, `T #2`, so that neither is taken by chance."""
    totals = Counter(column.name for column in columns)
    seen: Counter[str] = Counter()
    numbered = []
    for column in columns:
        seen[column.name] += 1
        name = f"{column.name} #{seen[column.name]}" if totals[column.name] > 1 else column.name
        numbered.append(replace(column, name=name))
    return tuple(numbered)


def _folded(name: str) -> str:
    text = unicodedata.normalize("NFKC", name.replace("º", "°")).casefold()
    return re.sub(r"(?<!\d)[\s_-]+(?=\w)|[\s_-]+(?=[^\W\d])|\s+(?!\d)", "", text.strip())


def _unit_key(unit: str | None) -> str | None:
    return unit and re.sub(r"°|deg|\^|(?<=h)r", "", _folded(unit))


def find_column(columns: Sequence[Column], name: str) -> Column:
    """Return the column called `name`, forgiving case, spacing and a unit on one side only."""
    wanted = make_column(0, name)
    key, stem, unit = _folded(wanted.name), _folded(wanted.stem), _unit_key(wanted.unit)
    tests: tuple[Callable[[Column], bool], ...] = (
        lambda column: column.name == wanted.name,
        lambda column: column.stem == wanted.name,
        lambda column: key in map(_folded, (column.name, *column.aliases)),
        lambda column: _folded(column.stem) == stem and _unit_key(column.unit) == unit,
        lambda column: _folded(column.stem) == stem and None in (unit, column.unit),
        lambda column: key in (_folded(split_unit(alias)[0]) for alias in column.aliases),
    )
    for test in tests:
        found = [column for column in columns if test(column)]
        if len(found) == 1:
            return found[0]
        if found:
            choices = " or ".join(f'"{column.name}"' for column in found[:6])
            raise InputError(f'"{name}" fits {len(found)} columns. Write {choices}.')
    raise InputError(f'there is no column "{name}". {suggest(name, [c.name for c in columns])}')
