from pathlib import Path

import pytest

READINGS = (
    "Run;Hot in [°C];Hot out [°C];Cold in [°C];Cold out [°C];Hot flow [kg/h]\n"
    "A;60,0;50,0;20,0;30,0;3600\n"
)


def test_a_drafted_rig_reduces_its_file_at_once(hxlab):
    Path("bench.csv").write_text(READINGS, encoding="cp1252")
    drafted = hxlab("init", "bench.csv")
    assert drafted.code == 0
    assert drafted.out == Path("rig.toml").read_text(encoding="utf-8")
    assert "hxlab ingest bench.csv --rig rig.toml" in drafted.err
    [point] = hxlab("reduce", "bench.csv", "--rig", "rig.toml", "--format", "json").json
    # 1 kg/s of water gives up 10 K at 4.18 kJ/(kg·K), across 30 K at both ends.
    assert point["ua_w_k"] == pytest.approx(41_800 / 30, rel=0.002)


def test_what_the_headers_lack_is_named(hxlab, coil):
    assert 'do not give the unit of hot_flow ("Gw")' in hxlab("init", coil / "points.csv").err


def test_a_template_is_written_and_nothing_is_overwritten(hxlab):
    assert hxlab("init", "--out", "mine.toml").code == 0
    template = Path("mine.toml").read_text(encoding="utf-8")
    assert "[channels]" in template
    Path("bench.csv").write_text(READINGS, encoding="utf-8")
    again = hxlab("init", "bench.csv", "--out", "mine.toml")
    assert (again.code, Path("mine.toml").read_text(encoding="utf-8")) == (2, template)
    assert "--out" in again.err


def test_a_bad_file_leaves_no_rig(hxlab):
    Path("empty.csv").touch()
    result = hxlab("init", "empty.csv")
    assert (result.code, Path("rig.toml").exists()) == (2, False)
    assert "empty.csv is empty" in result.err
