"""The command table, and the one place where errors become exit codes."""

import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup
from typer.main import get_command

from .. import __version__
from ..config.operating_system import expand_patterns
from ..errors import HxlabError, InputError, NoResultError

_TASKS = {
    "Get started": ("serve", "demo", "example", "init"),
    "Run a test": ("log", "probe", "simulate"),
    "Reduce its readings": ("reduce", "ingest", "budget", "report"),
    "Fit and use a law": ("fit", "predict", "dimensionless", "compare", "plan", "trend"),
    "Rate and size": ("mtd", "rate", "curve", "size"),
    "Publish and certify": ("catalogue", "certify", "verify"),
    "Look into the archive": ("list", "query", "trace", "export"),
    "Look after the archive": ("exclude", "reprocess", "backup", "merge"),
}
COMMANDS = tuple(name for names in _TASKS.values() for name in names)


class _ByTask(TyperGroup):
    """Lists the commands under their tasks. Typer's own panels would need rich to draw them."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, COMMANDS))
        for task, names in _TASKS.items():
            summaries = (self.commands[name].get_short_help_str(limit=100) for name in names)
            with formatter.section(task):
                formatter.write_dl(
                    list(zip((n.ljust(width) for n in names), summaries, strict=True))
                )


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
        cls=_ByTask,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in [only] if only in COMMANDS else COMMANDS:
        module = import_module(f".{name}", __package__)
        app.command(name, context_settings=getattr(module, "CONTEXT", None))(module.command)
    return app


def _show_warning(message: Warning | str, *_where: object, **_more: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _prepare_process() -> None:
    """Settings that are ours to make only when hxlab is the whole program."""
    # The libraries make a million objects that live to the end; searching them for garbage, again
    # and again and once more at exit, would take a tenth of a command's time.
    gc.set_threshold(500_000, 50, 100)
    atexit.register(gc.freeze)
    # The matrices have a few columns, so more threads would only spin, and slow the one that works.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected output is UTF-8 in any locale; a terminal keeps its own encoding.
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _run(arguments: list[str]) -> None:
    app = build_app(arguments[0] if arguments else None)
    if any("*" in word or "?" in word for word in arguments):
        arguments = expand_patterns(arguments, _switches(app))
    try:
        try:
            app(arguments, prog_name="hxlab")
        finally:
            _flush_output()
    except BrokenPipeError:  # whoever was reading has had enough, as `head` has
        raise SystemExit(1) from None
    except OSError as error:
        what = f"{error.filename} cannot be used" if error.filename else "The output was cut short"
        raise InputError(
            f"{what}: {error.strerror or error}. Check the disk and its free space, and run the "
            "command again."
        ) from None


def _flush_output() -> None:
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        # What is still in the buffer would fail once more as Python ends, with a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


def _switches(app: typer.Typer) -> set[str]:
    """Return the options that take no value."""
    commands = getattr(get_command(app), "commands", {}).values()
    options = (each for command in commands for each in command.params)
    return {name for each in options if getattr(each, "is_flag", False) for name in each.opts}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit code: 0 done, 1 the answer is no, 2 bad input.

    Args:
        arguments: the words that follow `hxlab`; by default those of this process.

    >>> main(["--version"])  # doctest: +ELLIPSIS
    hxlab ...
    0
    """
    if arguments is None:
        _prepare_process()
        arguments = sys.argv[1:]
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            # They can be the only word on why a result is missing, whatever PYTHONWARNINGS says.
            warnings.filterwarnings("default", category=UserWarning, module=r"hxlab\.")
            _run(list(arguments))
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except HxlabError as error:
        for note in error.notes:
            print(f"warning: {note}" if note.level == "warning" else note, file=sys.stderr)
        print(error, file=sys.stderr)
        return 1 if isinstance(error, NoResultError) else 2
    return 0
