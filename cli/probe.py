from .options import Format, OptionalRigFile


def command(rig: OptionalRigFile = None, output: Format = "table") -> None:
    """List the serial ports, or read each instrument once."""
    from ..acquisition.instruments.port import list_ports
    from ..acquisition.instruments.probing import probe
    from ..acquisition.rig import load_rig
    from ..errors import InputError, NoResultError
    from ..reports.terminal.probe import print_ports, print_probe

    if rig is None:
        print_ports(list_ports(), output)
        return
    settings = load_rig(rig)
    found = probe(settings)
    print_probe(found, settings, output)
    if found.failures:
        raise InputError("\n".join(found.failures))
    if not found.is_sound:
        raise NoResultError("A channel that the rig file uses has no sound reading. Check it.")
