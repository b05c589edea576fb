"""Where files are reduced: here, in other processes, or on a Dask cluster.

Workers never see the database. Their results come back in the order of the files, to one writer.
"""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import groupby
from pathlib import Path

from ...acquisition.rig import Rig
from ...errors import InputError
from ..validation import suite_process
from .reduced_file import ReducedFile, read_group, reduce_group

Pending = Callable[[], list[ReducedFile | Exception]]
"""Waits for a group of files, and returns each one's reduction or its error."""

# Small files share a validation suite and a connection. The archive is locked while a group is
# stored, and that must stay well within the time that others wait for it.
_SMALL_BYTES, _MOST_IN_A_GROUP = 200e3, 12
_GROUPS_AHEAD = 5
# A process needs seconds to load Great Expectations, so it must have this much to do.
_FILES_TO_A_PROCESS = 100
_BYTES_TO_A_PROCESS = 100e6
_MOST_PROCESSES = 8
# A worker's result crosses in memory, so a larger file stays with the writer, which streams it.
_MOST_BYTES_TO_HAND_OVER = 1e9
_CONNECT_TIMEOUT_S = 10


def reduced_groups(
    paths: Sequence[Path], rig: Rig, *, jobs: int | None, scheduler: str | None
) -> Generator[tuple[list[Path], Pending], None, None]:
    """Yield the files in order, in groups with their work. Only a few are under way at a time."""
    if scheduler is not None:
        with _cluster(scheduler) as (executor, slots):
            groups = _groups(paths, slots)
            started = (_submit(executor, rig, [p.absolute() for p in group]) for group in groups)
            yield from zip(groups, _ahead(started, 2 * slots), strict=True)
    elif (processes := min(jobs or _processes_worth_starting(paths), len(paths))) > 1:
        with _stopping(_pool(processes)) as executor:
            groups = _groups(paths, processes)
            started = (
                _submit(executor, rig, group)
                if size_of(group[0]) <= _MOST_BYTES_TO_HAND_OVER
                else partial(reduce_group, group, rig)
                for group in groups
            )
            yield from zip(groups, _ahead(started, 2 * processes), strict=True)
    elif paths[1:] and suite_process.is_started() and max(map(size_of, paths)) <= _SMALL_BYTES:
        # Groups are read here while the validator loads, reduced in its process, and stored here.
        with _stopping(ThreadPoolExecutor(1)) as thread:
            groups = _groups(paths, 1)
            started = (thread.submit(read_group(group, rig)).result for group in groups)
            yield from zip(groups, _ahead(started, _GROUPS_AHEAD), strict=True)
    else:
        yield from ((group, partial(reduce_group, group, rig)) for group in _groups(paths, 1))


def _groups(paths: Sequence[Path], workers: int) -> list[list[Path]]:
    most, groups = min(-(-len(paths) // workers), _MOST_IN_A_GROUP), []
    for is_small, alike in groupby(paths, lambda path: size_of(path) <= _SMALL_BYTES):
        run, size = list(alike), most if is_small else 1
        groups += (run[at : at + size] for at in range(0, len(run), size))
    return groups


def size_of(path: Path) -> int:
    """Return a file's size. One that cannot be read has none, and fails when its turn comes."""
    try:
        return path.stat().st_size
    except OSError:
        return 0


def _processes_worth_starting(paths: Sequence[Path]) -> int:
    work = len(paths) / _FILES_TO_A_PROCESS + sum(map(size_of, paths)) / _BYTES_TO_A_PROCESS
    return min(int(work), os.cpu_count() or 1, _MOST_PROCESSES)


def _submit(executor: Executor, rig: Rig, group: list[Path]) -> Pending:
    try:
        return executor.submit(reduce_group, group, rig).result
    except BrokenExecutor:
        return partial(reduce_group, group, rig)


def _ahead(started: Iterator[Pending], depth: int) -> Iterator[Pending]:
    waiting: deque[Pending] = deque()
    for pending in started:
        waiting.append(pending)
        if len(waiting) >= depth:
            yield waiting.popleft()
    yield from waiting


def _pool(processes: int) -> Executor:
    # A forked child would inherit the locks of DuckDB's threads in whatever state they were.
    return ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _follow_parent)


@contextmanager
def _stopping(executor: Executor) -> Iterator[Executor]:
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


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
