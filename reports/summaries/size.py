"""A sizing, its season and its variants as facts and tables."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...sizing.area.solution import Sizing
from ...sizing.area.surfaces import FittedSurface
from ...workflows.areas import SizedUnit
from ..fit_text import rating_covers
from ..points import wet_rating_columns
from ..units import UnitSystem, display_unit
from .parts import FactList, Listing, Part

_ASKED = {
    "duty_w": "Duty",
    "hot_in_c": "Hot in",
    "hot_out_c": "Hot out",
    "cold_in_c": "Cold in",
    "cold_out_c": "Cold out",
    "hot_flow_kg_s": "Hot flow",
    "cold_flow_kg_s": "Cold flow",
}
_NEEDED = {
    "dt_mean_k": "Mean Δt",
    "area_clean_m2": "Clean",
    "area_fouled_m2": "Fouled",
    "limit_w": "Duty limit",
    "of_limit_pct": "Limit used",
    "area_3pct_more_m2": "For +3% duty",
    "cost_3pct_more_pct": "Extra area",
}
_DELIVERED = {
    "k_clean_w_m2k": "Clean k",
    "duty_clean_w": "Clean duty",
    "duty_fouled_w": "Fouled duty",
    "margin_pct": "Margin",
    "max_fouling_m2k_w": "Most fouling",
    "passes": "Passes",
}
_PASSAGE = {
    "velocity_m_s": "Velocity",
    "reynolds": "Re",
    "film_w_m2k": "Film",
    "dp_pa": "Pressure drop",
}
_LAW = {
    "k_clean_w_m2k": "Clean k",
    "k_clean_low_w_m2k": "95 % from",
    "k_clean_high_w_m2k": "95 % to",
    "in_tested_region": "In tested region",
}
_SEASON = {
    "outdoor_c": "Outdoor",
    "hot_in_c": "Hot in",
    "cold_in_c": "Cold in",
    "duty_w": "Needed duty",
    "duty_clean_w": "Clean duty",
    "duty_fouled_w": "Fouled duty",
    "margin_pct": "Margin",
    "area_fouled_m2": "Needed area",
}
_VARIANTS = {
    "label": "Variant",
    "flows_pct": "Flows",
    "k_w_m2k": "k",
    "area_m2": "Area",
    "duty_w": "Duty",
    "gain_pct": "Gain",
    "worst_margin_pct": "Service margin",
}
_VARIANT_FLOWS = {
    "variant": "Variant",
    "tube_length_m": "Tube length",
    "tube_velocity_m_s": "Tube velocity",
    "tube_reynolds": "Tube Re",
    "shell_velocity_m_s": "Shell velocity",
    "shell_reynolds": "Shell Re",
}
_SEASON_ROW_STEP_K = 5
ON_VARIANTS = (
    "Duty and gain are in the first regime, on each variant's own assumptions.",
    "The service margin is the least in any regime, fouled, at the real flows.",
)


def sizing_summary(sized: SizedUnit, units: UnitSystem) -> Iterator[Part]:
    """Give the view that was asked for."""
    if sized.view == "regimes":
        yield from _regimes(sized.sizing, units)
    elif sized.view == "season":
        yield _season(sized.table)
    else:
        yield from _variants(sized.table)


def _regimes(sizing: Sizing, units: UnitSystem) -> Iterator[Part]:
    """Give the answer, and then each regime's share in it."""
    yield FactList(_facts(sizing, units))
    tables = {
        "Regimes": _ASKED,
        "Area needed": _NEEDED,
        f"With {display_unit('_m2', units).text(sizing.area_m2)}": _DELIVERED,
    }
    if "tube_reynolds" in sizing.regimes:
        for side, title in (("tube", "In the tubes"), ("shell", "In the shell")):
            tables[title] = {f"{side}_{name}": heading for name, heading in _PASSAGE.items()}
        if sizing.case.design.plugged:
            tables["In the tubes"]["tube_dp_plugged_pa"] = "When plugged"
    if "in_tested_region" in sizing.regimes:
        tables["From the fit"] = _LAW
    if wet := wet_rating_columns(sizing.regimes):
        tables["The air, with this area fouled"] = {n: t[0].upper() + t[1:] for n, t in wet.items()}
    regimes = _with_whole_reynolds(sizing.regimes)
    for title, columns in tables.items():
        yield Listing(regimes, columns={"name": "Regime", **columns}, title=title)
    if sizing.season is not None:
        outdoor = sizing.season["outdoor_c"]
        corners = [outdoor.iloc[0], sizing.worst_outdoor_c, outdoor.iloc[-1]]
        shown = (outdoor % _SEASON_ROW_STEP_K == 0) | outdoor.isin(corners)
        yield Listing(sizing.season.loc[shown], columns=_SEASON, title="Season")


