import pytest

from hxlab.acquisition.tables.columns import find_column, make_column, split_unit
from hxlab.config.units import Kind, conversion
from hxlab.errors import InputError


@pytest.mark.parametrize(
    ("header", "stem", "unit"),
    [
        ("t_in [C]", "t_in", "C"),
        ("Flow (L/hr)", "Flow", "L/hr"),
        ("k (W/(m2*K))", "k", "W/(m2*K)"),
        ("Temp, °F", "Temp", "°F"),
        ("T1 / °C", "T1", "°C"),
        ("T in °C", "T in", "°C"),
        ("Flow m3/h", "Flow", "m3/h"),
        ("flow_kg_s", "flow", "kg/s"),
        ("T2_degF", "T2", "degF"),
        ("hot_in_c", "hot_in", "degC"),
        ("time_s", "time", "s"),
        ("T_c", "T_c", None),
        ("T (in)", "T (in)", None),
        ("T[1]", "T[1]", None),
        ("Flow Rate C", "Flow Rate C", None),
        ("Response (Trigger)", "Response (Trigger)", None),
        ("Dev0/Ai0", "Dev0/Ai0", None),
    ],
)
def test_units_in_headers(header, stem, unit):
    assert split_unit(header) == (stem, unit)


COLUMNS = [
    make_column(at, name)
    for at, name in enumerate(
        ["t", "T", " Hot  In [°C] ", "Flow (L/h)", "Flow (kg/s)", "T1_1", "T11"]
    )
]


@pytest.mark.parametrize(
    ("name", "index"),
    [("t", 0), ("T", 1), ("hot_in", 2), ("HOT IN (C)", 2), ("flow [l/hr]", 3), ("t1_1", 5)],
)
def test_finding_forgives_case_spacing_and_unit(name, index):
    assert find_column(COLUMNS, name).index == index


@pytest.mark.parametrize(("name", "message"), [("Flow", "fits 2"), ("Hot In [°F]", "no column")])
def test_finding_never_picks_between_units(name, message):
    with pytest.raises(InputError, match=message):
        find_column(COLUMNS, name)


@pytest.mark.parametrize(
    ("header", "stem", "kind", "one"),
    [
        ("dp/kPa", "dp", Kind.PRESSURE, 1e3),
        ("m/(kg/h)", "m", Kind.MASS_FLOW, 1 / 3600),
        ("V/l/min", "V", Kind.VOLUME_FLOW, 1e-3 / 60),
        ("G / kg s-1", "G", Kind.MASS_FLOW, 1),
        ("V (L·min⁻¹)", "V", Kind.VOLUME_FLOW, 1e-3 / 60),
        ("T/K", "T", Kind.TEMPERATURE, -272.15),
        ("温度（℃）", "温度", Kind.TEMPERATURE, 1),
        ("T [°C] mean", "T mean", Kind.TEMPERATURE, 1),
        ("Flow (±0.1 kg/h)", "Flow", Kind.MASS_FLOW, 1 / 3600),
        ("p (kPa abs)", "p", Kind.PRESSURE, 1e3),
        ("Расход, т/ч", "Расход", Kind.MASS_FLOW, 1 / 3.6),
        ("hotFlowLpm", "hotFlow", Kind.VOLUME_FLOW, 1e-3 / 60),
    ],
)
def test_rarer_ways_to_write_a_unit(header, stem, kind, one):
    column = make_column(0, header)
    assert (column.stem, conversion(column.unit, kind)(1.0)) == (stem, pytest.approx(one))


def test_units_in_cells_are_converted_or_refused(read):
    cells = ["2,5 kPa", "2,6kPa", "900 Pa", "(2,7 ± 0,1) kPa", "3 °C", "2,8 kPa {ok}"]
    result = read("n;dp\n" + "".join(f"1;{cell}\n" for cell in cells), ["dp"])
    assert result["dp"] == pytest.approx([2.5, 2.6, 0.9, 2.7, None, 2.8])
    assert result.problems == [(5, "assumed"), (6, "bad_cell")]


def test_a_word_that_changes_a_volume_flow_stays_with_its_unit():
    assert split_unit("air std m3/h") == ("air", "std m3/h")
    assert split_unit("flow_uk_gpm") == ("flow", "uk GPM")
