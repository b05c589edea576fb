"""Example rigs, cases and published measurements, one folder for each example."""

from pathlib import Path

from ..errors import InputError, suggest

__all__ = ["example_folder"]

_HERE = Path(__file__).parent


def example_names() -> list[str]:
    return sorted({file.parent.name for file in _HERE.glob("*/*.toml")})


def example_folder(name: str) -> Path:
    """Return the folder that holds the files of an example.

    Args:
        name: the example, such as "coil". An unknown name raises an error that offers others.

    >>> (example_folder("coil") / "rig.toml").is_file()
    True
    """
    if name not in example_names():
        raise InputError(f'There is no example "{name}". {suggest(name, example_names())}')
    return _HERE / name


def stock_queries() -> dict[str, str]:
    """Return the SQL of the questions that analysts ask most, by question."""
    blocks = (_HERE / "queries.sql").read_text("utf-8").split("\n\n")
    pairs = (block.removeprefix("-- ").split("\n", 1) for block in blocks)
    return {question: sql.rstrip(";\n") for question, sql in pairs}
