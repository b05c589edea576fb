from datetime import datetime

import pytest

from hxlab.acquisition.rig.steady import SteadySettings
from hxlab.config.settings import SettingsFile, parse_settings
from hxlab.errors import InputError


class SteadyFile(SteadySettings, SettingsFile):
    pass


def read(text):
    return parse_settings(text, "rig.toml", SteadyFile)


def test_bands_take_any_unit():
    settings = read('window = "2 min"\ntemperature_band = "0.9 degF"\nflow_band = "8 %"')
    assert (settings.window, settings.flow_band, settings.inlet_step) == (120, 0.08, 10)
    assert settings.temperature_band == pytest.approx(0.5)


def test_ranges_are_numbered_unless_named():
    settings = read('ranges = [["0 s", "1 min"], { start = "1 min", end = "1 h", point = 7 }]')
    assert settings.range_names == ["1", "7"]
    assert settings.ranges[1].end == 3600


def test_a_date_with_an_offset_becomes_utc():
    (span,) = read('ranges = [[2025-03-14T09:00:00+01:00, "2025-03-14 08:30"]]').ranges
    assert (span.start, span.end) == (datetime(2025, 3, 14, 8), datetime(2025, 3, 14, 8, 30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('flow_band = "0 %"', "greater than 0"),
        ('ranges = ["1 min", "2 min"]', "needs two times"),
        ("ranges = [[60, 120]]", "no unit"),
        ('ranges = [["09:00", "09:30"]]', "neither an elapsed time nor a date"),
        ('ranges = [["2 min", "1 min"]]', "does not end after"),
        ('ranges = [["2 min", "2025-03-14 09:00"]]', "one end is a date"),
        ('ranges = [["5 min", "9 min"], ["1 min", "6 min"]]', "ranges 2 and 1 overlap"),
        ('ranges = [["1 s", "2 s"], ["2025-03-14 09:00", "2025-03-14 10:00"]]', "one kind"),
        ('ranges = [["1 s", "2 s"], { start = "3 s", end = "4 s", point = 1 }]', "same point"),
    ],
)
def test_mistakes_are_refused(text, message):
    with pytest.raises(InputError, match=f"rig.toml, line 1.*{message}"):
        read(text)
