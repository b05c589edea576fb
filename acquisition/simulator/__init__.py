"""A simulated rig: a coil with a known law, behind instruments that speak their real bytes."""

from .coil import Coil
from .devices import Trouble
from .serving import Simulation, simulate

__all__ = ["Coil", "Simulation", "Trouble", "simulate"]
