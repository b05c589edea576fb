import pandas as pd

from hxlab.pipeline.archive.point_matching import Succession


def points(**rows):
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=["first_line", "hot_flow_kg_s"])
    return frame.assign(cold_flow_kg_s=1.0, hot_in_c=80.0, cold_in_c=20.0)


OLD = points(a=(100, 0.1), b=(1000, 0.2), c=(2000, 0.1))


def test_a_window_that_moved_within_its_condition_is_the_same_point():
    change = Succession(OLD, points(x=(1350, 0.204), y=(2300, 0.1)), {}, named=False)
    assert [change.heirs(point) for point in "abc"] == [[], ["x"], ["y"]]


def test_a_number_alone_makes_no_heir_but_the_files_own_name_does():
    new = points(b=(1000, 0.3))
    assert Succession(OLD, new, {}, named=False).heirs("b") == []
    assert Succession(OLD, new, {}, named=True).heirs("b") == ["b"]


def test_a_name_that_passed_to_another_measurement_makes_no_heir():
    assert Succession(OLD, points(b=(1000, 0.2)), {"c": ["b"]}, named=True).heirs("b") == []
