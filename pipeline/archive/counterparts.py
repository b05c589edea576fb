"""Telling which records of another archive this one has already, under keys of its own."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, Self

from .sql import Connection


def numbered(traits: Iterable[Hashable]) -> list[tuple[Hashable, int]]:
    """Number the repeats of each trait, so that a thing which was done twice is known twice."""
    seen, marks = Counter[Hashable](), []
    for trait in traits:
        seen[trait] += 1
        marks.append((trait, seen[trait]))
    return marks


@dataclass(frozen=True)
class Counterparts:
    """For each key of a table in the other archive, the key that its row has or gets in this."""

    keys: dict[int, int]
    new: list[int]
    """The other archive's keys of the rows that this one lacks."""

    @classmethod
    def between(cls, ours: Sequence[Sequence[Any]], theirs: Sequence[Sequence[Any]]) -> Self:
        """Pair rows that are equal but for their first cell, the key by which they are sorted."""
        marks = numbered(tuple(row[1:]) for row in ours)
        known = {mark: row[0] for mark, row in zip(marks, ours, strict=True)}
        free = count(max(known.values(), default=0) + 1)
        keys, new = {}, []
        for mark, row in zip(numbered(tuple(row[1:]) for row in theirs), theirs, strict=True):
            keys[row[0]] = known.get(mark) or next(free)
            if mark not in known:
                new.append(row[0])
        return cls(keys, new)

    @property
    def arrivals(self) -> list[int]:
        """The keys that the new rows get."""
        return [self.keys[key] for key in self.new]

    def lookup(self) -> list[int | None]:
        """Return a list whose place n, counted from 1 as in SQL, has the key here for key n."""
        return [self.keys.get(key) for key in range(1, max(self.keys, default=0) + 1)]


def copy_rows(
    ours: Connection, theirs: Connection, table: str, wanted: Sequence[Any], **keys: Counterparts
) -> None:
    """Copy the rows whose first key is `wanted`, in their order, with all their keys translated."""
    if not wanted:
        return
    translated = ", ".join(f"(?::BIGINT[])[t.{key}] AS {key}" for key in keys)
    ours.execute(
        f"INSERT INTO private.{table} BY NAME SELECT * REPLACE ({translated}) "
        f"FROM {theirs.catalog}.private.{table} t WHERE list_contains(?, t.{next(iter(keys))})",
        [*(each.lookup() for each in keys.values()), list(wanted)],
    )
