"""The benchmarks' truth is as good as its cells: with even films they give the closed forms."""

import ht
import numpy as np
import pytest

from hxlab.benchmarks.physical import unit as cells
from hxlab.benchmarks.physical.designs import KINDS
from hxlab.benchmarks.physical.substances import AIR, WATER

UA, WATER_FLOW, AIR_FLOW = 1500.0, 0.5, 1.0


@pytest.mark.parametrize(
    ("arrangement", "routes", "closed_form"),
    [
        (
            "counterflow",
            (cells.in_series(24), cells.in_series(24).T),
            lambda r, ntu: ht.temperature_effectiveness_basic(r, ntu, "counterflow"),
        ),
        (
            "shells-1",
            cells.two_passes(12),
            lambda r, ntu: ht.temperature_effectiveness_TEMA_E(r, ntu, Ntp=2),
        ),
        (
            "crossflow",
            cells.across_rows(3, 10),
            # ht refers this one to the air.
            lambda r, ntu: ht.temperature_effectiveness_air_cooler(1 / r, ntu * r, 3, 1) / r,
        ),
    ],
)
def test_even_films_give_the_effectiveness_of_the_arrangement(arrangement, routes, closed_form):
    def film(_flow, t, _wall):
        return np.full_like(t, 3 * UA)

    sides = (cells.Passage(s, film, r, (0, 1)) for s, r in zip((WATER, AIR), routes, strict=True))
    unit = cells.Unit("even", arrangement, 2.0, 1 / (6 * UA), *sides)
    outcome = unit.run(WATER_FLOW, AIR_FLOW, 40, 30, fouling=2 / (6 * UA))
    water, air = WATER_FLOW * WATER("cp", 38), AIR_FLOW * AIR("cp", 33)
    drop = 10 * closed_form(water / air, UA / water)
    assert 40 - outcome.hot_out == pytest.approx(drop, rel=5e-4)
    assert outcome.duty == pytest.approx(air * (outcome.cold_out - 30), rel=5e-4)


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_more_passes_do_not_move_the_duty(kind, monkeypatch):
    unit = kind.draw(np.random.default_rng(0))
    regime = unit.hot.flows[0], unit.cold.flows[1], 95, 5
    duty = unit.run(*regime).duty
    monkeypatch.setattr(cells, "_PASSES", 30)
    assert duty == pytest.approx(unit.run(*regime).duty, rel=1e-4)
