"""The second process that loads Great Expectations and runs its suites, while this one reads."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ...config.second_process import Result, SecondProcess

_LIBRARY = "great_expectations"
_LONG_LOG_BYTES = 10e6
_MANY_FILES, _VERY_MANY_FILES = 10, 200

_process: SecondProcess | None = None


def with_validator() -> SecondProcess:
    """Start a process that loads the validator."""
    return SecondProcess(f"{__package__}.suite:load_validator_apart")


def start_for(*paths: Path) -> None:
    """Start that process, if reading these files or folders will take long enough to pay for it."""
    global _process
    with suppress(OSError):
        if not (_process or _LIBRARY in sys.modules) and _take_long(paths):
            _process = with_validator()


def _take_long(paths: Sequence[Path]) -> bool:
    if len(paths) == 1 and paths[0].is_file():
        return paths[0].stat().st_size >= _LONG_LOG_BYTES
    files = chain.from_iterable(path.rglob("*.*") if path.is_dir() else [path] for path in paths)
    # Yet more files are shared out among processes, each of which has its own validator.
    return _MANY_FILES < len(list(islice(files, _VERY_MANY_FILES))) < _VERY_MANY_FILES


def is_started() -> bool:
    return _process is not None


def call(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function in that process, or here if there is none."""
    return _process.call(function, *arguments) if _process else function(*arguments)
