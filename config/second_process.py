"""A second process, which loads a slow library while this one works, and is then handed calls.

Loading is pure Python, so on a thread it would only take turns with the work. This module imports
nothing heavy, so that a command can start the process first of all.
"""

import atexit
import gc
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pkgutil import resolve_name
from subprocess import DEVNULL, PIPE, Popen
from typing import Any, TypeVar

Result = TypeVar("Result")


class SecondProcess:
    """It first calls the function `prepare`, named as "module:name", and ends when we do."""

    def __init__(self, prepare: str) -> None:
        # -P keeps a user's own files, in the current folder, from being imported.
        command = [sys.executable, "-P", "-m", __name__, prepare]
        self._process = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
        self._is_sound, self._turn = True, threading.Lock()
        atexit.register(self.stop)

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call a function there. If that fails, or has failed before, call it here."""
        with suppress(SecondProcessError):
            return self.call_there(function, *arguments)
        return function(*arguments)

    def call_there(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call a function there, or raise `SecondProcessError`."""
        with self._turn:
            # Unsound meanwhile, so that an interrupted call's reply never answers a later one.
            was_sound, self._is_sound, process = self._is_sound, False, self._process
            if was_sound and process.stdin and process.stdout:
                with suppress(EOFError, OSError, pickle.PickleError):
                    pickle.dump((function, arguments), process.stdin)
                    process.stdin.flush()
                    result = pickle.load(process.stdout)
                    self._is_sound = True
                    return result
        raise SecondProcessError

    def stop(self) -> None:
        atexit.unregister(self.stop)
        self._is_sound = False
        self._process.kill()
        self._process.communicate()


class SecondProcessError(Exception):
    """The second process gave no answer."""


def _serve(prepare: str) -> None:
    """Answer calls until the caller goes. Any error ends this, and the caller then meets it too."""
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.disable()
    resolve_name(prepare)()
    gc.set_threshold(500_000, 50, 100)
    gc.freeze()
    gc.enable()
    while True:
        function, arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(function(*arguments), replies)
        replies.flush()


if __name__ == "__main__":
    _serve(sys.argv[1])
