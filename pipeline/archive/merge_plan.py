"""All that another archive holds and this one lacks, worked out before anything is written."""

from pathlib import Path

from ...notes import Note
from .merged_remarks import CleaningMerge, ExclusionMerge
from .merged_results import CertificateMerge, FitMerge
from .merged_runs import RunMerge
from .schema import stored_tables
from .selection import printable
from .sql import Connection


class MergePlan:
    """`theirs` must be open beside `ours`, which need be writable only to `apply` the plan."""

    def __init__(self, ours: Connection, theirs: Connection) -> None:
        self._other = theirs.db
        self.runs = RunMerge(ours, theirs)
        self._exclusions = ExclusionMerge(ours, theirs, self.runs)
        self._cleanings = CleaningMerge(ours, theirs)
        self._fits = FitMerge(ours, theirs, self.runs.revisions)
        self._certificates = CertificateMerge(ours, theirs, self.runs.revisions)
        known = stored_tables(ours)
        self.foreign_tables = [
            table[1]
            for table in stored_tables(theirs)
            if table[0] != "private" and table not in known
        ]
        """Those that a user has added to the other archive, which a merge leaves there."""

    def lacking(self) -> list[str]:
        """Name the kinds of thing that a merge would bring."""
        kinds = {
            "runs": any(pair.ours is None for pair in self.runs.pairs),
            "revisions": any(pair.ours and pair.arriving for pair in self.runs.pairs),
            "exclusions": self._exclusions,
            "cleanings": self._cleanings,
            "fits": self._fits.fits.new,
            "certificates": self._certificates.certificates.new,
        }
        return [kind for kind, any_lacking in kinds.items() if any_lacking]

    def apply(self) -> list[Note]:
        """Store it all inside the caller's transaction, and return what to tell."""
        origin = printable(Path(Path(self._other).name))
        self.runs.apply(origin)
        carried = self._exclusions.apply()
        self._cleanings.apply()
        self._fits.apply()
        self._certificates.apply(origin)
        return [*self.runs.notes(), *carried, *self._cleanings.notes(), *self._certificates.notes()]
