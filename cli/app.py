"""The command table, and the one place where errors become exit codes."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

from .. import __version__
from ..errors import HxlabError, NoResultError

COMMANDS = {
    "Start": ("demo", "example", "init"),
    "Log a test": ("log", "probe", "simulate"),
    "Reduce": ("reduce", "ingest", "budget", "report"),
    "Laws": ("fit", "predict", "compare", "plan", "trend"),
    "Calculate": ("mtd", "rate", "curve", "size"),
    "Certify": ("certify", "verify"),
    "Archive": ("list", "query", "trace", "exclude", "reprocess", "export"),
}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"hxlab {__version__}")
        raise typer.Exit


def _root(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Log, reduce, store, fit and certify heat-exchanger tests. Start with: hxlab demo"""


def build_app(only: str | None = None) -> typer.Typer:
    """Return the application; with `only`, just that command is loaded."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    names = [name for group in COMMANDS.values() for name in group]
    for name in [only] if only in names else names:
        if find_spec(f".{name}", __package__) is None:
            continue
        module = import_module(f".{name}", __package__)
        app.command(name, context_settings=getattr(module, "CONTEXT", None))(module.command)
    return app


def _show_warning(message: Warning | str, *_where: object, **_more: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit code: 0 done, 1 the answer is no, 2 bad input."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            build_app(arguments[0] if arguments else None)(arguments, prog_name="hxlab")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except HxlabError as error:
        print(error, file=sys.stderr)
        return 1 if isinstance(error, NoResultError) else 2
    return 0
