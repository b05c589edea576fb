"""Savings that pay only where a table has tens of thousands of rows."""

import gc
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from contextvars import copy_context
from itertools import islice
from typing import TypeVar

_Item = TypeVar("_Item")

MANY = 10_000
# Each thread holds two whole reductions, and memory soon limits them more than the cores do.
_MOST_THREADS = 4
_BLOCKS_AHEAD = 3


def in_parallel(work: Callable[[_Item], None], items: Sequence[_Item], points: int) -> None:
    """Do `work` for each item, on several cores if its arrays are long enough to free them."""
    if points < MANY:
        for item in items:
            work(item)
        return
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
        # The context carries numpy's settings for errors.
        for job in [threads.submit(copy_context().run, work, item) for item in items]:
            job.result()


def read_ahead(blocks: Iterable[_Item]) -> Iterator[_Item]:
    """Yield a table's blocks. From the third on, another thread reads while the last are used."""
    with closing(block for block in blocks) as rest, ThreadPoolExecutor(1) as thread:
        yield from islice(rest, 2)
        context = copy_context()

        def read() -> _Item | None:
            return context.run(lambda: next(rest, None))

        reading = deque(thread.submit(read) for _ in range(_BLOCKS_AHEAD))
        while (block := reading.popleft().result()) is not None:
            reading.append(thread.submit(read))
            yield block


def own_lists(start: Sequence[str], count: int) -> list[list[str]]:
    """Return a list for each point. Python would search all memory for garbage as they are made."""
    pauses = count >= MANY and gc.isenabled()
    if pauses:
        gc.disable()
    try:
        return [[*start] for _ in range(count)]
    finally:
        if pauses:
            gc.enable()
