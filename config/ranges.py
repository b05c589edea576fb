"""Ranges as users write them, such as "4..12 kg/min"."""

import re
from collections.abc import Sequence

from .units import split_quantity

Range = tuple[float, float]

_BETWEEN = re.compile(r"\.{2,3}|…|\bto\b|(?<=\d)\s*[-–]\s*(?=\d)")


def range_ends(text: str) -> list[str]:
    """Return a flow as it is, or the two ends of a range, each with its unit."""
    *first, last = (part.strip() for part in _BETWEEN.split(text, maxsplit=1))
    if first and not split_quantity(first[0], "kg/min")[1]:
        first[0] = f"{first[0]} {split_quantity(last, 'kg/min')[1]}".strip()
    return [*first, last]


def spread(ranges: Sequence[Range], steps: int) -> list[float]:
    """Return the single flows, and `steps` evenly spaced ones from each range."""
    return [
        low + (high - low) * step / (steps - 1)
        for low, high in ranges
        for step in range(1 if low == high else steps)
    ]
