"""A whole rig file, read and checked."""

from pathlib import Path
from typing import Self

from pydantic import model_validator

from ...config.settings import load_settings, parse_settings
from .exchangers import with_choice
from .rules import check_channels
from .sections import RigSections


class Rig(RigSections):
    """A checked rig file. Get one from `load_rig` or `parse_rig`.

    Each field is the section of that name, with its quantities in SI and °C.

    Args:
        version: the version of the file's format.
        exchanger: the unit under test: its `id`, `arrangement` and `area`, in m².
        hot, cold: each stream's `fluid`, and its `pressure` and `humidity` where they are fixed.
            A file with only one of them gives that stream's duty, and no k.
        channels: the columns that give each quantity, by its name, such as "hot_in".
        standard: the conditions that results are reduced to, or None for no such reduction.
        limits: the imbalances, as shares, and the least change of temperature, in K, past
            which a point earns a warning.
        steady: what counts as a steady window in a time series.
        file: how to read a data file, where its content leaves that open.
        test: the test's date, operator and tags.
        zero_check: the point at which all thermometers stood at one temperature, if any.
        instruments: the driver of each serial instrument, by its name.
        exchangers: the column that names each row's exchanger, if a file holds several.
        chosen: the one of those that this copy of the rig file is about.
        windows: the windows that were chosen by hand for single points of a log, by point.
    """

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_channels(self)
        return self

    def choosing(self, label: str) -> "Rig":
        """Return the rig of the rows that have `label` in the column that `[exchangers]` names."""
        return parse_rig(with_choice(self.text, label), self.name)


def parse_rig(text: str, name: str = "the rig file") -> Rig:
    """Check the text of a rig file.

    Args:
        text: the file's TOML.
        name: what stands for the file in messages.

    Raises:
        InputError: for the first fault, with its line and its fix.
    """
    return parse_settings(text, name, Rig)


def load_rig(path: str | Path) -> Rig:
    """Read and check a rig file.

    Args:
        path: the TOML file.

    Raises:
        InputError: for a file that cannot be read, or its first fault, with the line and the fix.

    >>> from hxlab.data import example_folder
    >>> rig = load_rig(example_folder("coil") / "rig.toml")
    >>> rig.hot.fluid.name, rig.cold.fluid.name
    ('water', 'air')
    """
    return load_settings(path, Rig)
