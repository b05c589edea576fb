"""A rig file that is still being written: enough to read instruments by, and not to reduce."""

from typing import ClassVar

from pydantic import Field, PrivateAttr

from ...config.settings import parse_settings
from ...errors import InputError
from .channels import Channel
from .rig_file import Rig, parse_rig
from .sections import Exchanger, RigStream


def _unnamed_exchanger() -> Exchanger:
    return Exchanger(id="unnamed", arrangement="counterflow")


def _unnamed_stream() -> RigStream:
    return RigStream.model_validate({"fluid": "air"})


class UnfinishedRig(Rig):
    """Any section or channel may be missing, but what is there is checked as in a whole rig.

    The defaults only fill the places. Nothing is reduced with them.
    """

    is_finished: ClassVar[bool] = False

    exchanger: Exchanger = Field(default_factory=_unnamed_exchanger)
    hot: RigStream = Field(default_factory=_unnamed_stream)
    cold: RigStream = Field(default_factory=_unnamed_stream)
    channels: dict[str, Channel] = Field(default_factory=dict)

    _lack: str = PrivateAttr("")

    @property
    def lack(self) -> str:
        """The first thing that keeps the file from reducing a test, with its fix."""
        return self._lack


def parse_rig_so_far(text: str, name: str) -> Rig:
    """Check the text of a rig file, and return an `UnfinishedRig` if it only lacks something."""
    try:
        return parse_rig(text, name)
    except InputError as lack:
        rig = parse_settings(text, name, UnfinishedRig)
        rig._lack = str(lack)
        return rig
