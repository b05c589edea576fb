from dataclasses import replace

import pytest

from hxlab.pipeline.archive import query
from hxlab.pipeline.readings_to_points import Analysis


@pytest.mark.parametrize("frame", ["points", "budget", "averages"])
def test_a_column_that_its_table_lacks_is_an_error_and_nothing_is_stored(lab, monkeypatch, frame):
    reduce = Analysis.reduction

    def with_a_new_column(analysis, run):
        reduction = reduce(analysis, run)
        return replace(reduction, **{frame: getattr(reduction, frame).assign(novel_w=1.0)})

    monkeypatch.setattr(Analysis, "reduction", with_a_new_column)
    with pytest.raises(RuntimeError, match=f"private.{frame} has no column for novel_w"):
        lab.ingest(lab.table("b.csv", [0.5, 0.6]))
    assert query(lab.db, "FROM run_history")["run"].tolist() == ["a.csv"]
