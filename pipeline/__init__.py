"""From readings to validated points with their uncertainties, and the archive that keeps them."""

# The imports are for type checkers. `attach` makes `__all__`, where ruff cannot see it.
# ruff: noqa: F401
from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from .archive import (
        Selection,
        backup,
        exclude,
        load_budget,
        load_points,
        merge,
        query,
        undo_exclusion,
    )
    from .archive.ingestion import ingest
    from .archive.provenance import trace
    from .archive.reprocessing import reprocess
    from .readings_to_points import reduce_file, reduce_readings
    from .reduction_frames import Reduction
    from .uncertainty.budget import budget_shares
    from .uncertainty.sampling import monte_carlo
else:
    # A query should not wait for the reduction's libraries, nor a reduction for the database's.
    __getattr__, __dir__, __all__ = lazy_loader.attach(
        __name__,
        submod_attrs={
            "archive.backups": ["backup"],
            "archive.merging": ["merge"],
            "archive.ingestion": ["ingest"],
            "archive.provenance": ["trace"],
            "archive.reprocessing": ["reprocess"],
            "reduction_frames": ["Reduction"],
            "readings_to_points": ["reduce_file", "reduce_readings"],
            "archive.exclusions": ["exclude", "undo_exclusion"],
            "archive.loading": ["load_budget", "load_points"],
            "archive.querying": ["query"],
            "archive.selection": ["Selection"],
            "uncertainty.budget": ["budget_shares"],
            "uncertainty.sampling": ["monte_carlo"],
        },
    )
