from typing import Annotated

import typer

from .options import DEFAULT_DB, Db


def command(
    db: Db = DEFAULT_DB,
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, metavar="N", help="0 for any. Default: 8047, or any if that is taken."
        ),
    ] = None,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Listen there, and not on this computer only.")
    ] = "127.0.0.1",
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, and open nothing.")
    ] = False,
) -> None:
    """Open the rig, the archive and the laws in a browser.

    The app works in the current folder. Ctrl-C ends it, but never a test that is being logged.
    """
    from ..web.server import serve

    serve(db, host=host, port=port, opens_browser=not no_browser)
