"""Options that pick a part of the archive."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..pipeline.archive import Selection

Run = Annotated[str, typer.Argument(metavar="RUN", help="A run, as `hxlab list runs` names it.")]
Exchanger = Annotated[
    str | None,
    typer.Option("--exchanger", metavar="ID", help="A stored exchanger; optional if there is one."),
]
AnyExchanger = Annotated[
    str | None, typer.Option("--exchanger", metavar="ID", help="Only this exchanger.")
]
Runs = Annotated[
    list[str] | None, typer.Option("--run", metavar="RUN", help="Only this run; may be repeated.")
]
Since = Annotated[
    str | None, typer.Option("--since", metavar="DATE", help="From this date, as 2024-03-01.")
]
Until = Annotated[
    str | None, typer.Option("--until", metavar="DATE", help="Up to and including this date.")
]
Operator = Annotated[
    str | None, typer.Option("--operator", metavar="NAME", help="Only this operator's runs.")
]
Tags = Annotated[
    list[str] | None,
    typer.Option("--tag", metavar="TAG", help="Only runs with this tag; may be repeated."),
]


def selection(
    runs: list[str] | None,
    since: str | None,
    until: str | None,
    operator: str | None,
    tags: list[str] | None,
) -> "Selection":
    """Return the selection that the options make."""
    from ..pipeline.archive import Selection

    return Selection(runs=runs or (), since=since, until=until, operator=operator, tags=tags or ())
