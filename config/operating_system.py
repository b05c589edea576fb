"""All that differs between Linux, macOS and Windows.

Each function asks for the platform when it is called, so that a test can stand in for any of them.
"""

import codecs
import errno
import glob
import os
import re
import select
import shlex
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import HxlabError

_PLAIN_WINDOWS_WORD = re.compile(r"[\w./\\:+-]+")
_SQL = re.compile(r"\W*(select|with|from|describe|summarize|explain|pivot)\s", re.IGNORECASE)
# A Windows lock bars reading too, so it is put on a byte that no file of ours reaches.
_LOCKED_BYTE = 2**40
_LOCK_PAUSE_S = 0.002
_LOCK_PATIENCE_S = 5.0
_LOOKS_AT_A_LOCK = 10
_CONSOLE_ENDINGS = (2, 5, 6)  # CTRL_CLOSE_EVENT, CTRL_LOGOFF_EVENT and CTRL_SHUTDOWN_EVENT


# The shell


def command_line(words: Iterable[object]) -> str:
    """Return a command for the user to copy, quoted as this system's shell reads it."""
    texts = [str(word) for word in words]
    return " ".join(map(_windows_word, texts)) if sys.platform == "win32" else shlex.join(texts)


def _windows_word(word: str) -> str:
    """cmd and PowerShell act on signs such as & ( ; and #, which `list2cmdline` leaves bare."""
    if _PLAIN_WINDOWS_WORD.fullmatch(word):
        return word
    escaped = re.sub(r'(\\*)("|\Z)', lambda end: 2 * end[1] + ('\\"' if end[2] else ""), word)
    return f'"{escaped}"'


def expand_patterns(arguments: list[str], switches: Collection[str] = ()) -> list[str]:
    """Replace `*.csv` by the files that it matches on Windows, whose shells leave that undone.

    A word that follows an option is its value and stays, unless the option is among the
    `switches`, which take none. So do SQL and a pattern that matches nothing.
    """
    if sys.platform != "win32":
        return arguments
    expanded = []
    for before, word in zip(["", *arguments], arguments, strict=False):
        is_value = re.fullmatch(r"--?[a-z][\w-]*", before) and before not in switches
        is_pattern = re.search(r"[*?]", word) and not (word.startswith("-") or _SQL.match(word))
        # Windows has no patterns in brackets, and allows them in names.
        found = glob.glob(word.replace("[", "[[]")) if is_pattern and not is_value else []  # noqa: PTH207
        expanded += sorted(found) or [word]
    return expanded


# Processes


def start_detached(command: list[str], *, cwd: Path, output: Path) -> subprocess.Popen[bytes]:
    """Start a process that outlives this one and its terminal, and appends its text to `output`."""
    with output.open("ab") as file:

        def start(flags: int = 0, *, session: bool = False) -> subprocess.Popen[bytes]:
            return subprocess.Popen(
                command,
                cwd=cwd,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.STDOUT,
                creationflags=flags,
                start_new_session=session,
            )

        if sys.platform != "win32":
            return start(session=True)
        # With no console at all, a virtual environment's launcher would open a window for Python.
        apart = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        try:
            return start(apart | subprocess.CREATE_BREAKAWAY_FROM_JOB)
        except PermissionError:  # the job that this process is in lets none leave
            return start(apart)


def run_behind_others() -> None:
    """Let this process yield the processor, and never be suspended for touching the terminal."""
    if sys.platform != "win32":
        os.nice(5)
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)


def interrupt_signals() -> list[int]:
    """Return the signals by which a person or a program asks this one to end."""
    if sys.platform == "win32":
        return [signal.SIGINT, signal.SIGTERM, signal.SIGBREAK]
    return [signal.SIGINT, signal.SIGTERM]


def hang_up_signals() -> list[int]:
    """Return the signal of a closed terminal, unless there is none or nohup shields from it."""
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        return [signal.SIGHUP]
    return []


@contextmanager
def before_console_ends(last_act: Callable[[], None]) -> Iterator[None]:
    """Call `last_act` on a thread if Windows is about to end this process with its console.

    It has about five seconds. Other systems send a hang-up signal, and let the process live.
    """
    if sys.platform != "win32":
        yield
        return
    import ctypes

    @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)
    def handler(event: int) -> bool:
        if event in _CONSOLE_ENDINGS:
            last_act()
        return event in _CONSOLE_ENDINGS

    ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)


# The clock


def seconds_with_sleep() -> float:
    """Read a fine clock that never goes back, and that runs on while the computer sleeps."""
    if sys.platform == "win32":
        return time.perf_counter()  # before Python 3.13, `monotonic` moves in steps of 16 ms here
    # `time.monotonic` stands still in sleep on both. macOS's CLOCK_MONOTONIC is another clock.
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.clock_gettime(time.CLOCK_MONOTONIC)


# Files and their locks


