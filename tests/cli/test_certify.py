import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from documents import edit, members, pages, places, repack
from pypdf import PdfReader

from hxlab.data import example_folder
from hxlab.pipeline.archive.ingestion import ingest
from hxlab.reports.documents.certificate import certify
from hxlab.reports.plots import drawing
from hxlab.sizing.certification import verification
from hxlab.workflows.certification import require_room

EXAMPLE = example_folder("certificate")
BUNDLE, READINGS = "certificate-0001.zip", "runs/1/readings.csv"


def changed(archive, name, old, new):
    files = members(archive / BUNDLE)
    assert old in files[name]
    return files | {name: files[name].replace(old, new, 1)}


def test_the_example_goes_from_readings_to_a_certificate_that_verifies(hxlab):
    hxlab("example", "certificate")
    done = hxlab("certify", "claim.toml", "readings.csv", "--rig", "rig.toml", "--format", "json")
    assert (done.code, done.json["decision"], done.json["number"]) == (0, "pass", "EX-0001")
    # The fouled duties of the plate pack that the example's readings were computed for.
    for regime, true_duty in zip(done.json["regimes"], (110.9e3, 72.6e3), strict=True):
        assert regime["fouled_w"] == pytest.approx(true_duty, abs=regime["fouled_w_u95"])

    Path("hxlab.duckdb").unlink()
    checked = hxlab("verify", BUNDLE)
    assert checked.code == 0
    assert done.json["fingerprint"] in checked.out
    assert "no signature" in checked.err
    assert members(BUNDLE)[READINGS] == Path("readings.csv").read_bytes()


def test_the_pdf_has_what_a_test_report_must(archive):
    sheets = pages(archive / "certificate-0001.pdf")
    for number, sheet in enumerate(sheets, 1):
        assert f"Certificate EX-0001 Page {number} of {len(sheets)}" in sheet
    assert "End of certificate EX-0001" in sheets[-1]
    for item in ("Example Laboratory", "Example Signatory", "2026-03-02", "2026-03-10", "105 kW"):
        assert item in sheets[0]
    text = " ".join(sheets)
    for item in ("EXAMPLE-T1", "ILAC G8", "conformity to no standard", "only to the item tested"):
        assert item in text
    assert "EXPIRED" not in text


def test_names_print_as_written_and_expired_calibrations_and_assumptions_are_marked(lab):
    name = "Ђорђе Їжак Składzień Nguyễn #panic() *b* $x$ <i> @a"
    edit("claim.toml", 'customer = "Example Manufacturer"', f'customer = "{name}"')
    edit("rig.toml", "calibration_due = 2027-01-12", "calibration_due = 2026-03-09")
    edit("readings.csv", "hot_dp [kPa]", "hot_dp [Pa]")
    edit("rig.toml", 'from = "hot_dp"', 'from = "hot_dp"\nunit = "kPa"')
    done = lab("certify", "claim.toml", "readings.csv", "--rig", "rig.toml", "--draft")
    text = " ".join(pages("certificate-draft.pdf"))
    assert name in text
    assert "EXPIRED" in text
    assert "is headed Pa, but is read as kPa" in pages("certificate-draft.pdf")[0]
    assert "expired by the date of test for: hot in." in done.err


def test_page_one_discloses_what_makes_a_pass_easy(lab):
    edit("claim.toml", 'share = "95 %"', 'share = "60 %"')
    edit("claim.toml", 'hot_in = "80 degC"', 'hot_in = "95 degC"')
    edit("rig.toml", 'u = "0.04 K"', 'u = "0 K"')
    edit("rig.toml", "calibrated = 2026-01-12\n", "")
    edit("rig.toml", 'u = "0.3 %"', 'u = "0.3 %"\ncalibration = { gain = 1.02 }')
    assert lab("reprocess", "--rig", "rig.toml").code == 0
    assert lab("certify", "claim.toml", "--draft").code == 0
    first = pages("certificate-draft.pdf")[0]
    assert "Only 60 % of the claimed duty" in first
    assert "An uncertainty of zero is stated for: hot in." in first
    assert "No calibration date is stated for: hot in." in first
    # One side's flow is 2 % larger, and the duty is the mean of two sides.
    assert "were reprocessed" in first
    assert "change in a point's duty is +1.00 %" in first.replace("’", "'")
    assert re.search(r"heat balance misses by 2\.\d %", first)
    hottest = pd.read_csv("readings.csv").groupby("point")["hot_in [degC]"].mean().max()
    assert f"{95 - hottest:.1f} K above" in first


