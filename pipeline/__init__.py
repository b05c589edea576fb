"""From readings to validated points with their uncertainties, and the archive that keeps them."""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from .archiving.ingestion import ingest
    from .archiving.provenance import trace
    from .archiving.reprocessing import reprocess
    from .result import Reduction
    from .run import reduce_file, reduce_readings
    from .store import Selection, exclude, load_budget, load_points, query, undo_exclusion
    from .uncertainty.budget import budget_shares, monte_carlo
else:
    # A query should not wait for the reduction's libraries, nor a reduction for the database's.
    __getattr__, __dir__, _ = lazy_loader.attach(
        __name__,
        submod_attrs={
            "archiving.ingestion": ["ingest"],
            "archiving.provenance": ["trace"],
            "archiving.reprocessing": ["reprocess"],
            "result": ["Reduction"],
            "run": ["reduce_file", "reduce_readings"],
            "store": [
                "Selection",
                "exclude",
                "load_budget",
                "load_points",
                "query",
                "undo_exclusion",
            ],
            "uncertainty.budget": ["budget_shares", "monte_carlo"],
        },
    )

__all__ = [
    "Reduction",
    "Selection",
    "budget_shares",
    "exclude",
    "ingest",
    "load_budget",
    "load_points",
    "monte_carlo",
    "query",
    "reduce_file",
    "reduce_readings",
    "reprocess",
    "trace",
    "undo_exclusion",
]
