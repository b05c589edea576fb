"""The `[exchangers]` section: one table of readings that holds the tests of several exchangers."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from pydantic import Field

from ...config.settings import Name, Section, toml_string

_ARRANGEMENTS = {
    "counterflow": r"counter.*|gegen(strom)?|suprotn.*|protivstr.*|przeciw.*|contr[aeo].*|cf|ccf",
    "parallel": r"paral.*|co.?(n?current|flow|courant).*|pf|gleich(strom)?|istosm.*|współ.*"
    r"|equicorr.*",
    "crossflow": r"cross.?(flow)?|kreuz(strom)?|unakrsn.*",
}


class Exchangers(Section):
    """The `column` that names each row's exchanger, and the `[exchanger]` keys of `each` name."""

    shorthand = ("from", str)

    column: Name = Field(alias="from")
    each: dict[str, dict[str, Any]] = Field(default_factory=dict)

    def keys_of(self, label: str, common: Mapping[str, Any]) -> dict[str, Any]:
        """Return the `[exchanger]` section of the rows that have this label."""
        own = {"id": label}
        if arrangement := arrangement_named(label):
            own = {"id": f"{common.get('id')}-{arrangement}", "arrangement": arrangement}
        stated = (keys for name, keys in self.each.items() if name.casefold() == label.casefold())
        return {**common, **own, **next(stated, {})}


class Chosen(Section):
    """The one label of `[exchangers]` that a stored copy of the rig file is about."""

    label: Name


def with_choice(text: str, label: str) -> str:
    """Return a rig file's text with one exchanger chosen, so that it stands by itself if stored."""
    return f"{text.rstrip()}\n\n[chosen]\nlabel = {toml_string(label)}\n"


def arrangement_named(label: str) -> str | None:
    """Return the arrangement that a cell such as "Counter" or "co-current" names, if any."""
    if not any(map(str.isalpha, label)):  # most cells that are asked about are numbers
        return None
    text, spellings = unicodedata.normalize("NFKC", label).casefold(), _ARRANGEMENTS.items()
    return next((name for name, form in spellings if re.fullmatch(form, text)), None)
