"""Dimensionless results as facts and tables."""

from collections.abc import Iterator

import pandas as pd

from ...fitting import Correlation, Dimensionless
from ...fitting.surfaces.surface import SideSurface
from ..points import present
from ..units import UnitSystem, format_number, stated
from .parts import FactList, Listing, Part

_NUMBERS = {
    "reynolds": "Re",
    "prandtl": "Pr",
    "nusselt": "Nu",
    "nusselt_u95": "±",
    "colburn_j": "j",
    "colburn_j_u95": "±",
    "fanning_f": "f",
    "fanning_f_u95": "±",
}
_FILM = {
    "h_w_m2k": "h",
    "h_interval_pct": "±",
    "other_share_pct": "rest of 1/UA",
    "h_sensitivity": "sensitivity",
    "fin_efficiency": "fin efficiency",
}
_LEGEND = {
    "rest of 1/UA": "the share of the wall and the other side, which is taken off to leave h",
    "sensitivity": "the per cent by which h moves if that rest is 1 % out",
}


def dimensionless_summary(found: Dimensionless, units: UnitSystem) -> Iterator[Part]:
    """Give each side's sizes, its correlations and its points."""
    for side, surface in found.surfaces.items():
        yield FactList(_sizes(found, surface, units), title=f"{found.exchanger}: the {side} side")
        fitted = {"Nu": found.nusselt.get(side), "f": found.friction.get(side)}
        if correlations := {symbol: each for symbol, each in fitted.items() if each}:
            yield FactList(
                [(symbol, _described(symbol, each)) for symbol, each in correlations.items()]
            )
            yield Listing(
                pd.DataFrame(row for each in correlations.values() for row in _parameters(each))
            )
        points = found.of_side(side)
        names = {"point": "point"} | ({"run": "run"} if len(set(points["run"])) > 1 else {})
        yield Listing(points, names | present(points, _NUMBERS))
        if film := present(points, _FILM):
            yield Listing(points, names | film, title=f"What each {side} h rests on")
    if found.nusselt:
        yield FactList(_LEGEND.items())


def equation_of(symbol: str, correlation: Correlation) -> str:
    """Return a correlation as in `Nu = 0.134 · Re^0.681 · Pr^0.333`."""
    values = {name: p.value or 0.0 for name, p in correlation.parameters.items()}
    bases = {"m": "Re", "b": "Re", "n": "Pr", "w": "(μ/μ_wall)"}
    powers = [f"{bases[n]}^{value:.4g}" for n, value in values.items() if n in bases and value]
    return " · ".join([f"{symbol} = {format_number(values.get('c', values.get('a')))}", *powers])


def _described(symbol: str, correlation: Correlation) -> str:
    ranges = {"Re": correlation.reynolds, "Pr": correlation.prandtl}
    spans = [
        f"{n} from {format_number(ends[0])} to {format_number(ends[1])}"
        for n, ends in ranges.items()
        if ends
    ]
    return (
        f"{equation_of(symbol, correlation)}\nfor {' and '.join(spans)}\n"
        f"within ± {correlation.interval_pct:.1f} % there, at 95 %; "
        f"the points lie {correlation.rms_pct:.2f} % RMS from it"
    )


def _parameters(correlation: Correlation) -> Iterator[dict[str, str]]:
    for name, p in correlation.parameters.items():
        if p.status != "fixed":
            interval = (
                "–" if p.low is None else f"{format_number(p.low)} to {format_number(p.high)}"
            )
            status = "mostly assumed" if name == "n" else "" if p.is_known else p.status
            yield {
                "parameter": name,
                "value": format_number(p.value),
                "95 % interval": interval,
                "": status,
            }


def _sizes(
    found: Dimensionless, surface: SideSurface, units: UnitSystem
) -> Iterator[tuple[str, str]]:
    geometry = surface.geometry
    yield "Diameter", f"{stated(geometry.hydraulic_diameter, 'diameter_m', units)}, hydraulic"
    yield "Surface", stated(surface.area, "_m2", units)
    yield "Flow area", stated(geometry.flow_area, "_m2", units)
    if fins := geometry.fins:
        yield "Fins", f"{fins.kind}, {100 * fins.area / surface.area:.0f} % of the surface"
    if found.of_side(surface.side)["fanning_f"].notna().to_numpy().any():
        losses = f"K_c = {geometry.entrance_loss:g}, K_e = {geometry.exit_loss:g}"
        yield (
            "Losses",
            f"{losses}, σ = {geometry.contraction:.3g}; f is Fanning's, a quarter of Darcy's",
        )
    if surface.side in found.nusselt:
        wall = found.wall_resistance
        yield (
            "Wall",
            f"{format_number(1e3 * wall)} K/kW, as stated" if wall else "fitted with the films",
        )
