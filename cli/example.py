from pathlib import Path
from typing import Annotated

import typer

from ..workflows.starting import copy_example, list_examples
from .options import Force


def command(
    name: Annotated[str | None, typer.Argument(help="Leave it out to list the examples.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to put the files.")] = Path(),
    force: Force = False,
) -> None:
    """Copy a shipped example's files, to try or to edit."""
    if name is None:
        for example, files in list_examples().facts.items():
            print(f"{example:<12} {' '.join(files)}")
    else:
        print(*copy_example(name, out, force=force).facts["files"], sep="\n")
