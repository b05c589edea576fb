"""The quantities of a point, from which its columns, their comments and their headings follow."""

from typing import Literal, NamedTuple

Group = Literal["measured", "derived", "standard", "moisture"]


class Quantity(NamedTuple):
    """One number that every point has, or has as null."""

    name: str
    """Its column. The ending names the unit, and so chooses the unit shown to people."""
    unit: str
    title: str
    """Its heading in tables and on axes."""
    meaning: str
    """Its comment in the database, and its line in the legend of an export."""
    uncertain: bool = True
    """Whether it has a `<name>_u95` in the points and a column in the budget."""
    shown: Literal["no", "value", "interval"] = "value"
    """What people's tables of points show of it. JSON, CSV and SQL always hold all."""


_Q = Quantity
# A rejected point keeps what was measured, and has nothing of the other groups.
GROUPS: dict[Group, tuple[Quantity, ...]] = {
    "measured": (
        _Q("hot_in_c", "°C", "hot in", "Hot inlet temperature, °C."),
        _Q("hot_out_c", "°C", "hot out", "Hot outlet temperature, °C."),
        _Q("cold_in_c", "°C", "cold in", "Cold inlet temperature, °C."),
        _Q("cold_out_c", "°C", "cold out", "Cold outlet temperature, °C."),
        _Q("hot_flow_kg_s", "kg/s", "hot flow", "Hot mass flow, kg/s."),
        _Q("cold_flow_kg_s", "kg/s", "cold flow", "Cold mass flow, kg/s."),
        _Q("hot_dp_pa", "Pa", "hot Δp", "Pressure drop of the hot stream, Pa."),
        _Q("cold_dp_pa", "Pa", "cold Δp", "Pressure drop of the cold stream, Pa."),
        _Q("barometer_pa", "Pa", "barometer", "Barometric pressure, Pa.",
           uncertain=False, shown="no"),
        _Q("humidity_kg_kg", "kg/kg", "humidity", "Humidity, kg of water per kg of dry air.",
           shown="no"),
        _Q("humidity_out_kg_kg", "kg/kg", "humidity out",
           "Humidity of the hot air as it leaves, kg of water per kg of dry air.", shown="no"),
    ),
    "derived": (
        _Q("q_hot_w", "W", "Q hot", "Heat given by the hot stream, W.", shown="no"),
        _Q("q_cold_w", "W", "Q cold", "Heat taken by the cold stream, W.", shown="no"),
        _Q("q_w", "W", "Q", "Duty, W: the mean of the two sides, or what test.duty chooses.",
           shown="interval"),
        _Q("balance_pct", "%", "balance",
           "Hot less cold duty, % of their mean; null where there is nothing to check.",
           shown="interval"),
        _Q("dt_mean_k", "K", "Δt mean", "Mean temperature difference, K."),
        _Q("ua_w_k", "W/K", "UA", "Conductance UA, W/K.", shown="interval"),
        _Q("k_w_m2k", "W/(m²·K)", "k", "Overall heat transfer coefficient, W/(m²·K).",
           shown="interval"),
        _Q("effectiveness", "", "effectiveness", "Effectiveness, on the smaller capacity rate.",
           shown="no"),
        _Q("ntu", "", "NTU", "Number of transfer units, on the smaller capacity rate.", shown="no"),
    ),
    "standard": (
        _Q("eta", "", "η", "η: the duty at standard conditions over the duty measured."),
        _Q("cold_out_std_c", "°C", "cold out std",
           "Cold outlet temperature at standard conditions, °C.", shown="no"),
        _Q("cold_flow_std_kg_s", "kg/s", "cold flow std",
           "Cold mass flow at standard conditions, kg/s.", shown="no"),
        _Q("q_std_w", "W", "Q std", "Duty at standard conditions, W."),
        _Q("k_std_w_m2k", "W/(m²·K)", "k std",
           "Overall coefficient at standard conditions, W/(m²·K).", shown="interval"),
    ),
    "moisture": (
        _Q("dry_air_flow_kg_s", "kg/s", "dry air", "Flow of the hot air less its vapour, kg/s.",
           shown="no"),
        _Q("q_sensible_w", "W", "Q sensible", "The part of the air's duty that cools it, W.",
           shown="interval"),
        _Q("q_latent_w", "W", "Q latent", "The part of the air's duty that dries it, W."),
        _Q("sensible_ratio", "", "sensible ratio", "The sensible duty over the air's duty."),
        _Q("condensate_kg_s", "kg/s", "condensate", "Water that the air loses, kg/s."),
        _Q("moisture_balance_pct", "%", "moisture balance",
           "Water that the air loses less that weighed, % of that weighed.", shown="interval"),
        _Q("apparatus_dew_point_c", "°C", "apparatus dew point",
           "Where the line through the air's inlet and outlet meets saturation, °C."),
        _Q("bypass_factor", "", "bypass factor",
           "The share of the air that would pass a surface at that dew point untouched."),
        _Q("ua_enthalpy_kg_s", "kg/s", "enthalpy conductance",
           "A wet point's duty over its log-mean difference of enthalpy, kg/s.", shown="interval"),
    ),
}  # fmt: skip

QUANTITIES = {quantity.name: quantity for group in GROUPS.values() for quantity in group}
TITLES = {name: quantity.title for name, quantity in QUANTITIES.items()}
UNCERTAIN = tuple(name for name, quantity in QUANTITIES.items() if quantity.uncertain)


def names_in(*groups: Group) -> tuple[str, ...]:
    """Return the names of the quantities in some groups, in the order of the columns."""
    return tuple(quantity.name for group in groups for quantity in GROUPS[group])


def titles(*names: str) -> dict[str, str]:
    """Return the heading of each named quantity, in the order asked for.

    >>> titles("ua_w_k", "hot_in_c")
    {'ua_w_k': 'UA', 'hot_in_c': 'hot in'}
    """
    return {name: TITLES[name] for name in names}
