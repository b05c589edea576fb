"""Telling the user of stored runs whose numbers rest on a unit that was misread."""

from collections import defaultdict
from collections.abc import Collection

from ...acquisition.rig.stored import misreadings
from ...notes import Note
from .connection import Database, reading

_MOST_NAMED = 3


def misread_runs(
    db: Database, exchanger: str | None = None, runs: Collection[str] | None = None
) -> tuple[Note, ...]:
    """Return a warning for each misread unit, with the runs that it touches and how to mend them.

    `exchanger` and `runs` keep to some of the archive.
    """
    with reading(db) as connection:
        stored = connection.rows(
            "SELECT exchanger, list(run ORDER BY run), text, hxlab_version "
            "FROM private.current_revisions JOIN private.rigs ON sha256 = rig_sha256 "
            "WHERE ($1::VARCHAR IS NULL OR exchanger = $1) "
            "AND ($2::VARCHAR[] IS NULL OR list_contains($2, run)) GROUP BY ALL ORDER BY ALL",
            *(exchanger, None if runs is None else list(runs)),
        )
    touched = defaultdict(list)
    for owner, names, text, version in stored:
        for misreading in misreadings(text, version):
            touched[owner, misreading] += names
    notes = []
    for (owner, misreading), names in touched.items():
        listed = ", ".join(names[:_MOST_NAMED])
        more = f" and {len(names) - _MOST_NAMED} more runs" * (len(names) > _MOST_NAMED)
        fix = (
            "Then run `hxlab reprocess --rig RIG` with that rig file."
            if misreading.is_open
            else "Run `hxlab reprocess` to derive them again."
        )
        text = f'The stored numbers of {listed}{more} of "{owner}" may be wrong: {misreading} {fix}'
        notes.append(Note("unit_misread", text))
    return tuple(notes)
