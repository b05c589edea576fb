"""Time hxlab's relations against ht.vectorized on the same points, and compare the answers."""

import argparse
import sys
import timeit
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import ht.vectorized
import numpy as np

from hxlab import thermal
from hxlab.thermal.arrays import FloatArray

CLOSED_FORM_TARGET, CROSSFLOW_TARGET = 15, 200
HT_NAMES = {
    "counterflow": ("counterflow",),
    "parallel": ("parallel",),
    "crossflow-hot-mixed": ("crossflow, mixed Cmin",),
    "crossflow-cold-mixed": ("crossflow, mixed Cmax",),
    "shells-1": ("S&T",),
    "shells-3": ("S&T", 3),
    "crossflow": ("crossflow",),
}


@dataclass(frozen=True)
class Race:
    """Two functions of the same arrays. ht runs on the first `sample` points only."""

    title: str
    ours: Callable[..., FloatArray]
    theirs: Callable[..., FloatArray]
    arrays: tuple[FloatArray, ...]
    sample: int
    target: int


def with_options(function: Callable[..., FloatArray], options: tuple) -> Callable[..., FloatArray]:
    return lambda *arrays: function(*arrays, *options)


def races(points: int) -> Iterator[Race]:
    random = np.random.default_rng(1)
    ntu, ratio = random.uniform(0.1, 5, points), random.uniform(0.05, 0.95, points)
    drop = 80 * thermal.effectiveness(ntu, ratio, "counterflow")
    temperatures = np.full(points, 100.0), 100 - drop, np.full(points, 20.0), 20 + drop * ratio
    yield Race("lmtd", thermal.lmtd, ht.vectorized.LMTD, temperatures, points, CLOSED_FORM_TARGET)
    for name, options in HT_NAMES.items():
        exact = name == "crossflow"
        terms = (min(points, 500), CROSSFLOW_TARGET) if exact else (points, CLOSED_FORM_TARGET)
        forward = partial(thermal.effectiveness, arrangement=name)
        theirs = with_options(ht.vectorized.effectiveness_from_NTU, options)
        yield Race(f"effectiveness, {name}", forward, theirs, (ntu, ratio), *terms)
        backward = partial(thermal.ntu, arrangement=name)
        theirs = with_options(ht.vectorized.NTU_from_effectiveness, options)
        yield Race(f"NTU, {name}", backward, theirs, (forward(ntu, ratio), ratio), *terms)


def nanoseconds_a_point(
    function: Callable[..., FloatArray], arrays: tuple[FloatArray, ...], repeat: int
) -> float:
    seconds = min(timeit.repeat(lambda: function(*arrays), number=1, repeat=repeat))
    return 1e9 * seconds / arrays[0].size


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=100_000)
    parser.add_argument("--repeat", type=int, default=3, help="the best of this many runs counts")
    options = parser.parse_args()
    print(f"{'ns a point':<36}{'hxlab':>7}{'ht':>9}{'ratio':>7}{'differ':>8}  target")
    all_hold = True
    for race in races(options.points):
        sample = tuple(array[: race.sample] for array in race.arrays)
        ours = nanoseconds_a_point(race.ours, race.arrays, options.repeat)
        theirs = nanoseconds_a_point(race.theirs, sample, options.repeat)
        difference = np.abs(race.ours(*sample) / race.theirs(*sample) - 1).max()
        holds = theirs / ours >= race.target and difference < 1e-6
        all_hold &= holds
        print(
            f"{race.title:<36}{ours:7.1f}{theirs:9.0f}{theirs / ours:7.0f}{difference:8.0e}  "
            f"{race.target} {'holds' if holds else 'MISSED'}"
        )
    return 0 if all_hold else 1


if __name__ == "__main__":
    sys.exit(main())
