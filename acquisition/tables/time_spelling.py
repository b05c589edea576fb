"""How dates and times are spelled. A spelling is matched once, on its shape, for all its cells."""

import re
from dataclasses import dataclass
from functools import lru_cache

_MONTH_NAMES = (
    "jan ene gen", "feb fev", "mar mrz", "apr abr avr", "may mai maj mei mag", "jun giu juin",
    "jul lug juil", "aug ago avg aou", "sep set", "oct okt ott", "nov", "dec dez dic",
)  # fmt: skip
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
# Hours ahead of UTC. A name that is not here, or that several zones share, as CST and IST do,
# leaves the time as it is written.
_ZONES = {
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "msk": 3,
    "jst": 9,
    "kst": 9,
    "awst": 8,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
    "est": -5,
    "edt": -4,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}
_ZONE = r"(?P<zone>[a-z]{3,12}|[a-z]+/[a-z_/-]+)"
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/.])(?P<month>00?)(?P=mark)(?P<day>00?)\.?",
    r"(?P<first>00?)(?P<mark>[-/.]) ?(?P<second>00?)(?P=mark) ?(?P<third>0000|00)\.?",
    r"(?P<day>00?)\.?[- /]?(?P<name>[a-z]{3,9})\.?,?[- /]?(?P<year>0000|00)",
    r"(?P<name>[a-z]{3,9})\.? (?P<day>00?),? (?P<year>0000)",
    r"(?P<year>0000)[- /](?P<name>[a-z]{3,9})[- /](?P<day>00?)",
)
_FRACTION = r"(?P<fraction>0+)"
_ENDING = (
    r" ?(?P<half>[ap]\.? ?m\.?)? ?"
    r"(?:(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hour>00?):?(?P<zone_minute>00)?)?)"
    rf"(?: ?[(\[]?{_ZONE}[)\]]?| \([a-z ]+\))??"
)
_CLOCK = rf"(?P<hour>00?):(?P<minute>00)(?::(?P<sec>00)(?:[.,:]{_FRACTION})?)?{_ENDING}"
_DOTTED_CLOCK = rf"(?P<hour>00?)[-.](?P<minute>00)[-.](?P<sec>00)(?:[.,]{_FRACTION})?{_ENDING}"
_COMPACT_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
_COMPACT_CLOCK = rf"(?P<hour>00)(?P<minute>00)(?P<sec>00)(?:[.,]{_FRACTION})?{_ENDING}"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_SPELLINGS = (
    *(rf"{_WEEKDAY}{date}(?:(?:t|_|,? +){_CLOCK})?" for date in _DATES),
    *(rf"{date}[t_ ]{_DOTTED_CLOCK}" for date in _DATES[:3]),
    rf"{_WEEKDAY}(?P<name>[a-z]{{3}}) +(?P<day>00?) {_CLOCK} (?P<year>0000)",
    rf"{_COMPACT_DATE}(?:[-t_ ]?{_COMPACT_CLOCK})?",
    rf"{_COMPACT_DATE}[t_ ]{_CLOCK}",
    r"(?:(?P<days>0{1,5})(?: ?d(?:ays?)?,? ?|[.: ]))?"
    rf"(?P<hour>0{{1,6}}):(?P<minute>00):(?P<sec>00)(?:[.,:](?P<fraction>0+))?{_ENDING}",
    rf"(?P<minute>0{{1,6}}):(?P<sec>00)[.,]{_FRACTION}",
    r"(?P<hour>00?):(?P<minute>00) ?(?P<half>[ap]\.?m\.?)",
    r"(?P<larger>0{1,6}):(?P<smaller>00)",
)
_ZEROED = str.maketrans("123456789", "000000000")
IN_ASCII = (
    ("[\u202f\xa0]", " "),
    *(("[äÄ]", "a"), ("[éÉ]", "e"), ("[ûÛ]", "u")),
    (r"(\d+)[年년] ?(\d+)[月월] ?(\d+)[日일]", r"\1-\2-\3"),
    (r"(\d+)[時时](\d+)分(\d+)秒", r"\1:\2:\3"),
    (r" ?(?:오전|上午|午前) ?([\d:.]+)", r" \1 am"),
    (r" ?(?:오후|下午|午後) ?([\d:.]+)", r" \1 pm"),
)
"""The replacements that bring a time in another script into one of the spellings."""


@dataclass(frozen=True)
class TimeShape:
    """Where the fields of a date or time stand in its text, and what its letters say.

    A date such as 03/04/2024 has the fields `first`, `second` and `third`, and a time such as
    12:30 has `larger` and `smaller`, since the text alone does not say what they are.
    """

    spans: dict[str, tuple[int, int]]
    mark: str | None
    month: int | None
    afternoon: bool | None
    zone_sign: int | None
    zone_hours: int = 0
    """The offset that a zone's name stands for, where no digits give one."""

    @property
    def has_date(self) -> bool:
        return "day" in self.spans or "first" in self.spans


@lru_cache(maxsize=4096)
def match_shape(shape: str) -> TimeShape | None:
    """Return the meaning of a text whose digits are all written as 0, if it is a date or time."""
    if not 4 <= len(shape) <= 80 or not shape.isascii() or "00" not in shape:
        return None
    matches = (re.fullmatch(spelling, shape.lower()) for spelling in _SPELLINGS)
    if (match := next(filter(None, matches), None)) is None:
        return None
    fields = {name: text for name, text in match.groupdict().items() if text}
    name = fields.get("name")
    month = name and _MONTHS.get(name[:3], _MONTHS.get(name[:4]))
    if name and not month:
        return None
    sign = {"+": 1, "-": -1}.get(fields.get("sign", "+" if "utc" in fields else ""))
    hours = None if sign else _ZONES.get(fields.get("zone", ""))
    return TimeShape(
        spans={field: match.span(field) for field, text in fields.items() if text[0] == "0"},
        mark=fields.get("mark"),
        month=month or None,
        afternoon=fields["half"][0] == "p" if "half" in fields else None,
        zone_sign=sign if hours is None else 1,
        zone_hours=hours or 0,
    )


def shape_of(cell: str) -> TimeShape | None:
    """Return the shape of the date or time in a cell, if it holds one."""
    for pattern, plain in () if cell.isascii() or len(cell) > 80 else IN_ASCII:
        cell = re.sub(pattern, plain, cell)
    return match_shape(cell.strip().translate(_ZEROED))
