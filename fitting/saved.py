"""A fit as a JSON document, from which it predicts with no database and no refitting."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, repeat
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    FiniteFloat,
    ValidationError,
    model_validator,
)

from ..config.files import first_bytes, read_text
from ..config.json_text import parse_json
from ..config.outputs import OutputKind, write_output
from ..errors import HxlabError, InputError
from ..notes import Note
from ..thermal.arrangements import SIDES, Side
from ..thermal.arrays import FloatArray, floats
from .ambient import Ambient
from .films import Films
from .law import Diagnostics, Fit, rig_of
from .model_curve import Curve
from .models import MODELS
from .sample import TARGETS, TEMPERATURES, Sample, Variables
from .wet_tests import MEASURED, WetTests

_FORMAT, _VERSION = "hxlab-fit", 2
_OPENING = re.compile(rb'(?:\xef\xbb\xbf)?\s*\{\s*"format"\s*:\s*"hxlab-fit"')

_ROUNDING = 1e-9
# No fit comes near this, and the square of such a number is still finite.
_LARGEST = 1e100


def _moderate(number: float) -> float:
    if abs(number) > _LARGEST:
        raise ValueError("the number is too large")
    return number


_Number = Annotated[FiniteFloat, AfterValidator(_moderate)]
_Positive = Annotated[_Number, Field(gt=0)]


class _SavedKeys(BaseModel):
    # Most commands that load this module save and open no fit.
    model_config = ConfigDict(defer_build=True)


class _Point(_SavedKeys):
    run: str
    point: str
    hot_flow_kg_s: _Positive | None
    cold_flow_kg_s: _Positive | None
    hot_in_c: FiniteFloat | None = None
    cold_in_c: FiniteFloat | None = None
    hot_mean_c: FiniteFloat | None = None
    cold_mean_c: FiniteFloat | None = None
    value: _Positive
    value_u95: FiniteFloat | None
    residual: _Number
    left_out: FiniteFloat | None
    leverage: FiniteFloat
    cooks_distance: FiniteFloat | None
    outlier: bool


class _WetTests(_SavedKeys):
    """Each quantity by its name, with one number for each test, in SI."""

    values: dict[str, list[_Number | None]]
    sensors: dict[str, dict[str, list[_Number]]] | None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        tables = [self.values, *(self.sensors or {}).values()]
        lengths = {len(table.get(name, ())) for table in tables for name in MEASURED}
        needed = [self.values.get(name, [None]) for name in (*MEASURED, "pressure")]
        del needed[MEASURED.index("cold_flow")]  # a refrigerant has none
        if lengths != {len(needed[-1])} or any(not row or None in row for row in needed):
            raise ValueError("some values of its wet tests are missing")
        return self

    @classmethod
    def of(cls, tests: WetTests) -> Self:
        def listed(table: Mapping[str, FloatArray]) -> dict[str, Any]:
            return {name: list(map(_finite, values)) for name, values in table.items()}

        sensors = {name: listed(each) for name, each in (tests.sensors or {}).items()}
        return cls(values=listed(tests.values), sensors=sensors or None)

    def rebuilt(self) -> WetTests:
        def arrays(table: Mapping[str, Any]) -> dict[str, FloatArray]:
            return {name: floats(values) for name, values in table.items()}

        sensors = {name: arrays(each) for name, each in (self.sensors or {}).items()}
        return WetTests(arrays(self.values), sensors or None)


class _Document(_SavedKeys):
    """The file's keys. They are spelled out here so that the classes behind them may change."""

    format: Literal["hxlab-fit"] = _FORMAT
    version: int = _VERSION
    exchanger: str | None
    model: str
    target: str
    terms: dict[str, _Number]
    free: list[str]
    families_kg_s: list[_Positive]
    sides: list[Side]
    flow_sides: Annotated[list[Side], Field(min_length=1)]
    covariance: list[list[_Number]]
    parameter_covariance: list[list[FiniteFloat]]
    point_scatter: Annotated[_Number, Field(ge=0)]
    sensor_shifts: dict[str, list[_Number]] | None
    missing_u: list[str]
    weighted: bool
    plain: bool = False
    imbalance: Annotated[_Number, Field(ge=0)] = 0.0
    notes: list[str]
    note_codes: list[str] = []
    points: list[_Point]
    pressure_drops: dict[Side, "_Document"]
    measured: "_Document | None"
    inlets_c: dict[Side, tuple[FiniteFloat, FiniteFloat]]
    barometer_pa: _Positive
    humidity_kg_kg: Annotated[FiniteFloat, Field(ge=0)]
    rig: str | None
    wet_tests: _WetTests | None = None

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.model not in MODELS or self.target not in TARGETS:
            raise ValueError("its model or target is unknown")
        squares = self.covariance, self.parameter_covariance
        rows = [*squares, *squares[0], *squares[1], *(self.sensor_shifts or {}).values()]
        if any(len(row) != len(self.free) for row in rows):
            raise ValueError("its covariance does not match its terms")
        if any(min(np.diag(square), default=0) < -_ROUNDING for square in squares if square):
            raise ValueError("a variance in its covariance is negative")
        flows = (getattr(p, f"{side}_flow_kg_s") for p in self.points for side in self.flow_sides)
        if len(self.points) < 2 or None in flows:
            raise ValueError("some of its points are missing")
        return self


