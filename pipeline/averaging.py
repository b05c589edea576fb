"""Repeated readings of a point become its means, with their count and scatter."""

import numpy as np
import pandas as pd

from ..acquisition.rig import Rig
from ..thermal.arrays import FloatArray, floats
from .steady.spans import mean_of_present


def average_readings(readings: pd.DataFrame, rig: Rig) -> pd.DataFrame:
    """Return one row for each `point`, in order of appearance; with no such column, one in all.

    Each channel has its mean, and `_count`, `_sd`, `_low` and `_high` of its readings. `_sem` is
    the standard uncertainty of the mean from scatter, with `_dof` degrees of freedom. In a time
    series they allow for autocorrelation.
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
    counts = np.column_stack([means[f"{channel}_count"] for channel in deviations]).astype(float)
    independent = counts
    if "time_s" in readings:
        independent = _independent_counts(np.column_stack(list(deviations.values())), codes, counts)
    for channel, count, effective in zip(deviations, counts.T, independent.T, strict=True):
        dof = np.where(count > 1, effective - 1, np.nan)
        means[f"{channel}_dof"] = dof
        means[f"{channel}_sem"] = means[f"{channel}_sd"] * np.sqrt((count - 1) / (count * dof))
    return pd.DataFrame(means)


def _row_means(values: FloatArray) -> FloatArray:
    return values[:, 0] if values.shape[1] == 1 else mean_of_present(values, axis=1)


def _independent_counts(
    deviations: FloatArray, codes: np.ndarray, counts: FloatArray
) -> FloatArray:
    order = np.argsort(codes, kind="stable")
    windows = np.split(deviations[order], np.cumsum(np.bincount(codes))[:-1])
    effective = floats([effective_count(np.nan_to_num(window)) for window in windows])
    return np.minimum(effective.reshape(counts.shape), counts)


def effective_count(deviations: FloatArray) -> FloatArray:
    """Return how many independent readings each column of a series is worth; at least two.

    `deviations` are taken from the column's mean. The sample autocorrelation r is summed over the
    c lags before it first reaches zero, and the bias that the subtracted mean leaves is removed:
    1 + (n − c)(n − c − 1) / (n·(1 + 2Σr)).
    """
    n = len(deviations)
    spectrum = np.fft.rfft(deviations, 2 * n + 2, axis=0)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2, axis=0)[:n]
    r = covariance[1:] / np.where(covariance[:1] > 0, covariance[:1], np.inf)
    summed = np.logical_and.accumulate(r > 0, axis=0)
    c = summed.sum(axis=0)
    inflation = 1 + 2 * (r * summed).sum(axis=0)
    return np.maximum(1 + (n - c) * (n - c - 1) / (max(n, 1) * inflation), 2)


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
