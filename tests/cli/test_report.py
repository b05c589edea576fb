import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hxlab.data import example_folder

PLATE = example_folder("certificate")


class Page(HTMLParser):
    """A report's visible text, its tags, and all that it refers to."""

    def __init__(self, path="report.html"):
        super().__init__()
        self.tags, self.links, self.words = [], [], []
        self.source = Path(path).read_text(encoding="utf-8")
        self.feed(self.source[self.source.index("<body") :])
        self.text = " ".join(" ".join(self.words).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.words.append(data)


def test_the_coil_report_gives_both_laws_and_their_gap(hxlab, coil):
    assert hxlab("report", coil / "points.csv", "--rig", coil / "rig.toml").code == 0
    page = Page()
    laws = re.findall(r"= ([\d.]+) · G hot ([\d.]+) · G cold ([\d.]+)", page.text)
    standard, measured = ([float(number) for number in law] for law in laws[:2])
    assert standard == pytest.approx([33.2, 0.127, 0.408], rel=0.005)
    assert measured == pytest.approx([32.96, 0.1317, 0.4083], rel=0.003)
    assert "1.5 to 2.2 % above the measured one" in page.text
    for said in ("no balance check", "states no uncertainty for", "Wilson's model", "shifted"):
        assert said in page.text
    assert page.tags.count("img") >= 7
    assert str(coil) not in page.source
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert not re.search(r"https?:|url\(|@import|<script|<link", page.source)
    assert not re.search(r"\b(nan|None)\b", page.text)


def test_a_stored_series_with_uncertainties_in_us_units(hxlab):
    hxlab("ingest", PLATE / "readings.csv", "--rig", PLATE / "rig.toml")
    hxlab("exclude", "readings.csv", "6", "--reason", "<script>air</script> & $x^$")
    assert hxlab("report", "--units", "us", "--out", "out/plate.html").code == 0
    page = Page("out/plate.html")
    assert "<script>air</script> & $x^$" in page.text
    assert "script" not in page.tags
    for said in ("11 of 12", "share of variance", "Pressure drop", "19.375 ft²", "EXAMPLE-F2"):
        assert said in page.text
    assert "closes within its uncertainty at 11 of 11 points" in page.text
    assert not re.search("kg/s|°C", page.text)


def test_points_that_give_no_law_still_give_a_report(hxlab, coil):
    pd.read_csv(coil / "points.csv").head(2).to_csv("two.csv", index=False)
    assert hxlab("report", "two.csv", "--rig", coil / "rig.toml").code == 0
    page = Page()
    assert "No law could be fitted. Too few points" in page.text
    assert "90.37" in page.text
    assert page.tags.count("img") == 1


def test_with_no_usable_point_the_report_gives_the_causes(hxlab, coil):
    pd.read_csv(coil / "points.csv").assign(tw_out=99.0).to_csv("bad.csv", index=False)
    assert hxlab("report", "bad.csv", "--rig", coil / "rig.toml").code == 1
    assert "No point is usable" in Page().text
    assert Page().text.count("rejected") >= 9


def test_a_time_series_shows_its_trace_and_zero_check(hxlab, coil):
    zero = {"Gw": 3.5, "tw_in": 20.2, "tw_out": 19.8, "tL_in": 20.0, "tL_out": 20.0, "p": 756}
    steady = pd.read_csv(coil / "points.csv").head(1)
    log = pd.concat([pd.DataFrame([zero | {"run": 0}] * 400), *[steady] * 400], ignore_index=True)
    log.loc[600, "tw_in"] += 8
    log.assign(t=np.arange(800)).to_csv("log.csv", index=False)
    rig = (coil / "rig.toml").read_text(encoding="utf-8")
    rig += 'time = { from = "t", unit = "s" }\n[zero_check]\npoint = 0\n'
    Path("rig.toml").write_text(rig, encoding="utf-8")
    assert hxlab("report", "log.csv", "--rig", "rig.toml").code == 0
    text = Page().text
    assert "hot in 0.20 hot out -0.20" in text
    assert "with the windows that the points were taken from" in text


def test_a_report_never_overwrites_a_data_file(hxlab, coil):
    Path("data.csv").write_text("kept")
    refused = hxlab("report", coil / "points.csv", "--rig", coil / "rig.toml", "--out", "data.csv")
    assert (refused.code, Path("data.csv").read_text()) == (2, "kept")
