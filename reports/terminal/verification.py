"""A verification on the terminal."""

from collections.abc import Iterator
from dataclasses import asdict

import pandas as pd

from ... import __version__
from ...sizing.certification.verification import Difference, Verification
from ..tables import OutputFormat, inform, print_as, print_facts, print_frame

_MOST_SHOWN = 30
_HASH_SHOWN = 12
_STANDINGS = {
    "consistent": "consistent, and not signed",
    "signed": "consistent and signed",
    "trusted": "consistent, and signed by whom you trust",
}


def print_verification(checked: Verification, output: OutputFormat) -> None:
    """Print whether a bundle matches, or what differs, and what that is worth."""
    differences = [asdict(difference) for difference in checked.differences]
    rows = pd.DataFrame(differences, columns=["place", "item", "recorded", "found"])
    print_as(checked, rows, output, lambda: _print_for_people(checked))


def _print_for_people(checked: Verification) -> None:
    verdict = "matches" if checked.assurance else "DOES NOT MATCH"
    today = checked.decision_today
    facts = [
        ("Exchanger", checked.exchanger),
        ("Recorded", f"{checked.decision}, by hxlab {checked.hxlab_version}"),
        *([("Today", f"{today}, by hxlab {__version__}")] if today else []),
        ("Tolerance", f"{checked.tolerance:g} of each figure"),
        ("Fingerprint", checked.fingerprint),
        *_signature(checked),
    ]
    print_facts(facts, title=f"Certificate {checked.number} {verdict} its evidence")
    if checked.differences:
        print_frame(pd.DataFrame(map(_row, checked.differences[:_MOST_SHOWN])))
    if (more := len(checked.differences) - _MOST_SHOWN) > 0:
        inform(f"… and {more} more differences, which --format csv lists.")


def _signature(checked: Verification) -> Iterator[tuple[str, str]]:
    if signer := checked.signer:
        when = f", on {checked.signed_at[:10]} by its own clock" if checked.signed_at else ""
        yield "Signed by", f"{signer.name}{when}"
        yield "Its key", signer.sha256
    if checked.assurance:
        refused = "; NOT by whom you trust" * (not checked.matches)
        yield "Standing", _STANDINGS[checked.assurance] + refused


def _row(difference: Difference) -> dict[str, str]:
    def text(value: object) -> str:
        if isinstance(value, str) and len(value) == 64 and " " not in value:
            return f"{value[:_HASH_SHOWN]}…"
        if isinstance(value, bool):
            return "yes" if value else "no"
        return "–" if value is None else f"{value:.8g}" if isinstance(value, float) else str(value)

    return {name: text(value) for name, value in asdict(difference).items()}
