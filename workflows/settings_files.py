"""Rig, case and claim files as a form works on them: told apart, started and saved."""

from pathlib import Path
from typing import Literal

from ..config.files import read_text
from ..config.outputs import OutputExistsError, OutputKind, write_output
from ..config.settings import parse_toml, toml_string
from ..data import example_folder
from ..errors import HxlabError, InputError
from ..notes import Note
from .results import Done

SettingsKind = Literal["rig", "rig with instruments", "case", "claim", "catalogue"]

_NEW = """\
version = 1

[{section}]
{keys}

# The first regime sets the flows and the nameplate.
[[regime]]
name = "design"
"""


def kind_of(path: Path) -> SettingsKind | None:
    """Tell by its sections what a TOML file is for."""
    try:
        tables = parse_toml(read_text(path), str(path))
    except HxlabError:
        return None
    sections = tables.keys()
    if "catalogue" in sections or isinstance(tables.get("exchanger"), list):
        return "catalogue"
    if "instruments" in sections:
        return "rig with instruments"
    if "channels" in sections:
        return "rig"
    if "regime" in sections:
        return "claim" if sections & {"claim", "certificate"} else "case"
    return None


def new_case(exchanger: str | None) -> str:
    """Return a sizing case to fill in for a stored exchanger, or with none a worked example."""
    if exchanger is None:
        return read_text(example_folder("sizing") / "substation.toml")
    fit = f"fit = {{ exchanger = {toml_string(exchanger)} }}"
    return _NEW.format(section="exchanger", keys=fit)


def new_catalogue(exchanger: str | None) -> str:
    """Return a catalogue case to fill in."""
    fit = f"fit = {{ exchanger = {toml_string(exchanger or '')} }}"
    return f"version = 1\n\n[catalogue]\n\n[[exchanger]]\n{fit}\n\n[[regime]]\n"


def new_claim() -> str:
    """Return a claim file to fill in."""
    claim = _NEW.format(section="claim", keys='rule = "guarded"\nshare = "95 %"')
    return f"{claim}\n[certificate]\n"


def save_settings(path: Path, text: str, *, opened_as: str | None) -> Done:
    """Write a settings file, over none but the one whose text was `opened_as`."""
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a settings file's name must end in .toml.")
    kind = OutputKind("the file that was opened", lambda old: read_text(old) in (opened_as, text))
    try:
        with write_output(path, kind) as draft:
            draft.write_text(text, encoding="utf-8")
    except OutputExistsError:
        raise InputError(
            f"{path} holds something else than what was opened here, so it was left alone. "
            "Save under another name, or open that file."
        ) from None
    return Done({"file": str(path)}, (Note("file_written", f"Wrote {path}.", "info"),))
