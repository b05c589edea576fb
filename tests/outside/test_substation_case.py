import pytest


def test_the_substation_case_works_as_written(hxlab, shared):
    result = hxlab("size", shared / "cases/sizing/substation.toml", "--format", "json").json
    assert result["area_m2"] == pytest.approx(53.972, abs=5e-4)
    assert result["governing_regime"] == "control"
    assert result["nameplate_w"] == pytest.approx(812_740, abs=5)
