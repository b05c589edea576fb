"""What a whole process costs, and whether that is within an aim."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HXLAB = [sys.executable, "-c", "import sys, hxlab.cli; sys.exit(hxlab.cli.main())"]


@dataclass(frozen=True)
class Cost:
    """`cpu_seconds` includes the processes that it started and waited for."""

    seconds: float
    cpu_seconds: float
    gigabytes: float


# An installed hxlab is compiled once, as the libraries beside it were.
_WITH_BYTECODE = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}


def measure(command: list[str], folder: Path) -> Cost:
    """Run a command to its end, and return its times and its peak memory."""
    with (folder / "messages.txt").open("w+") as messages:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=_WITH_BYTECODE, stdout=messages, stderr=messages
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            messages.seek(0)
            sys.exit(messages.read())
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 2**10)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak / 1e9)


def judge(what: str, value: float, limit: float) -> bool:
    print(f"  {what} {value:.2f}, at most {limit:g}: {'holds' if value <= limit else 'MISSED'}")
    return value <= limit
