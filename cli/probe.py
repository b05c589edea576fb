from .options import Format, OptionalRigFile


def command(rig: OptionalRigFile = None, output: Format = "table") -> None:
    """List the serial ports, or read each instrument once."""
    from ..reports.tables import print_frame, print_result, tell
    from ..reports.terminal.probe import print_probe
    from ..workflows.probing import find_ports, probe_rig

    if rig is not None:
        probed = probe_rig(rig)
        print_result(probed, output, lambda: print_probe(probed))
        return
    ports = find_ports()
    if not ports.table.empty or output != "table":
        print_frame(ports.table, output)
    tell(ports.notes)
