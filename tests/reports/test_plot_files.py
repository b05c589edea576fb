import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from hxlab.config.outputs import OutputExistsError
from hxlab.reports.plots.drawing import svg
from hxlab.reports.plots.figures import new_figure
from hxlab.reports.plots.files import require_free_for_plot, save_figure

RELEASED = Path(__file__).parents[1] / "fixtures/outputs/0.1.0.zip"


def small_figure():
    figure, (axes,) = new_figure(size=(2, 2))
    axes.scatter([0, 1], [0, 1], label="Їжак")
    axes.set(xticks=[0, 1], yticks=[])
    return figure, axes


@pytest.mark.parametrize("name", ["plot.png", "plot.svg", "plot.pdf"])
def test_only_hxlabs_plots_are_replaced(tmp_path, name):
    with zipfile.ZipFile(RELEASED) as released:
        path = Path(released.extract(name, tmp_path))
    before = path.read_bytes()
    assert save_figure(small_figure()[0], path) == ()
    assert path.read_bytes() != before
    require_free_for_plot(path)

    # Even at the size and resolution of one of hxlab's own.
    Figure(figsize=(7, 4.2)).savefig(path, dpi=150)
    with pytest.raises(OutputExistsError):
        require_free_for_plot(path)
    path.write_bytes(before[:40])
    with pytest.raises(OutputExistsError):
        require_free_for_plot(path)


def test_lacking_letters_give_one_note_and_no_warning(tmp_path):
    figure, axes = small_figure()
    axes.set_title("热交 1")
    axes.set_xticks([0, 1], ["甲", "b"])
    axes.legend(title="热\t")
    with warnings.catch_warnings(action="error"):
        (note,) = save_figure(figure, tmp_path / "plot.png")
    assert all(note.count(letter) == 1 for letter in ("热", "交", "甲", "U+0009"))
    assert "Ї" not in note
    assert [label.get_text() for label in axes.get_xticklabels()] == ["?", "b"]


def test_threads_draw_the_same_bytes():
    with ThreadPoolExecutor(3) as threads:
        assert len(set(threads.map(lambda _: svg(small_figure()[0]), range(3)))) == 1
