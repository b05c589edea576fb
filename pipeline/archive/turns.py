"""Threads of one process take turns at a database file.

The system's lock belongs to the process, and on Linux and macOS it goes as soon as any thread
closes the file. So even two readers must not overlap: the first to finish would let another
process write under the second.
"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import RLock

from .sql import Database

_LOCKS: dict[str, RLock] = {}


@contextmanager
def turn_at(*files: Database) -> Iterator[None]:
    """Wait until no other thread uses these files, and keep the others out during the block."""
    with ExitStack() as held:
        # In one order, so that two merges in opposite directions do not wait for each other.
        for key in sorted(os.path.normcase(os.path.realpath(file)) for file in files):
            held.enter_context(_LOCKS.setdefault(key, RLock()))
        yield
