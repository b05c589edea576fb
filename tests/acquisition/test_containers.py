"""Parquet, TDMS and archives give a text file's points, and are named when damaged."""

import gzip
import zipfile

import numpy as np
import pytest
from log_forms import (
    POINTS,
    STEP_S,
    UNITS,
    as_text,
    clean_log,
    measured,
    packed,
    rig,
    wide,
)
from nptdms import ChannelObject, TdmsWriter

from hxlab.acquisition import parse_rig
from hxlab.acquisition.drafting.draft import draft_rig
from hxlab.errors import InputError
from hxlab.pipeline.archive.ingestion import find_files


@pytest.mark.parametrize("is_long", [False, True])
def test_parquet(tmp_path, is_long):
    log = clean_log().tz_convert("Europe/Berlin").rename(columns=lambda n: f"{n} [{UNITS[n]}]")
    frame = log.astype("float32").reset_index(names="Time")
    frame = frame.melt("Time").astype({"variable": "category"}) if is_long else frame
    frame.to_parquet(path := tmp_path / "log.parquet")
    means, found = measured(path, parse_rig(draft_rig(path).text))
    assert means == pytest.approx(POINTS, rel=1e-6)
    assert found.readings["time"].min().hour == 9
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match=r"log\.parquet is a Parquet file that cannot be read"):
        measured(path, rig())


def test_tdms_with_groups_at_two_rates(tmp_path):
    log, path = clean_log(), tmp_path / "log.tdms"
    with TdmsWriter(path) as writer:
        for half in (log.iloc[:20], log.iloc[20:]):
            segment = []
            for name, unit in UNITS.items():
                group, every = ("Flows", 2) if "flow" in name else ("Temperatures", 1)
                told = {"unit_string": unit, "wf_increment": float(every * STEP_S)}
                told["wf_start_time"] = np.datetime64("2025-02-18T09:00:00")
                segment.append(ChannelObject(group, name, half[name].to_numpy()[::every], told))
            writer.write_segment(segment)
    means, found = measured(path, parse_rig(draft_rig(path).text))
    assert means == pytest.approx(POINTS, rel=1e-3)
    assert found.readings["time"].min().hour == 9
    path.write_bytes(path.read_bytes()[:40])
    with pytest.raises(InputError, match=r"log\.tdms"):
        measured(path, rig())


def test_a_damaged_or_crowded_archive_is_named(tmp_path):
    path = tmp_path / "log.gz"
    path.write_bytes(gzip.compress(as_text(wide(clean_log())).encode())[:-20])
    with pytest.raises(InputError, match=r"log\.gz cannot be unpacked"):
        measured(path, rig())
    with zipfile.ZipFile(path, "w") as archive:
        for name in "ab":
            archive.writestr(name, "1,2")
    with pytest.raises(InputError, match="an archive of 2 files"):
        measured(path, rig())
    path.rename(tmp_path / "bundle.zip")
    (tmp_path / "log.zip").write_bytes(packed(b"a,b", "zip"))
    assert find_files(tmp_path) == [tmp_path / "log.zip"]
