"""The archive on the terminal: progress, receipts, listings and changes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import pandas as pd
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from ..summaries.archive import change_listings, view_listing
from ..tables import (
    OutputFormat,
    plain_text,
    print_as,
    print_parts,
    print_result,
    tell,
)
from ..units import UnitSystem

if TYPE_CHECKING:
    from ...pipeline.archive.ingestion import Ingested
    from ...workflows.ingesting import Ingestion
    from ...workflows.transfer import ArchiveTransfer

Item = TypeVar("Item")


def with_progress(items: Iterable[Item], total: int, action: str) -> Iterator[Item]:
    """Show a bar on a terminal's stderr while several items are being made."""
    console = Console(stderr=True)
    with Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        disable=total < 2 or not console.is_terminal,
    ) as progress:
        task = progress.add_task(action, total=total)
        for item in items:
            # Whatever is printed about the item must not run into the bar.
            progress.stop()
            yield item
            progress.advance(task)
            progress.start()


def tell_each_file(files: Iterable["Ingested"], total: int) -> Iterator["Ingested"]:
    """Follow an ingest, saying on stderr what becomes of each file."""
    for file in with_progress(files, total, "Ingesting"):
        tell(file.notes)
        yield file


def print_ingestion(result: "Ingestion", output: OutputFormat) -> None:
    """Print the result of an ingest whose notes `tell_each_file` has told."""
    print_result(replace(result, notes=()), output, lambda: print(plain_text(result.summary)))


def print_transfer(result: "ArchiveTransfer", output: OutputFormat) -> None:
    """Print what a backup or a merge has copied."""
    print_as(result, result.table, output, lambda: print(plain_text(result.summary)))


def print_listing(view: str, rows: pd.DataFrame, units: UnitSystem) -> None:
    print_parts([view_listing(view, rows)], units)


def print_changes(changes: pd.DataFrame, units: UnitSystem) -> None:
    print_parts(change_listings(changes), units)
