"""The table of quantities against what follows from it."""

import subprocess
import sys
from pathlib import Path

from hxlab.config.quantities import GROUPS, QUANTITIES, titles
from hxlab.reports.units import display_unit

SCHEMA_PAGE = Path(__file__).parents[2] / "docs" / "schema.md"


def test_the_schema_page_lists_the_table():
    rows = [
        f"| `{q.name}` | {q.meaning} | {group} | {'yes' if q.uncertain else 'no'} |"
        for group, quantities in GROUPS.items()
        for q in quantities
    ]
    section = SCHEMA_PAGE.read_text("utf-8").partition("## Quantities")[2].partition("\n## ")[0]
    listed = [line for line in section.splitlines() if line.startswith("| `")]
    assert listed == rows, "docs/schema.md should list:\n" + "\n".join(rows)


def test_no_two_quantities_share_a_name_or_a_title():
    assert len(set(titles(*QUANTITIES).values())) == sum(map(len, GROUPS.values()))


def test_each_name_ends_in_its_unit():
    # People are shown multiples of these three units.
    multiples = {"W": "kW", "Pa": "kPa", "kg/kg": "g/kg"}
    for name, quantity in QUANTITIES.items():
        shown = "kg/h" if name == "condensate_kg_s" else multiples.get(quantity.unit, quantity.unit)
        assert display_unit(name).label == shown, name


def test_only_a_value_with_an_uncertainty_is_shown_with_an_interval():
    assert all(q.uncertain for q in QUANTITIES.values() if q.shown == "interval")


def test_the_table_loads_no_heavy_library():
    code = "import sys, hxlab.config.quantities; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "pint", "pydantic"}.intersection(loaded)
