"""What a certificate's evidence records of each run."""

import pytest

from hxlab.pipeline import Selection, ingest, query, reprocess
from hxlab.sizing.certification.evidence import gather_evidence


def test_each_earlier_revision_is_recorded_with_the_change_in_duty(water_rig, table, tmp_path):
    def rig(gain):
        scaled = f'unit = "kg/s", calibration = {{ gain = {gain} }}'
        return water_rig(hot_flow=scaled, cold_flow=scaled)

    db, file = tmp_path / "lab.duckdb", tmp_path / "tests.csv"
    table(hot_flow=[1, 2], cold_flow=[2, 4]).to_csv(file, index=False)
    ingest(db, file, rig(1))
    assert gather_evidence(db, None, Selection()).runs[0].reprocessed == []

    ingest(db, file, rig(1.25))
    reprocess(db, rig(1.1))
    earlier = gather_evidence(db, None, Selection()).runs[0].reprocessed
    assert [(each.revision, each.cause) for each in earlier] == [(1, "rig"), (2, "reprocessed")]
    assert [each.duty_change_pct for each in earlier] == pytest.approx([10, -12])
    stored = query(db, "SELECT stored_at FROM run_history WHERE revision > 1")["stored_at"]
    assert [each.replaced_at for each in earlier] == list(stored)
