from pathlib import Path
from typing import Annotated

import typer

from ..errors import NoResultError
from .options import Format


def command(
    bundle: Annotated[
        Path, typer.Argument(help="The .zip that certify wrote, or the folder it was unpacked to.")
    ],
    tolerance: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="How far a figure may differ; by default 1e-6 of it."),
    ] = None,
    output: Format = "table",
) -> None:
    """Derive a certificate again from its evidence bundle.

    It needs no database. A match shows consistency, and is no signature.
    """
    from ..reports.terminal.verification import print_verification
    from ..sizing.certification.verification import TOLERANCE, verify

    checked = verify(bundle, tolerance=TOLERANCE if tolerance is None else tolerance)
    print_verification(checked, output)
    if not checked.matches:
        raise NoResultError(f"{bundle} does not match the certificate that it records.")