def to_document(law: Fit) -> dict[str, Any]:
    """Return all of a fit in the types that JSON has."""
    return _describe(law).model_dump(mode="json")


def _describe(law: Fit, *, with_rig: bool = True) -> _Document:
    sample, checks, shifts = law.sample, law.diagnostics, law.sensor_shifts
    return _Document(
        exchanger=law.exchanger,
        model=law.model,
        target=law.target,
        terms=dict(law.curve.values),
        free=list(law.curve.free),
        families_kg_s=list(law.curve.model.families),
        sides=list(law.curve.sides),
        flow_sides=list(law.flow_sides),
        covariance=law.covariance.tolist(),
        parameter_covariance=law.parameter_covariance.tolist(),
        point_scatter=law.point_scatter,
        sensor_shifts=None if shifts is None else {name: shifts[name].tolist() for name in shifts},
        missing_u=list(law.missing_u),
        weighted=law.weighted,
        plain=law.sources is not None,
        imbalance=law.imbalance,
        notes=list(law.notes),
        note_codes=[note.code for note in law.notes],
        points=[
            _Point(
                run=sample.runs[row],
                point=sample.points[row],
                hot_flow_kg_s=sample.flow("hot")[row] if "hot" in law.flow_sides else None,
                cold_flow_kg_s=sample.flow("cold")[row] if "cold" in law.flow_sides else None,
                **{f"{name}_c": _finite(sample.variables[name][row]) for name in TEMPERATURES},
                value=sample.values[row],
                value_u95=_finite(sample.u95[row]),
                residual=checks.residuals[row],
                left_out=_finite(checks.left_out[row]),
                leverage=checks.leverage[row],
                cooks_distance=_finite(checks.cooks_distance[row]),
                outlier=bool(checks.outliers[row]),
            )
            for row in range(len(sample))
        ],
        pressure_drops={s: _describe(dp, with_rig=False) for s, dp in law.pressure_drops.items()},
        measured=law.measured and _describe(law.measured, with_rig=False),
        inlets_c=dict(law.inlets),
        barometer_pa=law.ambient.barometer,
        humidity_kg_kg=law.ambient.humidity,
        rig=law.rig_text if with_rig else None,
        wet_tests=_WetTests.of(law.wet_tests) if law.wet_tests else None,
    )


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def from_document(document: Any, name: str) -> Fit:
    """Return the fit in a parsed JSON document. `name` stands for it in messages."""
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise InputError(f"{name} is not a saved fit. Write one with: hxlab fit --save FILE")
    version = document.get("version")
    if isinstance(version, int) and version > _VERSION:
        raise InputError(
            f"{name} is a fit of format {version}, and this hxlab reads up to {_VERSION}. "
            "Upgrade hxlab."
        )
    try:
        saved = _Document.model_validate(document)
    except ValidationError as error:
        first = error.errors()[0]
        cause = first["msg"].removeprefix("Value error, ").lower()
        place = f" at {'.'.join(map(str, first['loc']))}" if first["loc"] else ""
        raise InputError(f"{name} is damaged{place}: {cause}. Save the fit again.") from None
    try:
        law = _rebuild(saved, saved.rig)
    except HxlabError as error:
        raise InputError(f"{name} is damaged: {error} Save the fit again.") from None
    if version != 1 or saved.rig is None:
        return law
    from ..acquisition.rig.stored import misreadings

    advice = "Reprocess its runs, and fit them again."
    misread = (f"{name} may be wrong: {each} {advice}" for each in misreadings(saved.rig))
    return replace(law, notes=(*(Note("unit_misread", text) for text in misread), *law.notes))


