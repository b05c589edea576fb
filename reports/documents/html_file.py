"""The report as a file: what it may be named, and how to know an earlier one."""

import html
import re
from pathlib import Path

from ...config.files import first_bytes, last_bytes
from ...config.outputs import OutputKind, require_free
from ...errors import InputError

_TITLE = re.compile(
    rb"<!DOCTYPE html>\s*<html[^>]*>\s*<head>(?:\s*<meta [^>]*>)*\s*<title>Test report: ([^<]*)<"
)
_FOOTER = re.compile(rb"<footer>Written by hxlab [^<]*</footer>\s*</body>\s*</html>\s*\Z")


def _exchanger_reported_in(path: Path) -> str | None:
    """Return the id of the exchanger that a report is about, or None if the file is no report."""
    title = _TITLE.match(first_bytes(path, 2**14))
    if title and _FOOTER.search(last_bytes(path, 512)):
        return html.unescape(title[1].decode(errors="replace"))
    return None


REPORT = OutputKind(
    "a report that hxlab wrote", lambda path: bool(_exchanger_reported_in(path)), "--out"
)


def report_on(exchanger: str) -> OutputKind:
    """Return the kind of a report that may replace none but one on the same exchanger."""
    return OutputKind(
        f'a report on "{exchanger}"',
        lambda path: _exchanger_reported_in(path) == exchanger,
        "--out",
    )


def require_free_for_report(path: Path, *, force: bool = False) -> None:
    """Refuse a name that no report can be written under, before the work that leads to it."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report's name must end in .html. Print it to get a PDF.")
    require_free(path, REPORT, force=force)
