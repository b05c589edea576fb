"""Repeated readings of a point become its means, with their count and scatter."""

import numpy as np
import pandas as pd

from ..acquisition.rig import Rig
from ..thermal.arrays import FloatArray, floats
from .method import CURRENT, Method
from .steady.spans import mean_of_present


def average_readings(readings: pd.DataFrame, rig: Rig, method: Method = CURRENT) -> pd.DataFrame:
    """Return one row for each `point`, in order of appearance; with no such column, one in all.

    Each channel has its mean, and `_count`, `_sd`, `_low` and `_high` of its readings. `_sem` is
    the standard uncertainty of the mean from scatter, with `_dof` degrees of freedom. In a time
    series they allow for a slow wander.
    """
    labels = readings["point"] if "point" in readings else pd.Series("1", readings.index)
    codes, points = pd.factorize(labels)
    means = {"point": points, "readings": np.bincount(codes, minlength=len(points))}
    if "line" in readings:
        lines = readings["line"].groupby(codes)
        means |= {"first_line": np.asarray(lines.min()), "last_line": np.asarray(lines.max())}
    deviations = {}
    for channel in rig.measured:
        sensors = readings.loc[:, rig.sensors(channel)]
        by_point = sensors.groupby(codes)
        # Each sensor is averaged first, so that a dropout does not tilt a grid toward the others.
        sensor_means = floats(by_point.mean())
        deviations[channel] = _row_means(floats(sensors) - sensor_means[codes])
        count = floats(pd.Series(deviations[channel]).groupby(codes).count())
        squares = np.bincount(codes, np.nan_to_num(deviations[channel]) ** 2, len(points))
        means |= {
            channel: sensor_means.mean(axis=1),
            f"{channel}_count": count.astype(int),
            f"{channel}_sd": np.sqrt(squares / np.where(count > 1, count - 1, np.nan)),
            f"{channel}_low": np.fmin.reduce(floats(by_point.min()), axis=1),
            f"{channel}_high": np.fmax.reduce(floats(by_point.max()), axis=1),
        }
    windows = []
    if "time_s" in readings:
        windows = np.split(np.argsort(codes, kind="stable"), np.cumsum(means["readings"])[:-1])
    for channel, values in deviations.items():
        count = floats(means[f"{channel}_count"])
        sem, dof = means[f"{channel}_sd"] / np.sqrt(count), np.where(count > 1, count - 1, np.nan)
        if windows:
            sem, dof = floats([method.error_of_mean(values[rows]) for rows in windows]).T
        means |= {f"{channel}_dof": dof, f"{channel}_sem": sem}
    return pd.DataFrame(means)


def _row_means(values: FloatArray) -> FloatArray:
    return values[:, 0] if values.shape[1] == 1 else mean_of_present(values, axis=1)


def channel_averages(means: pd.DataFrame, rig: Rig) -> pd.DataFrame:
    """Return the count, mean and standard deviation of each point's channels, one to a row."""
    columns = {"count": "{}_count", "mean": "{}", "sd": "{}_sd"}
    channels = list(rig.measured)
    which = np.tile(range(len(channels)), len(means))
    units = [rig.signal(channel).kind.symbol for channel in channels]
    labels = {
        "point": means["point"].repeat(len(channels)).array,
        "channel": pd.array(channels, dtype="str").take(which),
        "unit": pd.array(units, dtype="str").take(which),
    }
    figures = {
        title: means[[name.format(channel) for channel in channels]].to_numpy().ravel()
        for title, name in columns.items()
    }
    return pd.DataFrame(labels | figures)
