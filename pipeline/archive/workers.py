"""Where files are reduced: here, in other processes, or on a Dask cluster.

Workers never see the database. Their results come back in the order of the files, to one writer.
"""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ...acquisition.rig import Rig
from ...errors import InputError
from .reduced_file import ReducedFile, reduce_with_copy

Pending = Callable[[], ReducedFile]
"""Waits for a file's snapshot, and returns it or raises its error."""

# A process needs seconds to load Great Expectations, so it must have this much to do.
_FILES_TO_A_PROCESS = 8
_BYTES_TO_A_PROCESS = 100e6
_MOST_PROCESSES = 8
# A worker's result crosses in memory, so a larger file stays with the writer, which streams it.
_MOST_BYTES_TO_HAND_OVER = 1e9
_CONNECT_TIMEOUT_S = 10


def snapshots(
    paths: Sequence[Path], rig: Rig, *, jobs: int | None, scheduler: str | None
) -> Generator[Pending, None, None]:
    """Yield each file's work in order, with only a few files under way at a time."""
    if scheduler is not None:
        with _cluster(scheduler) as (executor, slots):
            start = partial(_submit, executor, rig)
            yield from _ahead((start(path.absolute()) for path in paths), 2 * slots)
    elif (processes := min(jobs or _processes_worth_starting(paths), len(paths))) > 1:
        with _pool(processes) as executor:
            started = (
                _submit(executor, rig, path)
                if size_of(path) <= _MOST_BYTES_TO_HAND_OVER
                else partial(reduce_with_copy, path, rig)
                for path in paths
            )
            yield from _ahead(started, 2 * processes)
    else:
        yield from (partial(reduce_with_copy, path, rig) for path in paths)


def size_of(path: Path) -> int:
    """Return a file's size. One that cannot be read has none, and fails when its turn comes."""
    try:
        return path.stat().st_size
    except OSError:
        return 0


def _processes_worth_starting(paths: Sequence[Path]) -> int:
    work = len(paths) / _FILES_TO_A_PROCESS + sum(map(size_of, paths)) / _BYTES_TO_A_PROCESS
    return min(int(work), os.cpu_count() or 1, _MOST_PROCESSES)


def _submit(executor: Executor, rig: Rig, path: Path) -> Pending:
    try:
        return executor.submit(reduce_with_copy, path, rig).result
    except BrokenExecutor:
        return partial(reduce_with_copy, path, rig)


def _ahead(started: Iterator[Pending], depth: int) -> Iterator[Pending]:
    waiting: deque[Pending] = deque()
    for pending in started:
        waiting.append(pending)
        if len(waiting) >= depth:
            yield waiting.popleft()
    yield from waiting


@contextmanager
def _pool(processes: int) -> Iterator[Executor]:
    # A forked child would inherit the locks of DuckDB's threads in whatever state they were.
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "hxlab[cluster]".') from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Give the address that it printed on starting."
        ) from None
    with client:
        slots = client.scheduler_info()["total_threads"]
        if not slots:
            raise InputError(f"The scheduler at {address} has no workers. Start one first.")
        yield client.get_executor(pure=False), slots
