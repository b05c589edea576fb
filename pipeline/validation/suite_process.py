"""A second process that loads Great Expectations and runs its suites.

The import is seconds of pure Python, so on a thread it would only take turns with the search
through a long log. This module imports nothing heavy, so that a command can start it first of all.
"""

import atexit
import gc
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import Any, TypeVar

Result = TypeVar("Result")

_LIBRARY = "great_expectations"
_LONG_LOG_BYTES = 10e6


class SecondProcess:
    """Calls functions in a process that has loaded the validator, and ends when this one does."""

    def __init__(self) -> None:
        # -P keeps a user's own files, in the current folder, from being imported.
        command = [sys.executable, "-P", "-m", __name__]
        self._process = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
        self._is_sound = True
        atexit.register(self.stop)

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call a function there. If that fails, or has failed before, call it here."""
        # Unsound meanwhile, so that the reply to an interrupted call never answers a later one.
        was_sound, self._is_sound, process = self._is_sound, False, self._process
        if was_sound and process.stdin and process.stdout:
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                pickle.dump((function, arguments), process.stdin)
                process.stdin.flush()
                result = pickle.load(process.stdout)
                self._is_sound = True
                return result
        return function(*arguments)

    def stop(self) -> None:
        atexit.unregister(self.stop)
        self._is_sound = False
        self._process.kill()
        self._process.communicate()


_process: SecondProcess | None = None


def start_for(path: Path) -> None:
    """Start the process that runs suites, if reading `path` will take long enough to pay for it."""
    global _process
    with suppress(OSError):
        if not (_process or _LIBRARY in sys.modules or path.stat().st_size < _LONG_LOG_BYTES):
            _process = SecondProcess()


def call(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function in that process, or here if there is none."""
    return _process.call(function, *arguments) if _process else function(*arguments)


def _serve() -> None:
    """Answer calls until the caller goes. Any error ends this, and the caller then meets it too."""
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.disable()
    import_module(_LIBRARY)
    gc.freeze()
    gc.enable()
    while True:
        function, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(function(*arguments), replies)
        replies.flush()


if __name__ == "__main__":
    _serve()
