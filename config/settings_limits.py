"""How large the parts of a settings file may be, checked in one pass before it is parsed.

tomllib has no limits of its own. Its memory grows with the square of a key's parts, it recurses
into brackets, and it builds whole numbers of any length.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field

from ..errors import InputError

LARGEST = 1e100
"""No number is larger, nor nearer to zero than its inverse, so a product of three stays finite."""

_MOST_LINES = 200_000
_MOST_ITEMS = 500_000
_MOST_ENTRIES = 100_000
_MOST_LEVELS = 20
_MOST_TEXT = 100_000
_MOST_WORD = 200
_MOST_DIGITS = 18

# A text that is not closed runs to the end of its line or of the file, and a run of commas is one.
# Both are for tomllib to name.
_TOKEN = re.compile(
    r"""
      (?P<comment> \#[^\n]*+ )
    | "{3} (?P<long_basic> (?: [^"\\]++ | \\. | "(?!""(?!")) )*+ ) (?:"{3})?
    | '{3} (?P<long_literal> (?: [^']++ | '(?!''(?!')) )*+ ) (?:'{3})?
    | " (?P<basic> (?: [^"\\\n]++ | \\. )*+ ) "?
    | ' (?P<literal> [^'\n]*+ ) '?
    | (?P<word> [^\s\#"'\[\]{},=]++ )
    | (?P<mark> [\[\]{},=\n] ) (?: (?<=[,=]) [ \t,=]*+ )?
    """,
    re.VERBOSE | re.DOTALL,
)


def check_size(number: float, written: str) -> None:
    """Refuse a number whose exponent no measurement has."""
    is_zero = not re.match(r"[^eE]*[1-9]", written)
    if not (is_zero or 1 / LARGEST <= abs(number) <= LARGEST):
        raise InputError(
            f"{written} is outside the sizes that a number may have, {1 / LARGEST:g} to "
            f"{LARGEST:g}. Check its exponent."
        )


def check_limits(text: str, name: str) -> None:
    """Refuse the first thing in TOML text that is past a limit. Syntax is left to the parser."""
    tally = _Tally()
    for token in _TOKEN.finditer(text):
        try:
            tally.add(kind := token.lastgroup or "", token[kind])
        except InputError as error:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(f"{name}, line {line}: {error}") from None


def _at_most(count: int, most: int, excess: str) -> None:
    if count > most:
        raise InputError(excess.format(f"more than {most:,}"))


@dataclass
class _Tally:
    lines: int = 0
    items: int = 0
    dots: int = 0
    in_value: bool = False
    brackets: list[str] = field(default_factory=list)
    """Those that are open in a value, as opposed to those around a section's name."""
    entries: list[int] = field(default_factory=list)
    """How many entries each of them has had before the present one."""

    def add(self, kind: str, token: str) -> None:
        if kind == "mark":
            self._mark(token)
        elif kind == "word":
            self._item()
            self._word(token)
        elif kind != "comment":
            self._item()
            _at_most(
                len(token), _MOST_TEXT, "a text has {} characters. Is its closing quote missing?"
            )

    def _item(self) -> None:
        self.items += 1
        if self.entries:
            _at_most(self.entries[-1] + 1, _MOST_ENTRIES, "a list has {} entries. Thin it out.")
        _at_most(self.items, _MOST_ITEMS, "the file has {} keys and values. Is it a data file?")

    def _mark(self, mark: str) -> None:
        self.dots = 0
        if mark == "\n":
            self.lines += 1
            _at_most(self.lines, _MOST_LINES, "the file has {} lines. Is it a data file?")
            self.in_value &= bool(self.brackets)
        elif mark == "=":
            self.in_value = True
        elif mark == "," and self.brackets:
            self.entries[-1] += 1
            self.in_value = self.brackets[-1] == "["
        elif mark in "[{" and self.in_value:
            self._item()
            self.brackets.append(mark)
            self.entries.append(0)
            _at_most(len(self.brackets), _MOST_LEVELS, "brackets are nested {} deep. Close some.")
            self.in_value = mark == "["
        elif mark in "]}" and self.brackets:
            del self.brackets[-1], self.entries[-1]
            self.in_value = True
        else:
            # Stray marks count, so that a file of nothing else is not gone through to its end.
            self._item()

    def _word(self, word: str) -> None:
        if not self.in_value:
            self.dots += word.count(".")
            _at_most(self.dots + 1, _MOST_LEVELS, "a key has {} dotted parts. Shorten it.")
        what = "a number or a bare word" if self.in_value else "a key"
        _at_most(len(word), _MOST_WORD, what + " has {} characters. Shorten it.")
        if self.in_value:
            _check_number(word)


def _check_number(word: str) -> None:
    digits, number = 0, None
    with suppress(ValueError):
        digits = len(str(abs(int(word, 0))))
    _at_most(digits, _MOST_DIGITS, "a whole number has {} digits. Check it, or write it like 1e20.")
    with suppress(ValueError):
        number = float(word)
    if number is not None:
        check_size(number, word)