@contextmanager
def closing_files_on_error() -> Iterator[None]:
    """Let a refusal leave the block only once the files that it was reading are closed.

    A reader that stops halfway lives on in the traceback with its file open, and Windows then
    refuses to delete that file or its folder.
    """
    try:
        yield
    except (HxlabError, OSError, KeyboardInterrupt) as error:
        cause: BaseException | None = error
        while cause:
            traceback.clear_frames(cause.__traceback__)
            cause = cause.__context__
        raise


def take_lock(fileno: int) -> bool:
    """Lock an open file until it is closed or the process dies; False if another holds it.

    The file can still be read. Where the file system has no locks, the answer is True.
    """
    give_up_at = time.monotonic() + _LOCK_PATIENCE_S
    while not _try_lock(fileno, keep=True):
        # Whoever only asks `is_locked` has the lock for an instant too.
        if is_locked(fileno) or time.monotonic() > give_up_at:
            return False
        time.sleep(_LOCK_PAUSE_S)
    return True


def is_locked(fileno: int) -> bool:
    """Tell whether `take_lock` holds this file by another descriptor."""
    # msvcrt has no shared lock, so those who ask at one moment stand in each other's way.
    for look in range(_LOOKS_AT_A_LOCK if sys.platform == "win32" else 1):
        time.sleep(look * _LOCK_PAUSE_S)
        if _try_lock(fileno, keep=False):
            return False
    return True


def _try_lock(fileno: int, *, keep: bool) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            position = os.lseek(fileno, 0, os.SEEK_CUR)
            os.lseek(fileno, _LOCKED_BYTE, os.SEEK_SET)
            try:
                msvcrt.locking(fileno, msvcrt.LK_NBLCK, 1)
                if not keep:
                    msvcrt.locking(fileno, msvcrt.LK_UNLCK, 1)
            finally:
                os.lseek(fileno, position, os.SEEK_SET)
        else:
            import fcntl

            fcntl.flock(fileno, (fcntl.LOCK_EX if keep else fcntl.LOCK_SH) | fcntl.LOCK_NB)
            if not keep:
                fcntl.flock(fileno, fcntl.LOCK_UN)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


# The terminal


def is_in_foreground() -> bool:
    """Tell whether this process may touch its terminal without being suspended."""
    if sys.platform != "win32":
        with suppress(OSError):
            return os.tcgetpgrp(0) == os.getpgrp()
    return True


@contextmanager
def keyboard() -> Iterator[Callable[[float], str]]:
    """Yield a function that returns what is typed within so many seconds."""
    if sys.platform == "win32":
        import msvcrt

        def pressed(seconds: float) -> str:
            time.sleep(0 if msvcrt.kbhit() else min(seconds, 0.05))
            key = msvcrt.getwch() if msvcrt.kbhit() else ""
            if key in ("\x00", "\xe0"):  # the first half of an arrow or function key
                msvcrt.getwch()
                return ""
            return key

        yield pressed
        return
    import termios
    import tty

    decoder = codecs.getincrementaldecoder("utf-8")(errors="ignore")

    def typed(seconds: float) -> str:
        if not select.select([0], [], [], seconds)[0]:
            return ""
        if not (data := os.read(0, 1024)):
            time.sleep(seconds)  # the terminal has gone, and would be ready for ever
        return decoder.decode(data)

    before = termios.tcgetattr(0)
    tty.setcbreak(0)
    try:
        yield typed
    finally:
        with suppress(termios.error):
            termios.tcsetattr(0, termios.TCSAFLUSH, before)


# Serial ports


def port_identity(name: str) -> str:
    """Return a name that is the same for all spellings of one serial port."""
    if "://" in name:
        return name
    if sys.platform == "win32":
        return name.upper().removeprefix("\\\\.\\")
    return os.path.realpath(name)


def hold_port_exclusively(fileno: int | Callable[[], int]) -> None:
    """Bar all other programs but root's from an open port. Windows does so by itself.

    pyserial's ports have no descriptor there, so `fileno` may be the method that gives it.
    """
    if sys.platform != "win32":
        import fcntl
        import termios

        with suppress(OSError):
            fcntl.ioctl(fileno() if callable(fileno) else fileno, termios.TIOCEXCL)


def has_pseudo_terminals() -> bool:
    return sys.platform != "win32"


def open_pseudo_terminal() -> tuple[int, int, str]:
    """Return the far end, which never blocks, the raw near end, and the near end's name."""
    if sys.platform == "win32":
        raise OSError(errno.ENOSYS, "Windows has no pseudo-terminals")
    import tty

    far, near = os.openpty()
    tty.setraw(near)
    os.set_blocking(far, False)
    return far, near, os.ttyname(near)


def terminal_speed_is(fd: int, baudrate: int) -> bool:
    """Tell whether a terminal is set to a speed. One that the system cannot name always is."""
    if sys.platform == "win32":
        return True
    import termios

    speed = termios.tcgetattr(fd)[4]
    return speed == getattr(termios, f"B{baudrate}", speed)
