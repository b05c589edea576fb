"""The one guard before every file that hxlab writes for the user."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from .files import write_atomically


class OutputExistsError(InputError):
    """An output would replace a file that is not an earlier one of its kind."""


@dataclass(frozen=True)
class OutputKind:
    """What a command writes, and how to know an earlier one, from this release or the last."""

    name: str
    """As it reads after "is not": "a saved fit"."""
    recognises: Callable[[Path], bool]


def require_free(path: str | Path, kind: OutputKind, *, force: bool = False) -> None:
    """Refuse a path that holds anything but nothing, or an earlier output of this kind."""
    path = Path(path)
    if force or not path.is_file() or path.stat().st_size == 0 or kind.recognises(path):
        return
    raise OutputExistsError(
        f"{path} exists and is not {kind.name}, so it was left alone. "
        "Name another file, or add --force to replace it."
    )


@contextmanager
def write_output(path: str | Path, kind: OutputKind, *, force: bool = False) -> Iterator[Path]:
    """Yield a draft path to write, which replaces `path` if that is free and the block succeeds."""
    require_free(path, kind, force=force)
    with write_atomically(path) as draft:
        yield draft
