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
_process: Popen[bytes] | None = None


def start_for(path: Path) -> None:
    """Start the process, if reading `path` will take long enough to pay for it."""
    global _process
    with suppress(OSError):
        if _process or _LIBRARY in sys.modules or path.stat().st_size < _LONG_LOG_BYTES:
            return
        # -P keeps a user's own files, in the current folder, from being imported.
        command = [sys.executable, "-P", "-m", __name__]
        _process = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
        atexit.register(_process.communicate)
        atexit.register(_process.kill)


def call(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call a function in that process. If there is none, or it fails, call it here."""
    global _process
    # Set aside meanwhile, so that the reply to an interrupted call never answers a later one.
    process, _process = _process, None
    if process and process.stdin and process.stdout:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            pickle.dump((function, arguments), process.stdin)
            process.stdin.flush()
            result = pickle.load(process.stdout)
            _process = process
            return result
    return function(*arguments)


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
