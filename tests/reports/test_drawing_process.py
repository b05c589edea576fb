import os
import sys

import pytest

from hxlab.reports.plots import drawing_process
from hxlab.reports.plots.drawing import draw
from hxlab.reports.plots.figures import new_figure


@pytest.fixture
def helper(monkeypatch):
    monkeypatch.setattr(drawing_process, "_helper", None)
    with monkeypatch.context() as patch:
        patch.delitem(sys.modules, "matplotlib")
        patch.setattr(os, "cpu_count", lambda: 2)
        drawing_process.start()
    process, feeder = drawing_process._helper
    yield lambda: feeder.submit(int).result()  # waits for all that is queued
    process.stop()


def figure():
    made, (axes,) = new_figure(size=(2, 2))
    axes.errorbar([1, 2], [3, 4], [0.1, 0.2])
    axes.set_title("Їжак 刺")
    return made


def test_a_figure_is_the_same_wherever_it_is_drawn_and_a_failure_loses_none(helper):
    place, drawn = drawing_process.begin(os.getpid), drawing_process.begin(draw, figure())
    helper()
    assert place() != os.getpid()
    assert drawn() == draw(figure())
    assert drawn()[1] == "刺"

    unsendable, later = drawing_process.begin(lambda: "here"), drawing_process.begin(os.getpid)
    helper()
    assert (unsendable(), later()) == ("here", os.getpid())
