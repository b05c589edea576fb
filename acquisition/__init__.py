"""Getting readings in: the rig file, data files, serial instruments and the journal."""

from .rig import Rig, load_rig, parse_rig

__all__ = ["Rig", "load_rig", "parse_rig"]
