"""The dimensionless results of a test series, side by side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...errors import InputError, NoResultError
from ...notes import Note
from ...plain_values import plain
from ...thermal.arrangements import SIDES, Side
from ...thermal.arrays import FloatArray, floats
from ...thermal.films import LAMINAR_BELOW, gnielinski
from ..ambient import Ambient
from ..identify import cause_alone
from ..sample import accepted, is_one_setting, is_wet
from .friction import friction_correlation, friction_points
from .heat import FilmReduction
from .split import Split
from .surface import Correlation, SideSurface

if TYPE_CHECKING:
    from ...acquisition.rig import Rig

_KEY = ["run", "point"]
_COLUMNS = (
    *(*_KEY, "side", "reynolds", "reynolds_u95", "prandtl"),
    *(
        f"{name}{u}"
        for name in ("h_w_m2k", "nusselt", "colburn_j", "fanning_f")
        for u in ("", "_u95")
    ),
    *("h_interval_pct", "other_share_pct", "h_sensitivity", "fin_efficiency", "surface_efficiency"),
    *("viscosity_factor", "nusselt_fitted", "nusselt_gnielinski", "fanning_f_fitted"),
)


@dataclass(frozen=True, eq=False)
class Dimensionless:
    """What `dimensionless` finds.

    Attributes:
        exchanger: the exchanger's id.
        points: one row for each point and side, with `reynolds`, `prandtl`, `h_w_m2k`, `nusselt`,
            `colburn_j` and `fanning_f`. What cannot be had is NaN.
        surfaces: the sizes of each side that the rig file describes.
        nusselt: the correlation of Nu, for each side whose film the points pin.
        friction: the correlation of f, for each side whose pressure drop was measured.
        wall_resistance: in K/W, as the rig file states it; None where it was fitted.
        notes: why a result is missing, and what else the reader must know.
    """

    exchanger: str
    points: pd.DataFrame
    surfaces: Mapping[Side, SideSurface]
    nusselt: Mapping[Side, Correlation]
    friction: Mapping[Side, Correlation]
    wall_resistance: float | None
    notes: tuple[Note, ...]

    def of_side(self, side: Side) -> pd.DataFrame:
        """Return the `points` of one side."""
        return self.points.loc[self.points["side"] == side]

    @property
    def reduced_sides(self) -> list[Side]:
        """The sides that have any j or f."""
        results = ["colburn_j", "fanning_f"]
        return [side for side in self.surfaces if self.of_side(side).loc[:, results].count().any()]

    def to_dict(self) -> dict[str, Any]:
        """Return what `hxlab dimensionless --format json` prints."""
        fits = {"nusselt": self.nusselt, "friction": self.friction}
        sides = {
            side: surface.to_dict()
            | {name: each[side].to_dict() if side in each else None for name, each in fits.items()}
            for side, surface in self.surfaces.items()
        }
        common = {"exchanger": self.exchanger, "wall_resistance_k_w": self.wall_resistance}
        return plain(common | {"sides": sides, "points": self.points, "notes": self.notes})


def dimensionless(
    points: pd.DataFrame, rig: "Rig", *, budget: pd.DataFrame | None = None
) -> Dimensionless:
    """Reduce points to Re, Pr, Nu, j and Fanning's f, and fit Nu and f against Re.

    Args:
        points: reduced points of one exchanger. Rejected and wet ones are left out.
        rig: the rig of the tests, with `[hot.geometry]`, `[cold.geometry]` or both.
        budget: the reduction's uncertainty budget. With it, the intervals include the sensors.

    >>> from hxlab.acquisition import load_rig
    >>> from hxlab.data import example_folder
    >>> from hxlab.pipeline import reduce_file
    >>> rig = load_rig(example_folder("heater") / "rig-2-rows.toml")
    >>> reduced = reduce_file(example_folder("heater") / "2-rows.csv", rig)
    >>> found = dimensionless(reduced.points, rig, budget=reduced.budget)
    >>> round(found.nusselt["cold"].parameters["m"].value, 1)
    0.7
    """
    rows = accepted(points)
    dry, ambient = rows.loc[~is_wet(rows)], Ambient.of(points)
    surfaces: dict[Side, SideSurface] = {
        side: surface for side in SIDES if (surface := SideSurface.of(rig, side, ambient))
    }
    _require(rig, surfaces, dry)
    notes = [*_wet_notes(len(rows) - len(dry))]
    try:
        split: Split | NoResultError = Split.of(dry, budget, rig, surfaces)
    except NoResultError as refusal:
        split = refusal
    tables, nusselt, friction = [], {}, {}
    for side, surface in surfaces.items():
        table = _flow_numbers(surface, dry)
        try:
            if isinstance(split, NoResultError):
                raise split
            films, nusselt[side] = FilmReduction(surface, split).result()
            table = table.merge(films, "left", _KEY)
        except NoResultError as refusal:
            text = f"The {side} side has no h, Nu or j. {_why_no_film(refusal, side, dry, rig)}"
            notes.append(Note("split_not_pinned", text))
        drops = dry.reindex(columns=[f"{side}_dp_pa", f"{side}_flow_kg_s"]).astype(float)
        if not (measured := dry.loc[(drops > 0).to_numpy().all(axis=1)]).empty:
            try:
                sample, sources = friction_points(surface, measured, budget, rig)
                factors = {"fanning_f": sample.values, "fanning_f_u95": sample.u95}
                keys = pd.DataFrame({"run": sample.runs, "point": sample.points})
                table = table.merge(keys.assign(**factors), "left", _KEY)
                fitted, friction[side] = friction_correlation(surface, sample, sources)
                table = table.merge(keys.assign(fanning_f_fitted=fitted), "left", _KEY)
            except NoResultError as refusal:
                notes.append(
                    Note("no_friction_law", f"The {side} side's f is not fitted. {refusal}")
                )
            notes += _face_notes(surface)
        tables.append(table.reindex(columns=list(_COLUMNS)))
    if isinstance(split, Split) and nusselt and split.law.sensor_shifts is None:
        text = "The intervals cover only the scatter, since a sensor has no stated uncertainty."
        notes.append(Note("scatter_only", text))
    whole, wall = pd.concat(tables, ignore_index=True), rig.exchanger.wall_resistance
    return Dimensionless(rig.exchanger.id, whole, surfaces, nusselt, friction, wall, tuple(notes))


def plain_tube_nusselt(reynolds: FloatArray, prandtl: FloatArray) -> FloatArray:
    """Return Gnielinski's Nu in a smooth tube, or NaN where its flow would be laminar."""
    turbulent = np.where(reynolds >= LAMINAR_BELOW, reynolds, np.nan)
    # His equation was drawn with Petukhov's factor, also where the flow is in transition.
    return gnielinski(turbulent, prandtl, (0.79 * np.log(turbulent) - 1.64) ** -2)


