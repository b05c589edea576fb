"""Repeated readings of a point become its means, with their count and scatter."""

from collections.abc import Iterator
from itertools import accumulate, pairwise, starmap

import numpy as np
import pandas as pd

from ..acquisition.rig import Rig
from ..thermal.arrays import FloatArray, floats
from .method import CURRENT, Method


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
    windows = _rows_of_points(codes, means["readings"]) if "time_s" in readings else []
    sensors, errors = readings.loc[:, sensor_names(rig)], {}
    if len(points) == len(readings):  # each row is a point
        middle = lowest = highest = floats(sensors)
    else:
        by_point = sensors.groupby(codes)
        middle, lowest, highest = map(floats, (by_point.mean(), by_point.min(), by_point.max()))
    for channel, own in sensor_columns(rig).items():
        # Each sensor is averaged first, so that a dropout does not tilt a grid toward the others.
        pairs = zip(rig.sensors(channel), middle[:, own].T, strict=True)
        of_sensors = (floats(readings[sensor]) - mean[codes] for sensor, mean in pairs)
        deviations = _mean_of_sensors(of_sensors, len(readings))
        is_read = ~np.isnan(deviations)
        count = np.bincount(codes, is_read, len(points))
        squares = np.bincount(codes, np.where(is_read, deviations, 0) ** 2, len(points))
        dof = np.where(count > 1, count - 1, np.nan)
        sd = np.sqrt(squares / dof)
        sem = sd / np.sqrt(count)
        if windows:
            sem, dof = floats([method.error_of_mean(deviations[rows]) for rows in windows]).T
        means |= {
            channel: middle[:, own].mean(axis=1),
            f"{channel}_count": count.astype(int),
            f"{channel}_sd": sd,
            f"{channel}_low": np.fmin.reduce(lowest[:, own], axis=1),
            f"{channel}_high": np.fmax.reduce(highest[:, own], axis=1),
        }
        errors |= {f"{channel}_dof": dof, f"{channel}_sem": sem}
    return pd.DataFrame(means | errors, copy=False)


def _rows_of_points(codes: np.ndarray, counts: np.ndarray) -> list[np.ndarray]:
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(counts)[:-1])


def _mean_of_sensors(sensors: Iterator[FloatArray], rows: int) -> FloatArray:
    """Average those that have a reading. They come one by one, since a long log's are large."""
    total, count = np.zeros(rows), np.zeros(rows)
    for values in sensors:
        is_read = ~np.isnan(values)
        np.add(total, values, out=total, where=is_read)
        count += is_read
    return total / np.where(count > 0, count, np.nan)


def sensor_names(rig: Rig) -> list[str]:
    """Return the columns of a frame of readings that hold a sensor, channel by channel."""
    return [sensor for channel in rig.measured for sensor in rig.sensors(channel)]


def sensor_columns(rig: Rig) -> dict[str, slice]:
    """Return where each channel's sensors stand among the `sensor_names`."""
    edges = accumulate((len(rig.sensors(channel)) for channel in rig.measured), initial=0)
    return dict(zip(rig.measured, starmap(slice, pairwise(edges)), strict=True))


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
