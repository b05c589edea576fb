"""Files to start from: a drafted rig file, and the shipped examples."""

from pathlib import Path

from ..config.files import write_atomically
from ..data import example_folder, example_names
from ..errors import InputError
from .results import Done


def write_rig_draft(
    file: Path | None, out: Path, *, sheet: str | None = None, header_line: int | None = None
) -> Done:
    """Draft a rig file from a data file's headers, or with no file a template, as `out`.

    The facts are its `text`, and the channels that are still `missing`. It never replaces a file.
    """
    from ..acquisition.drafting.draft import draft_rig, rig_template
    from ..acquisition.tables.settings import TableSettings

    # `hxlab init FILE > rig.toml` has made the file, empty, before hxlab starts.
    if out.exists() and (not out.is_file() or out.stat().st_size):
        raise InputError(f"{out} exists already. Name another file with --out, or remove it.")
    settings = TableSettings(sheet=sheet, header_line=header_line)
    draft = draft_rig(file, settings) if file else rig_template()
    with write_atomically(out) as path:
        path.write_text(draft.text, encoding="utf-8")
    return Done({"text": draft.text, "missing": list(draft.missing)}, draft.assumed)


def list_examples() -> Done:
    """Return the names of each example's files, by the example's name."""
    return Done({name: [file.name for file in _files_of(name)] for name in example_names()})


def copy_example(name: str, out: Path) -> Done:
    """Copy an example's `files` into the folder `out`, over none that differs."""
    contents = {out / file.name: file.read_bytes() for file in _files_of(name)}
    for path, content in contents.items():
        if path.is_file() and path.read_bytes() != content:
            raise InputError(f"{path} exists and is not the example's. Choose a folder with --out.")
    for path, content in contents.items():
        with write_atomically(path) as draft:
            draft.write_bytes(content)
    return Done({"files": list(map(str, contents))})


def _files_of(example: str) -> list[Path]:
    return sorted(example_folder(example).iterdir())
