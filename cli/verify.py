from pathlib import Path
from typing import Annotated

import typer

from ..errors import NoResultError
from .options import Format


def command(
    bundle: Annotated[
        Path,
        typer.Argument(
            help="The .zip that certify wrote, its unpacked folder, or the PDF beside it."
        ),
    ],
    tolerance: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="How far a figure may differ; by default 1e-6 of it."),
    ] = None,
    trust: Annotated[
        list[Path] | None,
        typer.Option(metavar="CERT.pem", help="The signer to expect. May be repeated."),
    ] = None,
    output: Format = "table",
) -> None:
    """Check a certificate's evidence and its signature.

    It needs no database and no network. Only --trust shows who made the certificate.
    """
    from ..reports.terminal.verification import print_verification
    from ..sizing.certification.verification import TOLERANCE, verify

    checked = verify(
        bundle, tolerance=TOLERANCE if tolerance is None else tolerance, trust=trust or None
    )
    print_verification(checked, output)
    if checked.assurance and not checked.matches:
        who = "by another key than the one that you trust" if checked.signer else "by nobody"
        raise NoResultError(f"{bundle} is consistent, but it is signed {who}. Do not rely on it.")
    if not checked.matches:
        raise NoResultError(f"{bundle} does not match the certificate that it records.")
