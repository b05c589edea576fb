"""Files to start from: a drafted rig file, and the shipped examples."""

from pathlib import Path

from ..config.files import write_atomically
from ..data import example_folder, example_names
from ..errors import InputError, concerning
from .results import Done


def write_rig_draft(
    file: Path | None,
    out: Path,
    *,
    sheet: str | None = None,
    header_line: int | None = None,
    step: str | None = None,
) -> Done:
    """Draft a rig file from a data file's headers, or with no file a template, as `out`.

    The facts are its `text`, the channels that are still `missing`, and the `outcome` of trying it
    on the file. `step` is the time between the rows of a log with no clock. No file is replaced.
    """
    from ..acquisition.drafting.draft import draft_rig, rig_template
    from ..acquisition.tables.settings import TableSettings
    from ..config.units import Kind, parse_quantity
    from .draft_trial import tried

    # `hxlab init FILE > rig.toml` has made the file, empty, before hxlab starts.
    if out.exists() and (not out.is_file() or out.stat().st_size):
        raise InputError(f"{out} exists already. Name another file with --out, or remove it.")
    with concerning("--step"):
        if step is not None and parse_quantity(step, Kind.DURATION) <= 0:
            raise InputError('the time between rows must be above zero, as in "30 s".')
    settings = TableSettings.model_validate(
        {"sheet": sheet, "header_line": header_line, "step": step}
    )
    draft, outcome = (
        tried(draft_rig(file, settings), file, str(out)) if file else (rig_template(), None)
    )
    with write_atomically(out) as path:
        path.write_text(draft.text, encoding="utf-8")
    return Done(
        {"text": draft.text, "missing": list(draft.missing), "outcome": outcome}, draft.assumed
    )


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
