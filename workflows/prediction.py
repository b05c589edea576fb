"""Predicting k and the duty from a file, a stored exchanger or a saved fit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from ..config.moisture import MoistureKeys
from ..config.ranges import spread
from ..config.streams import StreamSettings
from ..errors import InputError, concerning
from ..fitting import Fit, load_fit, measured_law
from ..fitting.prediction import Prediction, predict_regimes, unit_to_predict
from ..thermal.arrangements import SIDES, Side
from ..thermal.fluids import Fluid, Glycol, Water
from ..thermal.medium import Medium
from .flows import FlowReader
from .sources import Origin


def predict_table(
    origin: Origin | Path | Fit,
    flows: Mapping[Side, Sequence[str]],
    inlets: Mapping[Side, float | None],
    *,
    outlets: Mapping[Side, float | None] | None = None,
    model: str | None = None,
    air: Mapping[str, str | None] | None = None,
    liquids: Mapping[Side, str | None] | None = None,
    steps: int = 4,
) -> Prediction:
    """Predict at every pair of `flows`; a side with none runs over its tested range.

    On a side that has one of the `outlets`, the flow is found. `origin` may be a law, or a saved
    one. `air` may word a `pressure` or a `humidity`, as `[cold]` would, or the hot air's
    `wet_bulb`, `dew_point` or `relative_humidity`. `liquids` may name a side's liquid, as in
    "ethylene-glycol 30 %", in place of that tested.
    """
    found, outlets = (), dict.fromkeys(SIDES) | dict(outlets or {})
    if isinstance(origin, Fit):
        law = origin
    elif isinstance(origin, Path):
        law = load_fit(origin)
    elif origin.file is None:
        law = measured_law(origin.db, origin.exchanger, model=model)
    else:
        with origin.opened() as series:
            law, found = series.measured_law(model=model, quick=True), series.notes
    others: dict[Side, Fluid] = {s: _liquid(s, name) for s, name in (liquids or {}).items() if name}
    with_inlets = any(inlet is not None for inlet in inlets.values())
    air = {key: text for key, text in (air or {}).items() if text is not None}
    unit = unit_to_predict(law, others, with_inlets=with_inlets).with_air(**_air(air))
    if air.keys() - {"pressure", "humidity"}:
        unit = unit.with_hot(_moistened(unit.fluids["hot"], air, inlets["hot"]))
    law, reader = unit.law, FlowReader(law.rig, unit.fluids, law.inlets)

    def levels(side: Side) -> list[float]:
        if outlets[side] is not None and flows[side]:
            raise InputError(f"--{side}-out sets the {side} flow. Drop it, or --{side}-flow.")
        if outlets[side] is not None:
            return [np.nan]
        if side not in law.flow_sides:
            if flows[side]:
                raise InputError(
                    f"--{side}-flow: that side changes phase, so the duty sets its flow. Drop it."
                )
            return [np.nan]
        if not flows[side] and side not in law.curve.sides:
            return [sum(law.range[side]) / 2]
        return spread(reader.ranges(side, flows[side], inlets[side]) or [law.range[side]], steps)

    # One pair goes in as scalars, so that an impossible one is refused with its cause.
    grids = map(np.squeeze, np.meshgrid(*map(levels, SIDES), indexing="ij"))
    hot, cold = (grid if outlets[s] is None else None for s, grid in zip(SIDES, grids, strict=True))
    temperatures = inlets["hot"], inlets["cold"], outlets["hot"], outlets["cold"]
    prediction = predict_regimes(unit, hot, cold, *temperatures)
    return replace(prediction, notes=(*found, *reader.notes.values(), *prediction.notes))


def _air(texts: Mapping[str, str | None]) -> dict[str, float]:
    state = {}
    for key, text in texts.items():
        if key in StreamSettings.model_fields:
            try:
                air = StreamSettings.model_validate({"fluid": "air", key: text}).make_fluid()
            except ValidationError as error:
                raise InputError(f"--air-{key}: {_cause(error)}") from None
            state[key] = getattr(air, key)
    return state


def _moistened(medium: Medium, texts: Mapping[str, str | None], inlet: float | None) -> Medium:
    stated = {key: text for key, text in texts.items() if key != "pressure"}
    with concerning(f"--air-{list(stated)[-1].replace('_', '-')}"):
        if inlet is None:
            raise InputError("it needs the air's temperature. Add --hot-in and --cold-in.")
        try:
            return MoistureKeys.model_validate(stated).moistened(medium, inlet)
        except ValidationError as error:
            raise InputError(_cause(error)) from None


def _cause(error: ValidationError) -> str:
    return error.errors()[0]["msg"].removeprefix("Value error, ")


def _liquid(side: Side, text: str) -> Fluid:
    """Read "water", or a glycol with its share by mass, which may stand before or after it."""
    share = re.search(r"(\d+(?:[.,]\d+)?)\s*%", text)
    words = re.findall(r"[a-z]+", (text.replace(share[0], " ") if share else text).lower())
    with concerning(f"--{side}-fluid"):
        match "-".join(words):
            case "water" if not re.search(r"\d", text):
                return Water()
            case "ethylene-glycol" | "propylene-glycol" as glycol if share:
                return Glycol(glycol, float(share[1].replace(",", ".")) / 100)
        raise InputError(
            f'"{text}" is not a known liquid. Write "water", or a glycol with its share by mass, '
            'as in "ethylene-glycol 30 %" or "propylene-glycol 40 %".'
        )
