"""Serial instruments. The names here are all that a driver of one's own needs."""

from .driver import Driver, Fault, Reading
from .line import BadReplyError, Line

__all__ = ["BadReplyError", "Driver", "Fault", "Line", "Reading"]