def test_of_a_table_with_two_exchangers_only_the_one_named_is_certified(lab):
    readings = pd.read_csv("readings.csv", dtype=str)
    pd.concat([readings.assign(design=name) for name in "ab"]).to_csv("two.csv.gz", index=False)
    edit("rig.toml", "[test]", '[exchangers]\nfrom = "design"\n[test]')
    words = ("certify", "claim.toml", "two.csv.gz", "--rig", "rig.toml")
    assert "The readings are of a, b. Name one" in lab(*words).err
    assert lab(*words, "--exchanger", "b").code == 0
    checked = lab("verify", "certificate-0002.zip", "--format", "json").json
    assert (checked["exchanger"], checked["matches"]) == ("b", True)


def test_failures_leave_no_file_and_use_no_number(lab):
    before = set(Path().iterdir())
    edit("claim.toml", "70 kW", "76 kW")
    failed = lab("certify", "claim.toml")
    assert failed.code == 1
    assert 'in regime "control"' in failed.err
    edit("claim.toml", "76 kW", "70 kW")
    edit("claim.toml", "Example Signatory", "署名")
    unprintable = lab("certify", "claim.toml")
    assert unprintable.code == 2
    assert "claim.toml, line" in unprintable.err
    assert "U+7F72" in unprintable.err
    assert set(Path().iterdir()) == before
    assert lab("query", "SELECT certificate FROM certificates", "--format", "json").json == [
        {"certificate": 1}
    ]


def test_a_correction_names_the_old_certificate_and_carries_its_exclusions(lab):
    assert lab("certify", "claim.toml", "--supersedes", 1).code == 2
    assert lab("exclude", "readings.csv", "6", "--reason", "Air in the line").code == 0
    assert (
        lab("certify", "claim.toml", "--supersedes", 1, "--reason", "One point was bad").code == 0
    )
    text = " ".join(pages("certificate-0002.pdf"))
    assert "This replaces certificate EX-0001. Reason: One point was bad" in text
    assert "Air in the line" in text
    manifest = json.loads(members("certificate-0002.zip")["manifest.json"])
    assert manifest["runs"][0]["excluded"] == {"6": "Air in the line"}
    assert lab("verify", "certificate-0002.zip").code == 0

    assert lab("certify", "--reprint", 1, "--out", "again").code == 0
    for name in (BUNDLE, "certificate-0001.pdf"):
        assert Path("again", name).read_bytes() == Path(name).read_bytes()


def test_another_certificate_of_the_same_name_is_not_overwritten(lab):
    Path("certificate-0002.pdf").write_text("signed")
    assert lab("certify", "claim.toml").code == 2
    assert Path("certificate-0002.pdf").read_text() == "signed"


def test_force_replaces_a_stray_file_but_never_a_certificate(lab):
    issued = Path("certificate-0001.pdf").read_bytes()
    words = ("certify", "claim.toml", "readings.csv", "--rig", "rig.toml", "--db", "other.duckdb")
    assert "is an issued certificate" in lab(*words, "--force").err
    assert not Path("other.duckdb").exists()

    assert lab("certify", "--reprint", 1).code == 0
    Path(BUNDLE).write_text("mine")
    assert lab("certify", "--reprint", 1).code == 2
    assert lab("certify", "--reprint", 1, "--force").code == 0
    assert members(BUNDLE)["certificate.pdf"] == issued

    Path("certificate-0001.pdf").write_bytes(signed := issued + b"\nsignature\n%%EOF")
    assert lab("certify", "--reprint", 1, "--force").code == 2
    assert Path("certificate-0001.pdf").read_bytes() == signed


def test_a_crowd_of_marks_is_one_bitmap_in_each_plot_of_a_draft(lab, monkeypatch):
    monkeypatch.setattr(drawing, "_MOST_SHAPES", 0)  # as with 3,000 points
    assert lab("certify", "claim.toml", "--draft").code == 0
    draft = Path("certificate-draft.pdf")
    assert sum(len(page.images) for page in PdfReader(draft).pages) == 2
    require_room("hxlab.duckdb", ".", draft=True)
    draft.write_bytes(draft.read_bytes() + b"\na proofreader's comment\n%%EOF")
    assert "--force" in lab("certify", "claim.toml", "--draft").err


