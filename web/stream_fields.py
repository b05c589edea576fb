"""The fields that rig files and sizing cases share."""

from functools import partial

from ..config.streams import REFRIGERANTS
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


def draw_fluids(form: SettingsForm, *, may_lack: bool = False) -> None:
    """Draw both streams' fluids. A rig file `may_lack` one of them."""
    for side in SIDES:
        with box("fields"):
            _draw_fluid(form, side, may_lack)


def _draw_fluid(form: SettingsForm, side: Side, may_lack: bool) -> None:
    fluid, title = form[side, "fluid"], side.capitalize()
    name = fluid.get("name", _CONSTANT) if isinstance(fluid, dict) else fluid
    names = ["water", "air", *["steam"] * (side == "hot"), REFRIGERANTS[side], *_GLYCOLS, _CONSTANT]
    options = {each: each for each in names} | ({"": "none: a duty alone"} if may_lack else {})
    fields.choice(f"{title} fluid", options, str(name or ""), partial(_choose, form, side))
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
    elif name == REFRIGERANTS[side]:
        named = fluid.get("refrigerant", "") if isinstance(fluid, dict) else ""
        choose = partial(_name_refrigerant, form, side)
        fields.entry(f"{title} refrigerant", str(named), choose, example="to go by its pressure")
    if name in ("water", "air", "steam", REFRIGERANTS[side]):
        form.entry(f"{title} pressure", side, "pressure", example="as in 3 barg")


def _name_refrigerant(form: SettingsForm, side: Side, refrigerant: str) -> None:
    name = REFRIGERANTS[side]
    form.set([side, "fluid"], {"name": name, "refrigerant": refrigerant} if refrigerant else name)


def _choose(form: SettingsForm, side: Side, name: str) -> None:
    """A glycol's share and an oil's cp are left empty: a made-up one would pass for the truth."""
    if not name:
        channels = [name for name in form["channels",] or () if name.startswith(f"{side}_")]
        form.set_all(dict.fromkeys([(side,), *(("channels", name) for name in channels)]))
        return
    fluid = {} if name == _CONSTANT else {"name": name} if name in _GLYCOLS else name
    unfit = {(side, "humidity"): None} if name != "air" else {}
    unfit |= {(side, "pressure"): None} if isinstance(fluid, dict) else {}
    form.set_all({(side, "fluid"): fluid, **unfit})
