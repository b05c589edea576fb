"""How dates and times are spelled. A spelling is matched once, on its shape, for all its cells."""

import re
from dataclasses import dataclass
from functools import lru_cache

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/.])(?P<month>00?)(?P=mark)(?P<day>00?)\.?",
    r"(?P<first>00?)(?P<mark>[-/.]) ?(?P<second>00?)(?P=mark) ?(?P<third>0000|00)\.?",
    r"(?P<day>00?)\.?[- /]?(?P<name>[a-z]{3,9})\.?,?[- /]?(?P<year>0000|00)",
    r"(?P<name>[a-z]{3,9})\.? (?P<day>00?),? (?P<year>0000)",
    r"(?P<year>0000)[- /](?P<name>[a-z]{3,9})[- /](?P<day>00?)",
)
_FRACTION = r"(?P<fraction>0+)"
_ENDING = (
    r" ?(?P<half>[ap]\.?m\.?)? ?"
    r"(?:(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<zone_hour>00):?(?P<zone_minute>00)?)?)"
)
_CLOCK = rf"(?P<hour>00?):(?P<minute>00)(?::(?P<sec>00)(?:[.,:]{_FRACTION})?)?{_ENDING}"
_DOTTED_CLOCK = rf"(?P<hour>00?)[-.](?P<minute>00)[-.](?P<sec>00)(?:[.,]{_FRACTION})?"
_COMPACT_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
_COMPACT_CLOCK = rf"(?P<hour>00)(?P<minute>00)(?P<sec>00)(?:[.,]{_FRACTION})?{_ENDING}"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_SPELLINGS = (
    *(rf"{_WEEKDAY}{date}(?:(?:t|_|,? +){_CLOCK})?" for date in _DATES),
    *(rf"{date}[t_ ]{_DOTTED_CLOCK}" for date in _DATES[:2]),
    rf"{_COMPACT_DATE}(?:[-t_ ]?{_COMPACT_CLOCK})?",
    rf"{_COMPACT_DATE}[t_ ]{_CLOCK}",
    r"(?:(?P<days>0{1,5})(?: ?d(?:ays?)?,? ?|[.: ]))?"
    rf"(?P<hour>0{{1,6}}):(?P<minute>00):(?P<sec>00)(?:[.,:](?P<fraction>0+))?{_ENDING}",
    rf"(?P<minute>0{{1,6}}):(?P<sec>00)[.,]{_FRACTION}",
    r"(?P<hour>00?):(?P<minute>00) ?(?P<half>[ap]\.?m\.?)",
    r"(?P<larger>0{1,6}):(?P<smaller>00)",
)
_ZEROED = str.maketrans("123456789\u202f\xa0", "000000000  ")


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

    @property
    def has_date(self) -> bool:
        return "day" in self.spans or "first" in self.spans


@lru_cache(maxsize=4096)
def match_shape(shape: str) -> TimeShape | None:
    """Return the meaning of a text whose digits are all written as 0, if it is a date or time."""
    if not 4 <= len(shape) <= 64 or not shape.isascii() or "00" not in shape:
        return None
    matches = (re.fullmatch(spelling, shape.lower()) for spelling in _SPELLINGS)
    if (match := next(filter(None, matches), None)) is None:
        return None
    fields = {name: text for name, text in match.groupdict().items() if text}
    name = fields.get("name")
    if name and name[:3] not in _MONTHS:
        return None
    return TimeShape(
        spans={field: match.span(field) for field, text in fields.items() if text[0] == "0"},
        mark=fields.get("mark"),
        month=_MONTHS.index(name[:3]) + 1 if name else None,
        afternoon=fields["half"][0] == "p" if "half" in fields else None,
        zone_sign={"+": 1, "-": -1}.get(fields.get("sign", "+" if "utc" in fields else "")),
    )


def shape_of(cell: str) -> TimeShape | None:
    """Return the shape of the date or time in a cell, if it holds one."""
    return match_shape(cell.strip().translate(_ZEROED))
