"""Rows of several arrangements are never reduced as one."""

import pytest
from log_forms import (
    clean_log,
    measured,
    rig,
    wide,
)

from hxlab.acquisition.readings import rigs_in
from hxlab.errors import InputError


def test_an_arrangement_that_changes_late_or_in_a_title_is_refused(file):
    heading, *rows = wide(clean_log(rows=200))
    late = [[*row, "Counter" if at < 550 else "co-current"] for at, row in enumerate(rows)]
    titled = [["Parallel flow"], heading, *rows[:3], [], ["Counter flow"], heading, *rows[:3]]
    for table in ([[*heading, "Mode"], *late], titled):
        with pytest.raises(InputError, match="says that the rows are counterflow and parallel"):
            measured(file(table), rig())


def test_a_label_among_arrangements_that_names_none_is_an_error(file):
    heading, *rows = wide(clean_log().head(2))
    path = file([[*heading, "Mode"], [*rows[0], "Counter"], [*rows[1], "Prallel"]])
    with pytest.raises(InputError, match='"Prallel" is not known as one'):
        rigs_in(path, rig(None, 'exchangers.from = "Mode"'))


@pytest.mark.parametrize("label", ["Süd", "SU\u0308D", "1", "1.0"])
def test_picked_rows_are_checked_however_their_label_is_spelled(file, label):
    heading, *rows = wide(clean_log().head(2))
    unit = "1.0" if label[0] == "1" else "Süd"
    table = [[*heading, "Bay", "Mode"], [*rows[0], unit, "Counter"], [*rows[1], unit, "Parallel"]]
    with pytest.raises(InputError, match="says that the rows are counterflow and parallel"):
        measured(file(table), rig(None, f'file.rows = {{ Bay = "{label}" }}'))
