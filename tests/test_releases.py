"""What users stored with an earlier release opens whole in this one."""

import gzip
import shutil
import zipfile
from pathlib import Path

import pytest

RELEASES = sorted((Path(__file__).parent / "fixtures" / "releases").glob("*.*.*"))
FLOWS = ("--hot-flow", "1.5 kg/s", "--cold-flow", "1.5 kg/s", "--format", "json")
PLATE = ("--exchanger", "example-plate")


@pytest.fixture(autouse=True, params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)
    packed = tmp_path / "hxlab.duckdb.gz"
    packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))


def members(path):
    with zipfile.ZipFile(path) as bundle:
        return {name: bundle.read(name) for name in bundle.namelist()}


def test_the_database_has_all_that_was_put_in(hxlab):
    held = {"runs": 2, "points": 21, "exclusions": 1, "fits": 1, "certificates": 1, "cleanings": 1}
    counts = ", ".join(f"(SELECT count(*) FROM {view}) AS {view}" for view in held)
    assert hxlab("query", f"SELECT {counts}", "--format", "json").json == [held]
    assert hxlab("trace", "journal.csv", "1", "--exchanger", "example-coil", "--out", "o").code == 0
    assert Path("o/journal.csv").read_bytes() == Path("journal.csv").read_bytes()


def test_a_reprint_has_the_very_files_that_were_issued(hxlab):
    assert hxlab("certify", "--reprint", "1", "--out", "o").code == 0
    assert members("o/certificate-0001.zip") == members("certificate-0001.zip")
    assert hxlab("verify", "o/certificate-0001.zip").code == 0


def test_the_journal_gives_the_simulators_law(hxlab):
    law = hxlab("fit", "journal.csv", "--rig", "live-rig.toml", "--format", "json").json
    exponents = [law["parameters"][f"{side}_exponent"]["value"] for side in ("hot", "cold")]
    assert exponents == pytest.approx([0.15, 0.45], abs=0.005)


def test_the_saved_fit_predicts_as_the_stored_points_do(hxlab):
    [saved] = hxlab("predict", "--fit", "fit.json", *FLOWS).json
    assert hxlab("fit", *PLATE).code == 0
    [fresh] = hxlab("predict", *PLATE, *FLOWS).json
    for name in ("k_w_m2k", "k_w_m2k_u95"):
        assert saved[name] == pytest.approx(fresh[name], rel=1e-6)


def test_the_evidence_bundle_verifies(hxlab):
    assert hxlab("verify", "certificate-0001.zip", "--format", "json").json["differences"] == []


def test_the_case_files_open(hxlab):
    assert hxlab("size", "size.toml", "--format", "json").json["area_m2"] == pytest.approx(
        53.972, abs=1e-3
    )
    assert hxlab("rate", "rate.toml").code == 0
    assert hxlab("curve", "curve.toml").code == 0