def _require(rig: "Rig", surfaces: Mapping[Side, SideSurface], dry: pd.DataFrame) -> None:
    if not surfaces:
        raise InputError(
            f"{rig.name} gives neither side's geometry. Add [hot.geometry] or [cold.geometry] with "
            "flow_area and hydraulic_diameter. For stored runs, then run `hxlab reprocess`."
        )
    for side, surface in surfaces.items():
        if not surface.fluid.has_transport:
            message = "Re and Pr need its viscosity and conductivity. Add them beside its cp."
            raise rig.fault(message, side, "fluid")
    if dry.empty:
        raise NoResultError("There is no usable dry point: all are rejected, excluded or wet.")


def _flow_numbers(surface: SideSurface, points: pd.DataFrame) -> pd.DataFrame:
    side = surface.side
    names = [f"{side}_{name}" for name in ("flow_kg_s", "flow_kg_s_u95", "in_c", "out_c")]
    flow, flow_u95, inlet, outlet = floats(points.reindex(columns=names).astype(float)).T
    at = {f"{side}_flow": flow, f"{side}_mean": (inlet + outlet) / 2}
    reynolds, prandtl = surface.reynolds(at), surface.prandtl(at)
    return (
        points.loc[:, _KEY]
        .astype(str)
        .assign(
            side=side,
            reynolds=reynolds,
            reynolds_u95=reynolds * flow_u95 / flow,
            prandtl=prandtl,
            nusselt_gnielinski=plain_tube_nusselt(reynolds, prandtl),
        )
    )


def _why_no_film(refusal: NoResultError, side: Side, points: pd.DataFrame, rig: "Rig") -> str:
    if len(rig.sides) < len(SIDES):
        return "The rig file describes one stream, which gives no UA."
    films: list[Side] = [each for each in SIDES if not rig.stream(each).changes_phase]
    for each in films:
        if is_one_setting(floats(points[f"{each}_flow_kg_s"].dropna())):
            return (
                f"The {each} flow was not varied, so the points do not pin how 1/UA is split. "
                f"Test at three {each} flows or more."
            )
    cures = ["vary each flow at least threefold", f"add points at a low {side} flow"]
    cures += ["state the wall under [exchanger]"] * (rig.exchanger.wall is None and len(films) > 1)
    cause = cause_alone(refusal)
    return f"{cause} It would help to {', to '.join(cures[:-1])}, or to {cures[-1]}."


def _wet_notes(count: int) -> Iterator[Note]:
    if count:
        text = f"The results are those of the dry surface, so wet points are left out: {count}."
        yield Note("wet_points_left_out", text, "info")


def _face_notes(surface: SideSurface) -> Iterator[Note]:
    if surface.fluid.is_gas and surface.geometry.face_area is None:
        yield Note(
            "no_face_area",
            f"The {surface.side} side has no face_area, so f is reduced as if the flow did not "
            "narrow. Where the gas is heated or cooled much, that puts f out by a few per cent.",
        )
