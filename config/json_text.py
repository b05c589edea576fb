"""Reading JSON that came from outside, within limits that no file of hxlab's comes near."""

import json
import math
from collections.abc import Iterator
from typing import Any

from ..errors import InputError

_DEEPEST = 32
_MOST_DIGITS = 18
_LONGEST_PLACE = 60


def parse_json(text: str | bytes, name: str, remedy: str) -> Any:
    """Return a document that is safe to check, compare and print.

    A message calls it `name`, and ends with the `remedy`.
    """
    too_deep = f"{name} is nested more than {_DEEPEST} levels deep. {remedy}"
    try:
        document = json.loads(text, parse_int=_whole_number)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: this is not JSON, or not all of it. {remedy}"
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"{name} is not JSON: its text is not UTF-8. {remedy}") from None
    except RecursionError:
        raise InputError(too_deep) from None
    for keys, value in _parts(document, ()):
        if len(keys) > _DEEPEST:
            raise InputError(too_deep)
        if fault := _fault(value):
            place = ascii(".".join(map(str, keys))[:_LONGEST_PLACE])[1:-1] or "its start"
            raise InputError(f"{name} is damaged at {place}: {fault}. {remedy}")
    return document


def _whole_number(digits: str) -> int | float:
    """Read what is too long for a count as a float, since int() refuses thousands of digits."""
    return int(digits) if len(digits) <= _MOST_DIGITS else float(digits)


def _parts(value: Any, keys: tuple[str | int, ...]) -> Iterator[tuple[tuple[str | int, ...], Any]]:
    """Yield every key and value with its place, each before those inside it."""
    yield keys, value
    if isinstance(value, dict):
        for key, item in value.items():
            yield keys, key
            yield from _parts(item, (*keys, key))
    elif isinstance(value, list):
        for position, item in enumerate(value):
            yield from _parts(item, (*keys, position))


def _fault(value: Any) -> str | None:
    if isinstance(value, float) and not math.isfinite(value):
        return "NaN is no number" if math.isnan(value) else "the number is too large"
    if isinstance(value, str) and not value.isascii():
        try:
            value.encode()
        except UnicodeEncodeError:
            return "the text holds half of a letter"
    return None
