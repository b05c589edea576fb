"""The manifest of an evidence bundle: which runs a certificate rests on, and what they gave.

Every hxlab must go on reading what is written here. Add a key only if its absence has a meaning;
any other change is a new version.
"""

import json
import math
import re
from datetime import datetime
from pathlib import PurePath
from typing import Any, Literal

import pandas as pd
from pydantic import BaseModel, Field, ValidationError

from ...config.json_text import parse_json
from ...errors import InputError
from ...fitting.series import Series
from ...pipeline.method import CURRENT
from .signing import Signer

FORMAT, VERSION = "hxlab-evidence", 2
MOST_RUNS = 10_000

_POINT_VALUES = (
    *("hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c", "hot_flow_kg_s", "cold_flow_kg_s"),
    *("hot_dp_pa", "cold_dp_pa", "q_w", "q_w_u95", "ua_w_k", "ua_w_k_u95"),
    *("k_w_m2k", "k_w_m2k_u95"),
)
WINDOW = ("first_line", "last_line", "start_s", "end_s")
"""The rows that a point was averaged from, which a bundle of version 1 does not record."""


class EarlierRevision(BaseModel):
    """A derivation of a run that was replaced before the certificate was issued.

    `cause` is that of the revision which replaced it, as the view `run_history` names it.
    `duty_change_pct` is the largest change, with its sign, of a point's duty from this revision
    to the certified one. It is None if no point has a duty in both.
    """

    revision: int
    replaced_at: datetime
    cause: str
    duty_change_pct: float | None


class RunRecord(BaseModel):
    """One source file. `date` stands in where the file has none; `excluded` gives the reasons."""

    run: str
    revision: int
    file: str
    date: datetime | None
    operator: str | None
    excluded: dict[str, str]
    reprocessed: list[EarlierRevision] = []

    @property
    def suffix(self) -> str:
        """The file's ending, if it is a plain one. Nothing else of its name is ever a path."""
        suffix = PurePath(self.file).suffix.lower()
        return suffix if re.fullmatch(r"\.[a-z0-9]{1,8}", suffix) else ".dat"


class Correction(BaseModel):
    """The certificate that this one replaces, and why."""

    number: str
    reason: str


class Manifest(BaseModel):
    """`other_runs` were stored for the exchanger and not chosen. `result` is the assessment's.

    `method` numbers the rules by which the points and the result were derived. `signer` is there
    only if the PDF is signed, so that a signature cannot be taken off unnoticed.
    """

    format: Literal["hxlab-evidence"] = FORMAT
    version: int = VERSION
    hxlab_version: str
    method: int = 1
    number: str
    issued_at: datetime
    supersedes: Correction | None
    runs: list[RunRecord] = Field(min_length=1, max_length=MOST_RUNS)
    other_runs: list[str]
    result: dict[str, Any]
    points: list[dict[str, Any]]
    signer: Signer | None = None

    def to_document(self) -> dict[str, Any]:
        """Return the keys that it was given, so that a reprint gains none from a later hxlab."""
        heading = {"format": self.format, "version": self.version}
        return heading | self.model_dump(mode="json", exclude_unset=True)

    def to_bytes(self) -> bytes:
        text = json.dumps(self.to_document(), indent=1, ensure_ascii=False, allow_nan=False)
        return f"{text}\n".encode()


def parse_manifest(raw: bytes, name: str) -> Manifest:
    """Check a manifest's bytes. `name` stands for its bundle in messages."""
    document = parse_json(raw, f"{name}: its manifest", "Ask for a fresh copy.")
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not an evidence bundle. Name the .zip that certify wrote.")
    if isinstance(version := document.get("version"), int) and version > VERSION:
        raise InputError(
            f"{name} is a bundle of format {version}, and this hxlab reads up to {VERSION}. "
            "Upgrade hxlab."
        )
    if isinstance(method := document.get("method"), int) and method > CURRENT.number:
        raise InputError(
            f"{name} was derived by method {method}, and this hxlab knows up to {CURRENT.number}. "
            "Upgrade hxlab."
        )
    try:
        return Manifest.model_validate(document)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(
            f"{name}: its manifest is damaged at {'.'.join(map(str, fault['loc']))} "
            f"({fault['msg'].lower()}). Ask for a fresh copy."
        ) from None


def point_records(series: Series) -> list[dict[str, Any]]:
    """Return every point as a manifest records it, in SI, with None for a missing value."""
    points, is_dated = series.points.to_dict("records"), series.points["tested_at"].notna()
    return [
        {
            "run": point["run"],
            "point": point["point"],
            "used": bool(used),
            "tested_at": point["tested_at"].isoformat() if dated else None,
            "readings": int(point["readings"]),
            **{name: _number(point[name]) for name in (*WINDOW, *_POINT_VALUES)},
        }
        for point, used, dated in zip(points, series.is_used, is_dated, strict=True)
    ]


def _number(value: Any) -> float | None:
    return None if pd.isna(value) or not math.isfinite(value) else value