def test_a_changed_reading_is_placed_even_if_the_hashes_were_made_again(hxlab, archive):
    files = changed(archive, READINGS, b"79.19", b"79.20")
    assert (READINGS, "SHA-256") in places(hxlab("verify", repack(files), "--format", "json"))
    found = places(hxlab("verify", repack(files, rehash=True), "--format", "json"))
    assert (READINGS, "SHA-256") not in found
    assert {place for place, item in found if item == "hot_in_c"} == {"point 1 of readings.csv"}
    assert ("certificate.pdf", "fingerprint") in found


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("claim.toml", b"105 kW", b"125 kW", ("result", "decision")),
        ("claim.toml", b"Example Signatory", b"Another", ("certificate.pdf", "fingerprint")),
        ("runs/1/rig.toml", b"1.8 m2", b"1.8 parsnips", ("result", "decision")),
        ("manifest.json", b'"fouled_w"', b'"gone"', ('regime "design"', "fouled_w")),
    ],
)
def test_other_changes_under_fresh_hashes(hxlab, archive, name, old, new, expected):
    bundle = repack(changed(archive, name, old, new), rehash=True)
    assert expected in places(hxlab("verify", bundle, "--format", "json"))


def test_a_bundle_may_be_unpacked_or_packed_again_with_its_folder(hxlab, archive):
    shutil.unpack_archive(archive / BUNDLE, "unpacked")
    assert hxlab("verify", "unpacked").code == 0
    assert hxlab("verify", repack(members(archive / BUNDLE), folder="unpacked/")).code == 0


def test_no_name_from_a_bundle_becomes_a_path(hxlab, archive, tmp_path):
    outside = tmp_path / "outside.csv"
    named = f'"file": {json.dumps(str(outside))}'.encode()
    files = changed(archive, "manifest.json", b'"file": "readings.csv"', named)
    assert hxlab("verify", repack(files | {str(outside): b"x"})).code == 1
    assert not outside.exists()


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (b'"version": 2', b'"version": 3', "Upgrade hxlab"),
        (b'"runs"', b'"rums"', "damaged at runs"),
        (b"{", b"", "not JSON"),
        (b"hxlab-evidence", b"other", "not an evidence bundle"),
    ],
)
def test_a_bad_manifest_is_bad_input(hxlab, archive, old, new, said):
    refused = hxlab("verify", repack(changed(archive, "manifest.json", old, new)))
    assert refused.code == 2
    assert said in refused.err


def test_torn_incomplete_and_oversized_bundles_are_refused(hxlab, archive, monkeypatch):
    Path("torn.zip").write_bytes((archive / BUNDLE).read_bytes()[:-200])
    assert "not a whole one" in hxlab("verify", "torn.zip").err
    files = members(archive / BUNDLE)
    del files[READINGS]
    assert f"lacks {READINGS}" in hxlab("verify", repack(files)).err
    monkeypatch.setattr(verification, "MOST_READINGS_BYTES", 100)
    assert "over the limit" in hxlab("verify", archive / BUNDLE).err


def test_a_merged_certificate_is_reprinted_and_corrected_by_its_fingerprint(lab):
    # The other bench's run has the same name and other readings, so it is renamed as it comes in.
    Path("bench").mkdir()
    readings = pd.read_csv(EXAMPLE / "readings.csv")
    readings.iloc[:, 3:7] += 0.5
    readings.round(3).to_csv("bench/readings.csv", index=False)
    ingest("bench/b.duckdb", "bench/readings.csv", "rig.toml")
    mark = certify("bench/b.duckdb", "claim.toml", out="bench").fingerprint
    assert lab("merge", "bench/b.duckdb", "--format", "csv").out.count("readings.csv#2") == 1

    own = lab("certify", "--reprint", 1, "--out", "own")
    assert (members(f"own/{BUNDLE}"), mark[:8] in own.err) == (members(BUNDLE), True)
    assert lab("certify", "--reprint", 1, "--fingerprint", mark[:8], "--out", "merged").code == 0
    assert members(f"merged/{BUNDLE}") == members(f"bench/{BUNDLE}")

    correction = ("certify", "claim.toml", "--supersedes", 1, "--reason", "A new address")
    unsure = lab(*correction)
    assert (unsure.code, "Name one with --fingerprint" in unsure.err) == (2, True)
    assert lab(*correction, "--fingerprint", mark[:8]).code == 0
    listed = lab("list", "certificates", "--format", "json").json
    assert {row["fingerprint"]: row["superseded_by"] for row in listed if row["superseded_by"]} == {
        mark: 2
    }
