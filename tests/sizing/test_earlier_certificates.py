"""What 0.1.0 issued still verifies by its own rules, and today's decision stands beside it."""

import gzip
import json
import shutil
import zipfile
from pathlib import Path

import pytest

from hxlab.sizing import verify

FIXTURES = Path(__file__).parents[1] / "fixtures"
FROM_A_LOG = FIXTURES / "issued-from-a-log"


def manifest(bundle):
    with zipfile.ZipFile(bundle) as files:
        return json.loads(files.read("manifest.json"))


def test_a_bundle_from_a_log_matches():
    checked = verify(FROM_A_LOG / "certificate-0001.zip")
    assert (checked.differences, checked.decision_today) == ((), "pass")
    assert "not_accepted_today" not in [note.code for note in checked.notes]


def test_a_false_claim_that_was_passed_matches_and_is_shown_to_fail_today(hxlab):
    outcome = hxlab("verify", FIXTURES / "false-claims" / "plate-0.1.0.zip", "--format", "json")
    assert (outcome.code, outcome.json["matches"]) == (0, True)
    assert (outcome.json["decision"], outcome.json["decision_today"]) == ("pass", "fail")
    assert 'would not issue it. In regime "cold" it finds 55.' in outcome.err


def test_logs_that_it_stored_are_certified_with_todays_uncertainties(hxlab):
    shutil.copy(FROM_A_LOG / "claim.toml", ".")
    Path("hxlab.duckdb").write_bytes(gzip.decompress((FROM_A_LOG / "hxlab.duckdb.gz").read_bytes()))
    assert hxlab("certify", "claim.toml").code == 0
    assert verify("certificate-0002.zip").matches
    old, new = map(manifest, (FROM_A_LOG / "certificate-0001.zip", "certificate-0002.zip"))
    assert (new["version"], new["method"], new["runs"][0]["revision"]) == (2, 2, 1)
    for before, now in zip(old["points"], new["points"], strict=True):
        assert now["q_w"] == pytest.approx(before["q_w"])
        assert now["q_w_u95"] > before["q_w_u95"]
        # The log has a row every 10 s, below one line of headings.
        assert [now["first_line"], now["last_line"]] == [
            now[s] / 10 + 2 for s in ("start_s", "end_s")
        ]
