"""Steady points from a time series, found in one pass and with bounded memory.

Each module is one stage, and hands blocks of rows to the next:
rows → spikes → windows → conditions. `search` joins them for a log and `status` for a live view.
"""

from .search import SteadySearch, find_steady
from .status import WindowStatus, window_status

__all__ = ["SteadySearch", "WindowStatus", "find_steady", "window_status"]
