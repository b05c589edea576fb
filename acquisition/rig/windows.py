"""The `[windows]` section: single points whose window was chosen by hand."""

from collections.abc import Mapping
from typing import Any

from ...config.editing import with_value
from ...config.settings import parse_toml
from .rig_file import Rig, parse_rig


def windows_written(text: str) -> dict[str, Any] | None:
    """Return the `[windows]` of a rig file as it words them, if it has that section."""
    return parse_toml(text, "the stored rig file").get("windows") if "windows" in text else None


def with_windows(rig: Rig, windows: Mapping[str, Any]) -> Rig:
    """Return the rig whose file has just these `[windows]`, and is otherwise as it was written."""
    text = with_value(rig.text, rig.name, ["windows"], None).rstrip() + "\n"
    return parse_rig(with_value(text, rig.name, ["windows"], dict(windows)), rig.name)


def keeping_windows(rig: Rig, earlier_text: str) -> Rig:
    """Return the rig for a run that was derived with an earlier one, whose chosen windows stay.

    They belong to the run, and so outlast a corrected rig file that says nothing of windows.
    """
    kept = windows_written(earlier_text) if rig.windows is None else None
    return rig if kept is None else with_windows(rig, kept)
