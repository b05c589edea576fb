"""Changing keys of a settings file, and leaving its comments and its order as they are."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Item, Table

from ..errors import InputError
from .settings import parse_toml

Key = Sequence[str | int]
"""The way to a value, as in `("regime", 0, "duty")`."""

_GUESS = re.compile(r"# GUESS\b")


def value_at(tables: Any, key: Key) -> Any:
    """Return a value, or None if the file has none there."""
    for part in key:
        if isinstance(tables, dict):
            tables = tables.get(part)
        elif isinstance(tables, list) and isinstance(part, int) and part < len(tables):
            tables = tables[part]
        else:
            return None
    return tables


def with_value(text: str, name: str, key: Key, value: Any) -> str:
    """Return the text with one value set, or with None removed. That line is then no guess."""
    if value_at(parse_toml(text, name), key) == value:
        return text
    try:
        document = tomlkit.parse(text)
        _put(document, key, value, inline=False)
        return tomlkit.dumps(document)
    except (TOMLKitError, TypeError, IndexError):
        raise InputError(
            f"{name}: {'.'.join(map(str, key))} cannot be changed from here. Edit the file's text."
        ) from None


def _put(table: Any, key: Key, value: Any, *, inline: bool) -> None:
    """Only the top level gets sections of its own. All below it is written on one line."""
    first, *rest = key
    is_new = first >= len(table) if isinstance(first, int) else first not in table
    if not is_new:
        _settle_guess(table, first)
    if rest and not is_new:
        _put(table[first], rest, value, inline=True)
    elif value is None:
        del table[first]
    elif isinstance(first, int) and is_new:
        table.append(_item(_nested(rest, value), inline=not isinstance(table, AoT)))
    else:
        with _above_closing_comments(table):
            table[first] = _item(_nested(rest, value), inline=inline)


@contextmanager
def _above_closing_comments(table: Any) -> Iterator[None]:
    """Comments after a section's last key are about what follows, so a new key goes before them."""
    body, closing = table.value.body if isinstance(table, Table) else [], []
    while body and body[-1][0] is None:
        closing.append(body.pop())
    yield
    body.extend(reversed(closing))


def _nested(key: Key, value: Any) -> Any:
    for part in reversed(key):
        value = [value] if isinstance(part, int) else {part: value}
    return value


def _item(value: Any, *, inline: bool) -> Any:
    if isinstance(value, dict):
        members = {name: _item(each, inline=True) for name, each in value.items()}
        if not inline:
            return tomlkit.item(members)
        pairs = (f"{tomlkit.key(n).as_string()} = {v.as_string()}" for n, v in members.items())
        return tomlkit.value(f"{{ {', '.join(pairs)} }}")
    if isinstance(value, list) and inline:
        return tomlkit.value(f"[{', '.join(_item(v, inline=True).as_string() for v in value)}]")
    return tomlkit.item(value)


def _settle_guess(table: Any, name: str | int) -> None:
    item = None if isinstance(table, InlineTable) else table[name]
    if isinstance(item, Item) and _GUESS.match(item.trivia.comment):
        item.trivia.comment = item.trivia.comment_ws = ""
