from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError


def command(
    name: Annotated[str | None, typer.Argument(help="Leave it out to list the examples.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to put the files.")] = Path(),
) -> None:
    """Copy a shipped example's files, to try or to edit."""
    from ..config.files import write_atomically
    from ..data import example_folder, example_names

    if name is None:
        for example in example_names():
            files = sorted(file.name for file in example_folder(example).iterdir())
            print(f"{example:<12} {' '.join(files)}")
        return
    contents = {
        out / file.name: file.read_bytes() for file in sorted(example_folder(name).iterdir())
    }
    for path, content in contents.items():
        if path.is_file() and path.read_bytes() != content:
            raise InputError(f"{path} exists and is not the example's. Choose a folder with --out.")
    for path, content in contents.items():
        with write_atomically(path) as draft:
            draft.write_bytes(content)
        print(path)