def _curve(saved: _Document, tested: Variables, ambient: Ambient, rig: str | None) -> Curve:
    if saved.model == Films.name:
        model = Films.for_tests(tested, ambient.fluids(None if rig is None else rig_of(rig)))
    else:
        model = MODELS[saved.model](tuple(saved.families_kg_s))
    names = [term.name for term in model.terms]
    if set(names) != set(saved.terms) or saved.free != [n for n in names if n in saved.free]:
        raise InputError(f"its terms are not those of the {saved.model} model.")
    for term in model.terms if saved.model == Films.name else ():
        low, high = term.bounds or (-_LARGEST, _LARGEST)
        if not low - _ROUNDING <= saved.terms[term.name] <= high + _ROUNDING:
            raise InputError(f"its {term.name} is not between {low:g} and {high:g}.")
    curve = Curve(model, saved.terms, tuple(saved.free), tuple(saved.sides))
    if len(saved.points) <= len(curve.free) - len(curve.priors):
        raise InputError("some of its points are missing.")
    return curve


def _rebuild(saved: _Document, rig: str | None) -> Fit:
    def column(key: str) -> FloatArray:
        return floats([getattr(point, key) for point in saved.points])

    tested = {f"{side}_flow": column(f"{side}_flow_kg_s") for side in SIDES}
    tested |= {name: column(f"{name}_c") for name in TEMPERATURES}
    ambient, shifts = Ambient(saved.barometer_pa, saved.humidity_kg_kg), saved.sensor_shifts
    return Fit(
        target=saved.target,
        curve=_curve(saved, tested, ambient, rig),
        sample=Sample(
            tuple(point.run for point in saved.points),
            tuple(point.point for point in saved.points),
            tested,
            *map(column, ("value", "value_u95")),
        ),
        flow_sides=tuple(saved.flow_sides),
        covariance=floats(saved.covariance),
        parameter_covariance=floats(saved.parameter_covariance),
        point_scatter=saved.point_scatter,
        sensor_shifts=None if shifts is None else {name: floats(shifts[name]) for name in shifts},
        missing_u=tuple(saved.missing_u),
        weighted=saved.weighted,
        diagnostics=Diagnostics(
            *map(column, ("residual", "left_out", "leverage", "cooks_distance")),
            outliers=column("outlier") > 0,
        ),
        exchanger=saved.exchanger,
        rig_text=rig,
        inlets=saved.inlets_c,
        ambient=ambient,
        imbalance=saved.imbalance,
        notes=tuple(map(Note, chain(saved.note_codes, repeat("saved")), saved.notes)),
        pressure_drops={side: _rebuild(drop, rig) for side, drop in saved.pressure_drops.items()},
        measured=saved.measured and _rebuild(saved.measured, rig),
        wet_tests=saved.wet_tests and saved.wet_tests.rebuilt(),
    )


def _is_saved_fit(path: Path) -> bool:
    return _OPENING.match(first_bytes(path, 256)) is not None


SAVED_FIT = OutputKind("a saved fit", _is_saved_fit)


def save_fit(law: Fit, path: str | Path, *, force: bool = False) -> None:
    """Write a fit, with its points and its rig file's text, as JSON.

    Args:
        law: the fit.
        path: the file to write.
        force: whether to replace a file that is not a saved fit.
    """
    text = json.dumps(to_document(law), indent=1, ensure_ascii=False, allow_nan=False)
    with write_output(path, SAVED_FIT, force=force) as draft:
        draft.write_text(f"{text}\n", encoding="utf-8")


def load_fit(path: str | Path) -> Fit:
    """Read a fit that `save_fit` wrote.

    Args:
        path: the JSON file.
    """
    document = parse_json(read_text(path), str(path), "Write one with: hxlab fit --save FILE")
    return from_document(document, str(path))
