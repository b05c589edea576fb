"""A rig file rewritten for its simulation. The text is edited, so that comments survive."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path

from ...config.files import first_bytes
from ...config.outputs import OutputKind, require_free, write_output
from ..rig import Rig, parse_rig

_BANNER = "# Written by hxlab simulate. Its ports are there only while that runs.\n"
_PLACE = re.compile(r"""\b(?:port|usb_serial)\s*=\s*("(?:[^"\\\n]|\\.)*"|'[^'\n]*')""")
_WINDOW = re.compile(r"""^([^#\n]*\bwindow\s*=\s*)("[^"\n]*"|'[^'\n]*')""", re.MULTILINE)
_STEADY = re.compile(r"^\s*\[\s*steady\s*\].*$", re.MULTILINE)

RIG_COPY = OutputKind(
    "written by simulate",
    lambda path: first_bytes(path, len(_BANNER) - 1) == _BANNER.encode()[:-1],
    "--out",
)


def with_ports(rig: Rig, new_ports: Mapping[str, str]) -> Rig:
    """Return the rig with each `port` or `usb_serial` replaced by the port that it maps to."""

    def replaced(match: re.Match[str]) -> str:
        try:
            old = tomllib.loads(f"old = {match[1]}")["old"]
            return f"port = '{new_ports[old.strip()]}'"
        except (tomllib.TOMLDecodeError, KeyError):  # a comment that looks like a setting
            return match[0]

    copy = parse_rig(_PLACE.sub(replaced, rig.text), rig.name)
    for name, instrument in copy.instruments.items():
        if instrument.port not in new_ports.values():  # or a real instrument would be asked
            raise rig.fault('write its port plainly, as port = "…".', "instruments", name)
    return copy


def require_free_for_copy(path: Path, original: Path | None, *, force: bool = False) -> None:
    """Refuse a place for the copy of the rig file `original`, before any port is served."""
    require_free(path, RIG_COPY, force=force, inputs=[original])


def write_copy(rig: Rig, path: Path, speed: float, *, force: bool = False) -> None:
    """Write the rig file for a logger whose clock is not sped up, so its window is shorter."""
    text = rig.text if speed == 1 else _with_window(rig.text, rig.steady.window / speed)
    parse_rig(text, rig.name)
    with write_output(path, RIG_COPY, force=force) as draft:
        draft.write_text(_BANNER + text, encoding="utf-8")


def _with_window(text: str, seconds: float) -> str:
    value = f'"{seconds:g} s"'
    if _WINDOW.search(text):
        return _WINDOW.sub(rf"\g<1>{value}", text)
    if _STEADY.search(text):
        return _STEADY.sub(rf"\g<0>\nwindow = {value}", text)
    return f"{text}\n[steady]\nwindow = {value}\n"
