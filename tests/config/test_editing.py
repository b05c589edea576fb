import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hxlab.config.editing import value_at, with_value
from hxlab.errors import InputError

RIG = """\
# Our bench.
[exchanger]
id = "log"  # GUESS
area = "2 m2"  # from the drawing

# The sensors were calibrated in May.
[channels]
hot_in = { from = "T1" }  # GUESS

# [standard]
# hot_mean = "80 degC"
"""


def test_a_change_keeps_every_comment_but_the_mark_of_that_guess():
    text = with_value(RIG, "rig.toml", ["exchanger", "id"], "plate")
    text = with_value(text, "rig.toml", ["exchanger", "area"], "3 m2")
    assert text == RIG.replace('"log"  # GUESS', '"plate"').replace("2 m2", "3 m2")


def test_a_new_key_stands_with_its_section_and_not_under_the_next_ones_comments():
    text = with_value(RIG, "rig.toml", ["channels", "hot_out", "from"], "T2")
    uncommented = text.replace("# [standard]\n# ", "[standard]\n")
    assert tomllib.loads(uncommented)["channels"]["hot_out"] == {"from": "T2"}


def test_a_file_that_is_not_toml_is_refused_with_its_line():
    with pytest.raises(InputError, match=r"rig\.toml, line 3"):
        with_value(RIG.replace('"log"', "log"), "rig.toml", ["exchanger", "area"], "3 m2")


KEYS = [
    ("exchanger", "id"),
    ("exchanger", "serial"),
    ("channels", "hot_in", "unit"),
    ("channels", "hot_flow", "meter", "bore"),
    ("steady", "window"),
    ("regime", 0, "name"),
    ("windows", 'a "b".c'),
]
VALUES = st.none() | st.text(max_size=12) | st.lists(st.text(max_size=4), max_size=2)


@given(st.lists(st.tuples(st.sampled_from(KEYS), VALUES), max_size=8))
def test_any_run_of_changes_reads_back_as_it_was_made(changes):
    text, expected = RIG, {("exchanger", "id"): "log"}
    for key, value in changes:
        text, expected[key] = with_value(text, "rig.toml", key, value), value
    tables = tomllib.loads(text)
    assert {key: value_at(tables, key) for key in KEYS} == {key: expected.get(key) for key in KEYS}
    assert all(line in text for line in RIG.splitlines() if line.startswith("#"))