def _season(season: pd.DataFrame) -> Listing:
    """Give the sweep at each whole degree."""
    shown = season["outdoor_c"].to_numpy() % 1 == 0
    return Listing(season.loc[shown] if shown.any() else season, columns=_SEASON)


def _variants(variants: pd.DataFrame) -> Iterator[Part]:
    shown = _with_whole_reynolds(variants).assign(
        label=variants["variant"] + "  " + variants["description"]
    )
    yield Listing(shown, columns=_VARIANTS)
    if "tube_reynolds" in variants:
        yield Listing(shown, columns=_VARIANT_FLOWS)


def _with_whole_reynolds(frame: pd.DataFrame) -> pd.DataFrame:
    names = [name for name in frame if str(name).endswith("_reynolds")]
    return frame.assign(**{str(name): np.rint(frame[name]).astype("Int64") for name in names})


def _facts(sizing: Sizing, units: UnitSystem) -> Iterator[tuple[str, str]]:
    def text(value: float | None, ending: str) -> str:
        return display_unit(ending, units).text(value)

    design, first = sizing.case.design, sizing.case.names[0]
    if sizing.area_given:
        yield "Verdict", "passes" if sizing.passes else "FAILS"
    yield "Area", text(sizing.area_m2, "_m2")
    if sizing.tube_length_m is not None:
        yield "Tube length", text(sizing.tube_length_m, "_m")
    if sizing.area_given:
        needed = sizing.needed_area_m2
        yield "Area needed", "none is enough" if math.isnan(needed) else text(needed, "_m2")
    yield "Governing regime", sizing.governing_regime
    if sizing.worst_outdoor_c is not None:
        yield "Season's worst", f"{text(sizing.worst_outdoor_c, '_c')} outdoors"
    nameplate = f'{text(sizing.nameplate_w, "_w")}, fouled, in regime "{first}"'
    yield "Nameplate duty", nameplate if sizing.passes else "none, as a regime fails"
    allowed = text(design.fouling, "_m2k_w") if design.fouling else "none"
    plugged = f", with {100 * design.plugged:g} % of the tubes plugged" if design.plugged else ""
    yield "Fouling allowed", allowed + plugged
    if sizing.area_given:
        most = sizing.max_fouling_m2k_w
        yield "Most fouling", "none can be borne" if math.isnan(most) else text(most, "_m2k_w")
    correction = f", corrected by {design.correction:g}" if design.correction < 1 else ""
    yield "Arrangement", design.arrangement.name + correction
    surface = design.surface
    if isinstance(surface, FittedSurface):
        law = surface.unit.law
        tested = f" of {law.exchanger}" if law.exchanger else ""
        area = f" ({text(surface.tested_area, '_m2')})" if surface.tested_area else ""
        yield "Source of k", f"the {law.model} law{tested}{area}, for its cross-section only"
        yield "Interval of k", f"covers {rating_covers(law)}; the area has no margin for it"
        if surface.unit.other_fluids:
            yield "Standing", "an estimate, since a fluid is not the one tested"
    else:
        yield "Source of k", surface.source
