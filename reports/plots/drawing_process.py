"""Drawing figures in a second process, while this one fits the laws that the next ones show."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from ...config.second_process import Result, SecondProcess

_helper: tuple[SecondProcess, ThreadPoolExecutor] | None = None


def start() -> None:
    """Start that process, if there is a core for it and it can load matplotlib while we do."""
    global _helper
    if not (_helper or "matplotlib" in sys.modules) and (os.cpu_count() or 1) > 1:
        with suppress(OSError):
            _helper = SecondProcess(f"{__package__}.drawing:warm_up"), ThreadPoolExecutor(1)


def begin(function: Callable[..., Result], *arguments: Any) -> Callable[[], Result]:
    """Queue a call there, or make it now if there is no process. Return how to get its result.

    A call that is still queued when its result is wanted is made here. So ask for the last one
    first, and the two processes share what is left.
    """
    if _helper is None:
        result = function(*arguments)
        return lambda: result
    process, feeder = _helper
    job = feeder.submit(process.call_there, function, *arguments)

    def finish() -> Result:
        # matplotlib is not safe on two threads, so what failed there is done again on this one.
        return function(*arguments) if job.cancel() or job.exception() else job.result()

    return finish
