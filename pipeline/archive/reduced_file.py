"""Reducing a file together with a copy of the very bytes that were reduced."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from stat import S_ISREG
from threading import Event

from ... import __version__
from ...acquisition.readings import open_readings
from ...acquisition.rig import Rig
from ...config.files import unreadable
from ...errors import HxlabError, InputError
from ..measurements import Measurements, measure
from ..readings_to_points import analyse_together, reduce_file
from ..reduction_frames import Reduction
from ..validation import suite_process
from .selection import printable
from .sources import Content, pack


@dataclass(frozen=True)
class ReducedFile:
    """A file's bytes and their reduction."""

    content: Content
    reduction: Reduction
    hxlab_version: str


def reduce_with_copy(path: Path, rig: Rig) -> ReducedFile:
    """Do all that one file needs short of the database.

    The file is compressed while it is reduced. If it changed meanwhile, as a journal does that is
    still being written, the reduction is done again from the copy.
    """
    before, stop = _stamp(path), Event()
    with ThreadPoolExecutor(1) as thread:
        packing = thread.submit(_pack, path, stop)
        try:
            reduction = _reduce_if_still(path, rig, before)
            content = packing.result()
        finally:
            stop.set()
    if reduction is None or _stamp(path) != before:
        with content.as_file(str(path)) as copy:
            reduction = reduce_file(copy, rig, run=printable(path))
    return ReducedFile(content, reduction, __version__)


def reduce_group(paths: Sequence[Path], rig: Rig) -> list[ReducedFile | Exception]:
    """Do `reduce_with_copy` for each file, and give its error in place of a file that fails."""
    return read_group(paths, rig)()


def read_group(paths: Sequence[Path], rig: Rig) -> Callable[[], list[ReducedFile | Exception]]:
    """Read the files, and return the rest of `reduce_group`, which needs the validator.

    Several files share one suite. One that gives any trouble is then done alone.
    """
    contents, measured = {}, {}
    for path in paths if paths[1:] else ():
        with suppress(Exception):
            before = _stamp(path)
            read = _pack(path, Event()), measure(open_readings(path, rig))
            if _stamp(path) == before:
                contents[path], measured[printable(path)] = read

    def finish() -> list[ReducedFile | Exception]:
        done: dict[Path, ReducedFile] = {}
        with suppress(Exception):
            reductions = suite_process.call(_reductions, measured) if measured else []
            for (path, content), reduction in zip(contents.items(), reductions, strict=True):
                done[path] = ReducedFile(content, reduction, __version__)
        return [done.get(path) or _alone(path, rig) for path in paths]

    return finish


def _reductions(files: Mapping[str, Measurements]) -> list[Reduction]:
    analyses = analyse_together(list(files.values()))
    return [analysis.reduction(run) for analysis, run in zip(analyses, files, strict=True)]


def _alone(path: Path, rig: Rig) -> ReducedFile | Exception:
    try:
        return reduce_with_copy(path, rig)
    except Exception as error:
        return error


def _reduce_if_still(path: Path, rig: Rig, before: tuple[int, ...]) -> Reduction | None:
    """Reduce a file. If it changes meanwhile, an error may be due to that, and gives None."""
    try:
        return reduce_file(path, rig, run=printable(path))
    except HxlabError:
        if _stamp(path) == before:
            raise
        return None


def _pack(path: Path, stop: Event) -> Content:
    try:
        return pack(path, stop)
    except OSError as error:
        raise InputError(
            f"{path} cannot be copied: {error.strerror}. Check its permissions, and the room in "
            "the folder for temporary files."
        ) from None


def _stamp(path: Path) -> tuple[int, ...]:
    try:
        status = path.stat()
    except OSError as error:
        raise unreadable(path, error) from None
    if not S_ISREG(status.st_mode):
        raise InputError(f"{path} is not an ordinary file. Save its content to one first.")
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
