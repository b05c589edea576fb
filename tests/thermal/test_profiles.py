import numpy as np
import pytest

from hxlab.thermal import parse_arrangement
from hxlab.thermal.arrangements import parse_arrangements
from hxlab.thermal.operating_point import OperatingPoint, Terminals
from hxlab.thermal.profiles import profile

ENDS = Terminals(hot_in=150, hot_out=100, cold_in=20, cold_out=55)


def passes(point, stream):
    return [trace for trace in profile(point).traces if trace.stream == stream]


@pytest.mark.parametrize("side", ["hot", "cold"])
@pytest.mark.parametrize("mixed", [True, False])
def test_every_profile_runs_from_inlet_to_outlet(side, mixed):
    options = {"tube_side": side, "conductance_ratio": 0.4, "outer_mixed": mixed}
    for arrangement in parse_arrangements(["all", "field-reversed"], **options):
        point = OperatingPoint.at(arrangement, ENDS)
        for stream, change in (("hot", -ENDS.drop), ("cold", ENDS.rise)):
            traces = passes(point, stream)
            split = len(traces) if "sections" in arrangement.name and stream != side else 1
            total = sum(trace.temperature[-1] - trace.temperature[0] for trace in traces)
            assert total / split == pytest.approx(change), arrangement
            inlet = pytest.approx(getattr(ENDS, f"{stream}_in"))
            assert inlet in [trace.temperature[0] for trace in traces], arrangement


@pytest.mark.parametrize("side", ["hot", "cold"])
@pytest.mark.parametrize("name", ["counterflow", "parallel", "shells-1", "shells-3", "sections-3"])
def test_the_local_difference_averages_to_the_mean_difference(name, side):
    point = OperatingPoint.at(parse_arrangement(name, tube_side=side), ENDS)
    hot, cold = (
        np.mean([np.trapezoid(trace.temperature, dx=0.01) for trace in passes(point, stream)])
        for stream in ("hot", "cold")
    )
    assert hot - cold == pytest.approx(point.mean_difference, rel=1e-4)


def test_the_papers_three_sections():
    point = OperatingPoint.at(parse_arrangement("sections-3"), Terminals(150, 80, 70, 90))
    ends = [section.terminals for section in point.sections()]
    assert [each.drop for each in ends] == pytest.approx([41.7, 17.5, 10.9], abs=0.051)
    assert [each.rise for each in ends] == pytest.approx([35.7, 15.0, 9.3], abs=0.051)
