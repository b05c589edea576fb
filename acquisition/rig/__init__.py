"""The rig file: its sections, its channels, and the rules between them."""

from .rig_file import Rig, load_rig, parse_rig
from .sections import Exchanger, RigStream

__all__ = ["Exchanger", "Rig", "RigStream", "load_rig", "parse_rig"]
