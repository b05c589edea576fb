"""What users stored with an earlier release opens whole in this one."""

import gzip
import shutil
from pathlib import Path

import pytest
from documents import members

RELEASES = sorted((Path(__file__).parent / "fixtures" / "releases").glob("*.*.*"))
JSON = ("--format", "json")
FLOWS = ("--hot-flow", "1.5 kg/s", "--cold-flow", "1.5 kg/s", *JSON)
PLATE = ("--exchanger", "example-plate")
# The law that each release's simulator ran on, and how well nine points give its exponents.
SIMULATED = {
    "0.1.0": ("power", {"hot_exponent": 0.15, "cold_exponent": 0.45}, 0.005),
    "0.2.0": ("films", {"hot_m": 0.8, "cold_m": 0.6}, 0.03),
}
since_0_2 = pytest.mark.parametrize("release", RELEASES[1:], indirect=True, ids=lambda f: f.name)


@pytest.fixture(autouse=True, params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    shutil.copytree(request.param, tmp_path, dirs_exist_ok=True)
    packed = tmp_path / "hxlab.duckdb.gz"
    packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    return request.param.name


def test_the_database_has_all_that_was_put_in(hxlab):
    held = {"runs": 2, "points": 21, "exclusions": 1, "fits": 1, "certificates": 1, "cleanings": 1}
    counts = ", ".join(f"(SELECT count(*) FROM {view}) AS {view}" for view in held)
    assert hxlab("query", f"SELECT {counts}", *JSON).json == [held]
    assert hxlab("trace", "journal.csv", "1", "--exchanger", "example-coil", "--out", "o").code == 0
    assert Path("o/journal.csv").read_bytes() == Path("journal.csv").read_bytes()


def test_a_reprint_has_the_very_files_that_were_issued(hxlab):
    assert hxlab("certify", "--reprint", "1", "--out", "o").code == 0
    assert members("o/certificate-0001.zip") == members("certificate-0001.zip")
    assert hxlab("verify", "o/certificate-0001.zip").code == 0


def test_the_journal_gives_the_simulators_law(hxlab, release):
    model, exponents, within = SIMULATED[release]
    source = ("journal.csv", "--rig", "live-rig.toml")
    law = hxlab("fit", *source, "--model", model, *JSON).json
    found = {name: law["parameters"][name]["value"] for name in exponents}
    assert found == pytest.approx(exponents, abs=within)


def test_the_saved_fit_predicts_as_the_stored_points_do(hxlab):
    [saved] = hxlab("predict", "--fit", "fit.json", *FLOWS).json
    assert hxlab("fit", *PLATE).code == 0
    [fresh] = hxlab("predict", *PLATE, *FLOWS).json
    for name in ("k_w_m2k", "k_w_m2k_u95"):
        assert saved[name] == pytest.approx(fresh[name], rel=1e-6)


def test_the_evidence_bundle_verifies(hxlab):
    assert hxlab("verify", "certificate-0001.zip", *JSON).json["differences"] == []


@since_0_2
def test_the_signature_still_holds(hxlab):
    found = hxlab("verify", "certificate-0001.zip", "--trust", "lab.pem", *JSON)
    assert (found.code, found.json["assurance"]) == (0, "trusted")


@since_0_2
def test_the_saved_films_law_rates_a_test_point_and_the_catalogue_opens(hxlab):
    [point] = hxlab("query", "FROM points WHERE run = 'readings.csv' AND point = '6'", *JSON).json
    flows = [f"--{side}-flow={point[f'{side}_flow_kg_s']} kg/s" for side in ("hot", "cold")]
    inlets = [f"--{side}-in={point[f'{side}_in_c']} degC" for side in ("hot", "cold")]
    [rated] = hxlab("predict", "--fit", "films-fit.json", *flows, *inlets, *JSON).json
    assert rated["q_w"] == pytest.approx(point["q_w"], rel=0.005)
    assert hxlab("catalogue", "catalogue.toml").code == 0


def test_the_case_files_open(hxlab):
    assert hxlab("size", "size.toml", *JSON).json["area_m2"] == pytest.approx(53.972, abs=1e-3)
    assert hxlab("rate", "rate.toml").code == 0
    assert hxlab("curve", "curve.toml").code == 0
