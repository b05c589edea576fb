"""Whether the rig files of several runs describe the same exchanger."""

from collections.abc import Mapping

from ...notes import Note
from .rig_file import Rig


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


def _description(rig: Rig) -> dict[str, object]:
    return {
        **{key: getattr(rig.exchanger, key) for key in ("area", "correction", "serial")},
        "arrangement": rig.exchanger.flow_arrangement,
        "hot fluid": rig.hot.fluid,
        "cold fluid": rig.cold.fluid,
    }
