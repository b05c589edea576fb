"""Arrangements by the names that rig files, case files and commands use."""

import re
from collections.abc import Sequence
from functools import partial

from ...errors import InputError, suggest
from .axial import Counterflow, MeanStream, Parallel
from .base import Arrangement, Side
from .crossflow import Crossflow, MixedCrossflow, OneMixedCrossflow
from .multipass import Sections, Shells
from .returning import FieldTubes, LoopTubes

_SINGLE_PASS = (
    Counterflow(),
    Parallel(),
    Crossflow(),
    OneMixedCrossflow("hot"),
    OneMixedCrossflow("cold"),
    MixedCrossflow(),
    MeanStream("hot"),
    MeanStream("cold"),
)
_RETURNING = ("field", "field-reversed", "loop")
_MOST_PARTS = 100


def parse_arrangement(
    name: str | Arrangement,
    *,
    tube_side: Side = "hot",
    conductance_ratio: float | None = None,
    outer_mixed: bool = True,
) -> Arrangement:
    """Return the arrangement called `name`, such as "counterflow" or "shells-2".

    Args:
        name: the name, in any case. An `Arrangement` is returned as it is.
        tube_side: "hot" or "cold", the stream in the tubes. It matters to `sections-Z`, and to
            Field and loop tubes.
        conductance_ratio: for a Field tube, which needs it, the inner wall's UA over the outer
            wall's. For a loop, the return leg's UA over the first leg's, 1 by default.
        outer_mixed: whether the stream outside Field or loop tubes is mixed.

    Raises:
        InputError: for an unknown name, or an option that the arrangement has no use for.

    >>> print(f"{parse_arrangement('parallel').limit(1.0):.2f}")
    0.50
    """
    if isinstance(name, Arrangement):
        return name
    if tube_side not in ("hot", "cold"):
        raise InputError(f'tube_side is "{tube_side}". Write "hot" or "cold".')
    key = _key(name)
    if key in _RETURNING:
        return _returning(key, tube_side, conductance_ratio, outer_mixed)
    arrangement = _two_stream(key, tube_side)
    # The nearest spelling would be the very opposite.
    if arrangement is None and "unmixed" in key:
        raise InputError(
            f'"{name}" is not an arrangement. Write "crossflow" if both streams are unmixed, or '
            'name the mixed one, as in "crossflow-hot-mixed".'
        )
    if arrangement is None:
        known = [*(each.name for each in _SINGLE_PASS), "shells-1", "sections-2", *_RETURNING]
        raise InputError(f'"{name}" is not an arrangement. {suggest(key, known, len(known))}')
    if conductance_ratio is not None or outer_mixed is False:
        option = "outer_mixed" if conductance_ratio is None else "conductance_ratio"
        raise InputError(f"{option} is for Field and loop tubes, not for {key}. Remove it.")
    return arrangement


def parse_arrangements(
    names: Sequence[str],
    *,
    tube_side: Side = "hot",
    conductance_ratio: float | None = None,
    outer_mixed: bool = True,
) -> list[Arrangement]:
    """Return several arrangements to compare. "all" stands for the common ones.

    The options of Field and loop tubes go to those alone; "all" then includes both.
    """
    for_tubes = conductance_ratio is not None or not outer_mixed
    everything = [each.name for each in common_arrangements()]
    if for_tubes:
        everything += ["loop"] if conductance_ratio is None else ["field", "loop"]
    listed = [each for name in names for each in (everything if _key(name) == "all" else [name])]
    # With no such tubes listed, the options are a mistake, and `parse_arrangement` says so.
    shared = not any(_key(name) in _RETURNING for name in listed)
    plain = partial(parse_arrangement, tube_side=tube_side)
    with_options = partial(plain, conductance_ratio=conductance_ratio, outer_mixed=outer_mixed)
    return [
        with_options(name) if shared or _key(name) in _RETURNING else plain(name)
        for name in dict.fromkeys(listed)
    ]


def common_arrangements(tube_side: Side = "hot") -> list[Arrangement]:
    """Return the arrangements worth comparing side by side."""
    return [
        *_SINGLE_PASS,
        *(Shells(count, tube_side) for count in (1, 2, 3, 4)),
        *(Sections(count, tube_side) for count in (2, 3, 4)),
    ]


def _key(name: str) -> str:
    return re.sub(r"[\s_–]+", "-", str(name).strip().lower())


def _two_stream(key: str, tube_side: Side) -> Arrangement | None:
    if not (match := re.fullmatch(r"(shells|sections)(?:-([0-9]{1,9}|[nz]))?", key)):
        return next((each for each in _SINGLE_PASS if each.name == key), None)
    family, count = match[1], match[2] or ""
    if not (count.isdigit() and 1 <= int(count) <= _MOST_PARTS):
        raise InputError(
            f'"{key}" needs the number of {family}, from 1 to {_MOST_PARTS}, as in "{family}-2".'
        )
    return (Shells if family == "shells" else Sections)(int(count), tube_side)


def _returning(key: str, tube_side: Side, ratio: float | None, outer_mixed: bool) -> Arrangement:
    if ratio is not None and not 1e-4 <= ratio <= 1e4:
        raise InputError(
            f"conductance_ratio is {ratio:g}, outside 0.0001 to 10000. "
            "With one of the two conductances nil, use a crossflow arrangement."
        )
    if key == "loop":
        return LoopTubes(ratio or 1.0, tube_side, outer_mixed)
    if ratio is None:
        raise InputError(
            "a Field tube needs conductance_ratio, the UA of its inner tube over that of its "
            "outer tube. Add it."
        )
    return FieldTubes(ratio, tube_side, outer_mixed, reversed=key == "field-reversed")
