"""The folder that the app was started in, which is all that it reads and writes."""

import filecmp
import os
import re
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path, PureWindowsPath

from ..errors import InputError
from ..workflows.settings_files import SettingsKind, kind_of

CERTIFICATES = Path("certificates")
EXPORTS = Path("exports")

_UPLOADS = Path("imports")
_DEEPEST = 3
_MOST_FILES = 2000


def inside(name: str | Path) -> Path:
    """Return a path from the folder, or refuse one that leads out of it, by a link too."""
    root = Path.cwd().resolve()
    try:
        path = (root / name).resolve().relative_to(root)
    except (ValueError, OSError, RuntimeError):
        raise InputError(
            f"{name} lies outside {root}, the folder that the app works in. Copy it there, or "
            "start `hxlab serve` in a folder that holds it."
        ) from None
    if any(part.startswith(".") for part in path.parts):
        raise InputError(f"{name} is hidden, and the app leaves such files alone. Rename it.")
    return path


def files_ending(*suffixes: str) -> list[Path]:
    """Return the files in the folder and its nearer sub-folders that end in one of `suffixes`."""
    return sorted(islice((p for p in _files() if p.suffix.lower() in suffixes), _MOST_FILES))


def _files() -> Iterator[Path]:
    for folder, folders, names in os.walk(os.curdir):
        here = Path(folder)
        is_passed_over = len(here.parts) >= _DEEPEST or "pyvenv.cfg" in names
        folders[:] = [] if is_passed_over else [f for f in folders if not f.startswith(".")]
        paths = (here / name for name in names if name.isprintable() and name[0] != ".")
        yield from (path for path in paths if path.is_file() and not path.is_symlink())


def plain_name(text: str) -> str:
    """Return users' text as a file's name that any system takes, and that leads nowhere else."""
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", text).strip(". ")[-120:] or "unnamed"


def arrival_place() -> Path:
    """Return a new, hidden file's name, under which an upload waits until it is whole."""
    return inside(_UPLOADS) / f".{os.urandom(8).hex()}.upload"


def keep_upload(arrived: Path, name: str) -> Path:
    """Give an upload its name. A file of that name stays, unless it is the same one again."""
    places = _numbered(arrived.with_name(plain_name(PureWindowsPath(name).name)))
    return arrived.replace(next(place for place in places if _is_free_for(arrived, place)))


def free_name(name: str) -> Path:
    """Return a name for a new file, with a number in it if that one is taken."""
    return next(path for path in _numbered(Path(plain_name(name))) if not os.path.lexists(path))


def _numbered(path: Path) -> Iterator[Path]:
    stem, dot, suffixes = path.name.partition(".")
    yield path
    yield from (path.with_name(f"{stem}-{number}{dot}{suffixes}") for number in count(2))


def _is_free_for(file: Path, place: Path) -> bool:
    is_same = place.is_file() and not place.is_symlink() and filecmp.cmp(file, place, shallow=False)
    return is_same or not os.path.lexists(place)


def settings_files(*kinds: SettingsKind) -> list[str]:
    """Return the names of the folder's rig files, sizing cases or claims."""
    return [str(path) for path in files_ending(".toml") if kind_of(path) in kinds]
