"""Files to start from: a drafted rig file, and the shipped examples."""

from contextlib import ExitStack
from hashlib import sha256
from pathlib import Path

from ..config.files import first_bytes
from ..config.outputs import OutputKind, copy_of, require_free, write_output
from ..data import example_folder, example_names
from ..errors import InputError, concerning
from .results import Done

_DRAFT = "what init would write now"
# The SHA-256 of each example file that has changed since a release, as it was then.
_AS_RELEASED = {
    "certificate/readings.csv": [
        "f11c01bbe140dc245246af9e6f9cf0e264dc99c425413ce5d908e3d92f137f9b"
    ],
    "certificate/rig.toml": ["0c6d5881b265d014874e4a02d929e6846d1af53ead6651e8daf3556643a559f9"],
    "fouling/rig.toml": ["ac26b55cc5efbf24af1b900dc9deae6c248eaf5e557ecb484fc736848a06eb66"],
    "fouling/tests.csv": ["095358381ec9afe324442f9306d66e01c570ca224a78260dd13987da7e8732ee"],
}


def write_rig_draft(
    file: Path | None,
    out: Path,
    *,
    sheet: str | None = None,
    header_line: int | None = None,
    step: str | None = None,
    force: bool = False,
) -> Done:
    """Draft a rig file from a data file's headers, or with no file a template, as `out`.

    The facts are its `text`, the channels that are still `missing`, and the `outcome` of trying it
    on the file. `step` is the time between the rows of a log with no clock.

    A rig file is made to be edited, so without `force` only the very same draft is replaced.
    """
    from ..acquisition.drafting.draft import draft_rig, rig_template
    from ..acquisition.tables.settings import TableSettings
    from ..config.units import Kind, parse_quantity
    from .draft_trial import tried

    with concerning("--step"):
        if step is not None and parse_quantity(step, Kind.DURATION) <= 0:
            raise InputError('the time between rows must be above zero, as in "30 s".')
    settings = TableSettings.model_validate(
        {"sheet": sheet, "header_line": header_line, "step": step}
    )
    draft, outcome = draft_rig(file, settings) if file else rig_template(), None
    # Trying the draft takes long, and may change it, though never its first line.
    title = draft.text.partition("\n")[0].encode()
    begun = OutputKind(_DRAFT, lambda path: first_bytes(path, len(title)) == title, "--out")
    require_free(out, begun, force=force, inputs=[file])
    if file:
        draft, outcome = tried(draft, file, str(out))
    with write_output(out, _same_draft(draft.text), force=force) as path:
        path.write_text(draft.text, encoding="utf-8")
    return Done(
        {"text": draft.text, "missing": list(draft.missing), "outcome": outcome}, draft.assumed
    )


def _same_draft(text: str) -> OutputKind:
    forms = (text.replace("\n", line_end).encode() for line_end in ("\n", "\r\n"))
    return copy_of(_DRAFT, *(sha256(form).hexdigest() for form in forms), option="--out")


def list_examples() -> Done:
    """Return the names of each example's files, by the example's name."""
    return Done({name: [file.name for file in _files_of(name)] for name in example_names()})


def copy_example(name: str, out: Path, *, force: bool = False) -> Done:
    """Copy an example's `files` into the folder `out`, over none that was edited."""
    contents = {out / file.name: file.read_bytes() for file in _files_of(name)}
    with ExitStack() as drafts:  # so that none is written if one is refused
        for path, content in contents.items():
            released = _AS_RELEASED.get(f"{name}/{path.name}", ())
            kind = copy_of("the example's", sha256(content).hexdigest(), *released, option="--out")
            drafts.enter_context(write_output(path, kind, force=force)).write_bytes(content)
    return Done({"files": list(map(str, contents))})


def _files_of(example: str) -> list[Path]:
    return sorted(example_folder(example).iterdir())
