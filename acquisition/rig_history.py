"""A journal's scans held against the rig files that it says they were logged with."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from .journal import RigRecord
from .journal_rigs import (
    as_rig,
    changes_between,
    how_to_correct,
    is_corrected,
    is_of_another_exchanger,
    listed,
)
from .rig import Rig
from .tables.problems import Lines


@dataclass(frozen=True)
class OtherRigFile:
    """Lines of a journal that were logged with another rig file than the one that reduces them.

    It is `in_doubt` if the rig file changed within the journal, and these lines are on the far side
    of the change. The rig itself may then have changed, and one file cannot be right for both.
    """

    first_line: int
    last_line: float
    in_doubt: bool
    message: str


class RigHistory:
    """Follows one pass through the journal `name`, which `rig` is to reduce."""

    def __init__(self, name: str, rig: Rig) -> None:
        self._name, self._rig = name, rig
        self._records: Sequence[tuple[int, RigRecord]] = ()
        self._with_scans: set[int] = set()
        """The records that scans follow, counted from 1. Scans before the first come under 0."""

    def add(self, lines: Lines, records: Sequence[tuple[int, RigRecord]]) -> None:
        """Take the lines of some scans, and the records so far. Refuse another exchanger's."""
        self._records = records
        under = np.searchsorted([line for line, _ in records], lines)
        self._with_scans.update(np.flatnonzero(np.bincount(under)).tolist())
        for line, _, record in self._stretches():
            if is_of_another_exchanger(record, self._rig):
                raise InputError(
                    f'{self._name}, line {line}: these are scans of "{record.exchanger}", and '
                    f'{self._rig.name} describes "{self._rig.exchanger.id}". Use the rig file of '
                    f'"{record.exchanger}". If the exchanger has only been renamed, '
                    f"{how_to_correct([record], self._rig)}."
                )

    def _stretches(self) -> Iterator[tuple[int, float, RigRecord]]:
        ends = [*(line - 1 for line, _ in self._records[1:]), math.inf]
        for number, ((line, record), end) in enumerate(zip(self._records, ends, strict=False), 1):
            if number in self._with_scans:
                yield line, end, record

    def other_rig_files(self) -> list[OtherRigFile]:
        """Return the stretches whose rig file differs, unless the rig says that it corrects it."""
        stretches = [each for each in self._stretches() if not is_corrected(each[2], self._rig)]
        logged = {record: as_rig(record) for _, _, record in self._stretches()}
        changes = {
            record: [] if record.text == self._rig.text else changes_between(rig, self._rig)
            for record, rig in logged.items()
        }
        if not (differing := [each for each in stretches if changes[each[2]]]):
            return []
        # The rig file in hand is taken for a correction of the one that it is most like.
        whole = [record for record, rig in logged.items() if rig and rig.is_finished]
        nearest = min(reversed(whole or [*logged]), key=lambda record: len(changes[record]))
        mend = how_to_correct([record for _, _, record in differing], self._rig)
        found = []
        for first, last, record in differing:
            in_doubt = record != nearest and bool(changes_between(logged[record], logged[nearest]))
            advice = (
                f"If it is right for them too, {mend}. If the rig itself was changed, split the "
                'journal at the later "# rig" line.'
                if in_doubt
                else f"That is taken for a correction. To confirm it, {mend}."
            )
            message = (
                "This rig file differs from the one that these scans were logged with, in "
                f"{listed(changes[record])}. {advice}"
            )
            found.append(OtherRigFile(first, last, in_doubt, message))
        return found

    def assumptions(self) -> Iterator[tuple[int, str]]:
        """Yield the line and the words of each thing that has been taken on trust."""
        if self._records and 0 in self._with_scans:
            yield (
                self._records[0][0],
                "the journal does not record the rig file of the scans above this line. They are "
                "taken to be of the same exchanger and rig.",
            )
        for other in self.other_rig_files():
            yield other.first_line, other.message[0].lower() + other.message[1:]
