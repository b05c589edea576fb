"""Where a workflow's points come from: a file with its rig file, or the database."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ..config.files import DEFAULT_DB
from ..errors import HxlabError, InputError
from ..pipeline.archive.selection import EVERYTHING, Selection
from ..pipeline.validation import suite_process

if TYPE_CHECKING:
    from ..acquisition.rig import Rig
    from ..fitting.series import Series


@dataclass(frozen=True)
class Origin:
    """A data `file` with its `rig` file, or else the runs to `select` of an `exchanger` in `db`."""

    file: Path | None = None
    rig: Path | None = None
    exchanger: str | None = None
    db: Path = DEFAULT_DB
    select: Selection = EVERYTHING

    def __post_init__(self) -> None:
        if self.file is None:
            if self.rig is not None:
                raise InputError("--rig goes with a data file. Name the file, or leave --rig out.")
        elif self.rig is None:
            raise InputError(
                f"{self.file} needs its rig file: add --rig RIG. For a stored exchanger, "
                "write --exchanger ID instead."
            )
        elif self.select != EVERYTHING or (self.exchanger and not self.file_rig.exchangers):
            raise InputError(
                f"--exchanger and the filters choose stored points. Drop them or {self.file}."
            )

    @cached_property
    def file_rig(self) -> "Rig":
        """The rig of the data file, or of the `exchanger` among several that it holds."""
        from ..acquisition.readings import rig_named
        from ..acquisition.rig import load_rig

        assert self.file is not None
        assert self.rig is not None
        rig = load_rig(self.rig)
        return rig_named(self.file, rig, self.exchanger) if rig.exchangers else rig

    def series(self) -> "Series":
        """Return the tests. Those of a file are reduced now, and bring its findings as notes."""
        if self.file is None or self.rig is None:
            from ..fitting.series import load_series

            return load_series(self.db, self.exchanger, self.select)
        suite_process.start_for(self.file)
        from ..fitting.series import Series
        from ..pipeline.findings import reduction_notes
        from ..pipeline.readings_to_points import reduce_file

        rig = self.file_rig
        reduction = reduce_file(self.file, rig)
        notes = reduction_notes(reduction, str(self.file))
        return replace(Series.of((reduction, rig, {})), notes=notes)

    @contextmanager
    def opened(self) -> "Iterator[Series]":
        """Yield the tests. An error takes their notes with it, since they may hold its cause."""
        series = self.series()
        try:
            yield series
        except HxlabError as error:
            error.notes = series.notes
            raise
