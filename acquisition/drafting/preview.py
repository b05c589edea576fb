"""Each column of a data file in a few numbers, by which to know it at a glance."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...thermal.arrays import FloatArray
from ..tables.settings import TableSettings
from .survey import first_rows, own_clock, survey_file

_MOST_ROWS = 200_000
_STEPS = 80


@dataclass(frozen=True)
class ColumnPreview:
    """A column, what its start holds in words, and the `course` of its readings if it has any."""

    name: str
    unit: str | None
    content: str
    course: FloatArray


def preview_columns(path: Path) -> list[ColumnPreview]:
    """Return a file's columns. A course is of medians, since one spike would flatten all else."""
    survey = survey_file(path, TableSettings())
    numbers = {str(c.column.index): c.column.name for c in survey.columns if c.values.size}
    courses = {}
    if numbers:
        rows = first_rows(survey.table, numbers, own_clock(survey.table), _MOST_ROWS)
        steps = np.arange(len(rows)) * _STEPS // len(rows)
        courses = {key: rows[key].groupby(steps).median().to_numpy(float) for key in numbers}
    return [
        ColumnPreview(
            found.column.name,
            found.column.unit,
            found.content,
            courses.get(str(found.column.index), np.empty(0)),
        )
        for found in survey.columns
    ]
