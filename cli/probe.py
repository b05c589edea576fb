import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from .options import Format, OptionalRigFile

if TYPE_CHECKING:
    from ..acquisition.rig import Rig


def command(rig: OptionalRigFile = None, output: Format = "table") -> None:
    """List the serial ports, or read each instrument once."""
    from ..acquisition.instruments.port import list_ports
    from ..acquisition.instruments.probing import probe
    from ..errors import InputError, NoResultError
    from ..reports.terminal.probe import print_ports, print_probe

    if rig is None:
        print_ports(list_ports(), output)
        return
    settings = load_rig_so_far(rig)
    found = probe(settings)
    print_probe(found, settings, output)
    if found.failures:
        raise InputError("\n".join(found.failures))
    if not found.is_sound:
        raise NoResultError("A channel that the rig file uses has no sound reading. Check it.")


def load_rig_so_far(path: Path) -> "Rig":
    """Load a rig file to read its instruments by, and warn if it cannot reduce a test yet."""
    from ..acquisition.rig.unfinished import UnfinishedRig, parse_rig_so_far
    from ..config.files import read_text

    rig = parse_rig_so_far(read_text(path), str(path))
    if isinstance(rig, UnfinishedRig) and rig.instruments:
        warnings.warn(f"{rig.lack} Until then, readings cannot be reduced.", stacklevel=1)
    return rig
