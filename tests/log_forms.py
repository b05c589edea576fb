"""A log of three known points, and the forms in which a file may hold it."""

import csv
import gzip
import io
import zipfile

import numpy as np
import pandas as pd

from hxlab.acquisition import parse_rig
from hxlab.acquisition.readings import open_readings
from hxlab.pipeline.measurements import measure

UNITS = {"hot_in": "°C", "hot_out": "°C", "cold_in": "°C", "cold_out": "°C"}
UNITS |= {"hot_flow": "kg/s", "cold_flow": "kg/s"}
POINTS = np.array(
    [
        [70.5, 43.49, 12.25, 30.27, 0.2, 0.3],
        [70.5, 43.88, 12.25, 28.24, 0.3, 0.5],
        [70.5, 55.0, 12.25, 40.17, 0.45, 0.25],
    ]
)
ROWS_EACH, STEP_S = 14, 30
# In UTC. The clocks of Berlin change ten minutes after the last two, amid the second point.
STARTS = ["2025-02-18 09:00", "2025-02-18 22:50", "2024-10-27 00:50", "2025-03-30 00:50"]
CLOCKS = {
    "local": lambda t: t.tz_convert("Europe/Berlin").strftime("%Y-%m-%d %H:%M:%S"),
    "dotted": lambda t: t.tz_convert("Europe/Berlin").strftime("%d.%m.%Y %H:%M:%S"),
    "named": lambda t: t.tz_convert("Europe/Berlin").strftime("%d-%b-%y %I:%M:%S %p %Z"),
    "shared name": lambda t: t.tz_convert("Asia/Kolkata").strftime("%a %b %d %H:%M:%S %Z %Y"),
    "offset": lambda t: t.tz_convert("Europe/Berlin").isoformat(),
    "unix ms": lambda t: str(t.value // 10**6),
    "day number": lambda t: (t - pd.Timestamp("1899-12-30", tz="UTC")) / pd.Timedelta("1D"),
}
HEADERS = ["{} [{}]", "{} ({})", "{}/({})", "{} in {}", "{}: {}", "in cells"]


def rig(time="Time", extra=""):
    channels = {name: name for name in UNITS} | ({"time": time} if time else {})
    lines = "\n".join(f'{name} = "{column}"' for name, column in channels.items())
    return parse_rig(
        f'exchanger = {{ id = "x", arrangement = "counterflow" }}\nhot.fluid = "water"\n'
        f'cold.fluid = "water"\n{extra}\n[channels]\n{lines}'
    )


def clean_log(start=STARTS[0], rows=ROWS_EACH):
    times = pd.date_range(start, periods=3 * rows, freq=f"{STEP_S}s", tz="UTC")
    return pd.DataFrame(POINTS.repeat(rows, axis=0), times, list(UNITS))


def measured(path, described):
    found = measure(open_readings(path, described))
    return found.means.loc[:, list(UNITS)].to_numpy(), found


def laid_out(log, layout, order, clock, header):
    """Return the rows of a file, as cells."""

    def cell(value, name):
        return (value, UNITS[name]) if header == "in cells" else value

    def ordered(rows):
        if order == "shuffled":
            return [rows[at] for at in np.random.default_rng(1).permutation(len(rows))]
        return rows[::-1] if order == "newest first" else rows

    titles = {
        name: name if header == "in cells" else header.format(name, UNITS[name]) for name in log
    }
    if layout in ("wide", "changes"):
        written = log.where(log.diff() != 0) if layout == "changes" else log
        rows = [
            [clock(t), *("" if np.isnan(x) else cell(x, n) for n, x in row.items())]
            for t, row in written.iterrows()
        ]
        return [["Time", *titles.values()], *ordered(rows)]
    # The flows are read a few seconds after the temperatures, and half as often.
    series = {n: log[n].iloc[::2].shift(freq="4s") if "flow" in n else log[n] for n in log}
    pairs = {n: [[clock(t), cell(x, n)] for t, x in own.items()] for n, own in series.items()}
    if layout == "clocks":
        columns = [ordered(own) + [["", ""]] * (len(log) - len(own)) for own in pairs.values()]
        heading = [title for name in log for title in ("Time", titles[name])]
        return [heading, *([c for pair in row for c in pair] for row in zip(*columns, strict=True))]
    rows = [
        (t, [titles[n], *pair])
        for n in log
        for t, pair in zip(series[n].index, pairs[n], strict=True)
    ]
    rows = sorted(rows, key=lambda row: row[0]) if layout == "long by time" else rows
    return [["Tag", "Time", "Value"], *ordered([row for _, row in rows])]


def as_text(rows, separator=",", decimal="."):
    def spelled(cell):
        if isinstance(cell, tuple):
            return f"{spelled(cell[0])} {cell[1]}"
        return repr(float(cell)).replace(".", decimal) if isinstance(cell, float) else cell

    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(map(spelled, row) for row in rows)
    return text.getvalue()


def packed(content, packing):
    if packing != "zip":
        return gzip.compress(content) if packing == "gzip" else content
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("export/log.csv", content)
        file.writestr("__MACOSX/._log.csv", "")
    return archive.getvalue()


def wide(log):
    return laid_out(log, "wide", "oldest first", CLOCKS["local"], HEADERS[0])
