"""The archive: one DuckDB file with the sources and all that was ever derived from them."""

from .backups import backup
from .certificates import CertificateContent, issue_certificate, load_certificate
from .cleanings import add_cleaning, load_cleanings, remove_cleaning
from .exclusions import exclude, undo_exclusion
from .faults import DatabaseError, DatabaseLockedError
from .fits import load_fit, save_fit
from .loading import RunSource, load_budget, load_points, load_reduction, load_sources, load_tests
from .merging import merge
from .querying import query
from .selection import Selection, resolve_exchanger

__all__ = [
    "CertificateContent",
    "DatabaseError",
    "DatabaseLockedError",
    "RunSource",
    "Selection",
    "add_cleaning",
    "backup",
    "exclude",
    "issue_certificate",
    "load_budget",
    "load_certificate",
    "load_cleanings",
    "load_fit",
    "load_points",
    "load_reduction",
    "load_sources",
    "load_tests",
    "merge",
    "query",
    "remove_cleaning",
    "resolve_exchanger",
    "save_fit",
    "undo_exclusion",
]
