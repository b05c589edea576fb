import numpy as np
import pandas as pd
import pytest

from hxlab.acquisition.rig import load_rig
from hxlab.reports.plots.drawing import svg
from hxlab.reports.plots.trace import trace_figure

TIME_S = np.append(np.arange(0.0, 600), np.arange(900.0, 1200))
WINDOWS = pd.DataFrame(
    {"point": ["$a$", "2"], "start_s": [60, 900], "end_s": [360, 1140], "steady": [True, False]}
)


@pytest.fixture
def trace():
    levels = {"hot_in": 80.0, "cold_in": 10.0, "hot_flow": np.where(TIME_S < 600, 0.1, 0.4)}
    lines = [
        pd.DataFrame({"time_s": TIME_S, "channel": name, "value": level, "spike": False})
        for name, level in levels.items()
    ]
    spike = pd.DataFrame([{"time_s": 120.0, "channel": "hot_in", "value": 900.0, "spike": True}])
    return pd.concat([*lines, spike])


def test_channels_are_converted_and_broken_at_gaps(trace, coil):
    hot, _, flow = trace_figure(trace, WINDOWS, load_rig(coil / "rig.toml"), units="us").axes
    np.testing.assert_allclose(hot.lines[0].get_ydata()[599:602], [176, np.nan, 176])
    assert flow.lines[0].get_ydata()[[0, -1]] == pytest.approx([25, 100])


def test_a_spike_sits_at_the_edge_and_leaves_the_scale_alone(trace, coil):
    hot = trace_figure(trace, WINDOWS, load_rig(coil / "rig.toml")).axes[0]
    top = hot.get_ylim()[1]
    assert top < 82
    assert hot.lines[1].get_xydata().tolist() == [[2, top]]


def test_windows_are_shaded_and_named_literally(trace, coil):
    figure = trace_figure(trace, WINDOWS, load_rig(coil / "rig.toml"))
    shades = [shade.get_paths()[0].get_extents() for shade in figure.axes[0].collections]
    assert [(box.x0, box.x1) for box in shades] == [(1, 6), (15, 19)]
    (names,) = figure.axes[0].child_axes
    assert [name.get_text() for name in names.get_xticklabels()] == [r"\$a\$", "2"]


def test_an_empty_log_gives_an_empty_plot(trace, coil):
    assert svg(trace_figure(trace[:0], WINDOWS[:0], load_rig(coil / "rig.toml"))).startswith("<svg")
