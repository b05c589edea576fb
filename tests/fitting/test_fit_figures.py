import numpy as np
import pandas as pd
import pytest

from hxlab.fitting import compare, fit
from hxlab.reports.fit_text import equation, equation_units, parameter_table
from hxlab.reports.plots.comparison import comparison_figure
from hxlab.reports.plots.drawing import svg
from hxlab.reports.plots.fit import fit_figure, law_figure, residual_figure


def test_the_coil_is_drawn_as_three_families(coil_points):
    axes = law_figure(fit(coil_points), log=True, units="kcal").axes[0]
    assert len(axes.get_legend().get_texts()) == 3
    assert (axes.get_xscale(), axes.get_xlabel()) == ("log", "hot flow, kg/h")
    drawn = np.concatenate([bars.lines[0].get_ydata() for bars in axes.containers])
    assert sorted(drawn) == pytest.approx(sorted(coil_points["k_std_w_m2k"] / 1.163))


def test_scattered_flows_are_drawn_in_a_few_bands(grid_points):
    law = fit(grid_points(*np.random.default_rng(0).uniform(0.2, 3, (2, 60)), paired=True))
    assert len(law_figure(law).axes[0].get_legend().get_texts()) == 4
    drawn = [line for line in residual_figure(law).axes[0].lines if line.get_linestyle() == "None"]
    assert sum(len(line.get_xdata()) for line in drawn) == 60


def test_pressure_drops_get_their_own_panels(grid_points):
    law = fit(grid_points().eval("hot_dp_pa = 9000 * hot_flow_kg_s**1.8"))
    panels = [axes for axes in fit_figure(law).axes if axes.get_visible()]
    assert [axes.get_ylabel() for axes in panels[6:]] == ["Δp_hot, kPa"]
    assert len(panels) == 7
    drop = law.pressure_drops["hot"]
    assert equation(drop) == "Δp_hot = 9000 · G_hot^1.8"
    assert equation_units(drop) == "Δp_hot in Pa, G in kg/s"


def test_a_crowded_plot_keeps_every_point_and_stays_small(grid_points):
    law = fit(pd.concat([grid_points(seed=seed) for seed in range(300)], ignore_index=True))
    figure = law_figure(law)
    marks = [line for line in figure.axes[0].lines if line.get_marker() != "None"]
    assert sum(len(line.get_xdata()) for line in marks) == len(law.sample) > 2500
    drawing = svg(figure)
    assert drawing.count("<image") == 1
    assert len(drawing) < 200_000


def test_a_name_in_a_legend_stays_text(grid_points):
    laws = {r"$\bad{$": fit(grid_points()), "_b": fit(grid_points(seed=1))}
    figure = comparison_figure(compare(laws))
    assert svg(figure).startswith("<svg")
    assert len(figure.axes[0].get_legend().get_texts()) == 2


def test_the_papers_units_give_the_papers_equation(published_points):
    si = published_points * [1 / 60, 1 / 3600, 1.163]
    law = fit(si, model="shifted", fixed={"n": 4.66, "a": 2.6 / 60})
    # With the water flow in kg/h, a is 60 times the paper's and each 2P a sixtieth.
    assert equation(law, "kcal") == "k^4.66 = 2P · (G_hot + 156), 2P = 465.9, 760.3, 1226"


@pytest.mark.parametrize("model", ["power", "wilson"])
def test_an_equation_in_other_units_is_the_fit_in_those_units(grid_points, model):
    points = grid_points()[["hot_flow_kg_s", "cold_flow_kg_s", "k_w_m2k"]]
    converted = points * [3600, 3600, 1 / 1.163]
    assert equation(fit(points, model=model), "kcal") == equation(fit(converted, model=model))


def test_an_unpinned_parameter_does_not_look_known(published_points):
    law = fit(published_points, model="shifted")
    table = parameter_table(law).set_index("parameter")
    assert list(table.loc["a"]) == ["[0]", "–", "–", "on bound"]
    assert equation(law).startswith("k^[5.973] = 2P · (G_hot + [0])")
