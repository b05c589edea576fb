"""The fields that rig files and sizing cases share."""

from functools import partial

from ..thermal.arrangements import SIDES, Side
from . import fields
from .form import SettingsForm
from .parts import box

_ARRANGEMENTS = (
    *("counterflow", "parallel", "crossflow", "crossflow-hot-mixed", "crossflow-cold-mixed"),
    *("crossflow-mixed", "mean-hot", "mean-cold", "shells-1", "shells-2"),
)
_GLYCOLS = ("ethylene-glycol", "propylene-glycol")
_CONSTANT = "constant properties"
_SHARES = [f"{share} %" for share in (10, 20, 25, 30, 33, 35, 40, 50)]


def draw_arrangement(form: SettingsForm) -> None:
    form.choice("Arrangement", _ARRANGEMENTS, "exchanger", "arrangement")


def draw_fluids(form: SettingsForm) -> None:
    for side in SIDES:
        with box("fields"):
            _draw_fluid(form, side)


def _draw_fluid(form: SettingsForm, side: Side) -> None:
    fluid, title = form[side, "fluid"], side.capitalize()
    name = fluid.get("name", _CONSTANT) if isinstance(fluid, dict) else fluid
    names = ["water", "air", *["steam"] * (side == "hot"), *_GLYCOLS, _CONSTANT]
    fields.choice(f"{title} fluid", names, name and str(name), partial(_choose, form, side))
    if name in _GLYCOLS and isinstance(fluid, dict):
        key, basis = (
            ("volume_fraction", "volume")
            if "volume_fraction" in fluid
            else ("mass_fraction", "mass")
        )
        form.entry(f"{title} glycol by {basis}", side, "fluid", key, usual=_SHARES)
    elif name == _CONSTANT:
        form.entry(f"{title} cp", side, "fluid", "cp", example="as in 2.1 kJ/(kg*K)")
        form.entry(f"{title} density", side, "fluid", "density", example="as in 860 kg/m3")
    if name in ("water", "air", "steam"):
        form.entry(f"{title} pressure", side, "pressure", example="as in 3 barg")


def _choose(form: SettingsForm, side: Side, name: str) -> None:
    """A glycol's share and an oil's cp are left empty: a made-up one would pass for the truth."""
    fluid = {} if name == _CONSTANT else {"name": name} if name in _GLYCOLS else name
    unfit = {(side, "humidity"): None} if name != "air" else {}
    unfit |= {(side, "pressure"): None} if isinstance(fluid, dict) else {}
    form.set_all({(side, "fluid"): fluid, **unfit})
