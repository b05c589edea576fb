"""All that differs between Linux, macOS and Windows."""

import shlex
import subprocess
import sys
from collections.abc import Iterable


def command_line(words: Iterable[object]) -> str:
    """Return a command for the user to copy, quoted as this system's shell reads it."""
    texts = [str(word) for word in words]
    return subprocess.list2cmdline(texts) if sys.platform == "win32" else shlex.join(texts)
