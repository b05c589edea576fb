import json

import numpy as np
import pandas as pd
import pytest
from scipy import constants

from hxlab.plain_values import to_csv, to_json
from hxlab.reports.tables import print_frame
from hxlab.reports.units import display_unit


@pytest.mark.parametrize(
    ("name", "units", "si", "shown"),
    [
        ("hot_in_c", "us", 100, 212),
        ("hot_in_c_u95", "us", 1, 1.8),
        ("dt_mean_k", "us", 10, 18),
        ("ua_w_k", "kcal", 1.163, 1),
        ("k_w_m2k", "us", 5.678263, 1),
        ("q_w", "us", constants.Btu_IT, 3600),
        ("hot_flow_kg_s", "us", constants.pound, 3600),
        ("hot_dp_pa", "us", constants.psi, 1),
    ],
)
def test_display_units(name, units, si, shown):
    assert display_unit(name, units)(si) == pytest.approx(shown, rel=1e-6)


def test_json_has_null_for_every_spelling_of_nothing():
    frame = pd.DataFrame({"a": [np.nan, np.inf], "b": [pd.NaT, pd.Timestamp("2024-03-01")]})
    assert json.loads(to_json(frame)) == [
        {"a": None, "b": None},
        {"a": None, "b": "2024-03-01T00:00:00"},
    ]


def test_csv_disarms_formulas_and_leaves_numbers():
    frame = pd.DataFrame({"=x": ["=1+1", "@a", "-3"], "n": [-1.5, 2, 3]})
    assert to_csv(frame) == "'=x,n\n'=1+1,-1.5\n'@a,2.0\n-3,3.0\n"


def test_a_wide_table_goes_on_below_and_text_is_not_markup(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    columns = {"point": ["[red]a\x1b[2J"], **{f"column{n}": [1000.0 + n] for n in range(20)}}
    print_frame(pd.DataFrame(columns))
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= 80
    assert all(str(1000 + n) in out for n in range(20))
    assert out.count("[red]a") > 1
    assert "\x1b" not in out
