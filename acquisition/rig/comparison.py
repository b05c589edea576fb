"""Whether two rig files describe the same exchanger, and would give it the same values."""

from collections.abc import Iterator, Mapping

from pydantic import BaseModel

from ...notes import Note
from ..instruments.driver import Driver
from .rig_file import Rig

# These keys name a part, or say how far to trust it. They change no value.
_ONLY_DESCRIBING = {
    *("id", "description", "manufacturer", "sensor", "calibrated", "calibration_due"),
    *("u", "tolerance", "independent", "range", "area_u", "cp_u", "geometry", "wall"),
}
_OF_THE_LINE = set(Driver.model_fields) - {"driver"}


def differing_keys(rig: Rig, other: Rig) -> list[str]:
    """Name what two rig files describe differently, of all that a law of k rests on."""
    one, two = _description(rig), _description(other)
    return [key for key in one if one[key] != two[key]]


def name_differences(rigs: Mapping[str, Rig], run: str) -> Note | None:
    """Name a run among `rigs` that describes the exchanger otherwise than `run` does, if any."""
    for other, rig in rigs.items():
        if keys := differing_keys(rig, rigs[run]):
            text = f'The runs "{other}" and "{run}" differ in {" and ".join(keys)}.'
            return Note("runs_differ", text)
    return None


def changed_settings(logged: Rig, rig: Rig) -> list[str]:
    """Name the keys by which the same scans would give other values, or be of another unit.

    What an unfinished rig file has yet to say is no difference.
    """
    if logged.is_of_several and rig.chosen:
        logged = logged.choosing(rig.chosen.label)
    keys = []
    for name in ("exchanger", "hot", "cold"):
        if name in logged.model_fields_set & rig.model_fields_set:
            one, two = getattr(logged, name), getattr(rig, name)
            unstated = (
                {"serial"} if name == "exchanger" and None in (one.serial, two.serial) else ()
            )
            keys += _changed(name, one, two, {*_ONLY_DESCRIBING, *unstated})
    for name in {**logged.measured, **rig.measured}:
        one, two = logged.channels.get(name), rig.channels.get(name)
        if one and two:
            keys += _changed(f"channels.{name}", one, two, {*_ONLY_DESCRIBING, "serial"})
        elif (rig if one else logged).is_finished:
            keys.append(f"channels.{name}")
    for name, one in logged.instruments.items():
        if two := rig.instruments.get(name):
            keys += _changed(f"instruments.{name}", one, two, _OF_THE_LINE)
    return keys


def _changed(section: str, one: BaseModel, two: BaseModel, ignored: set[str]) -> Iterator[str]:
    for name, field in type(one).model_fields.items():
        if name not in ignored and getattr(one, name) != getattr(two, name, None):
            yield f"{section}.{field.alias or name}"


def _description(rig: Rig) -> dict[str, object]:
    return {
        **{key: getattr(rig.exchanger, key) for key in ("area", "correction", "serial")},
        "arrangement": rig.exchanger.flow_arrangement,
        "hot fluid": rig.hot.fluid,
        "cold fluid": rig.cold.fluid,
    }
