"""The rig file: its sections, its channels, and the rules between them."""

from .sections import Exchanger, Rig, RigStream, load_rig, parse_rig

__all__ = ["Exchanger", "Rig", "RigStream", "load_rig", "parse_rig"]
