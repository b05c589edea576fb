"""One exchanger at one set of temperatures, and the figures by which engineers judge it."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, astuple, dataclass
from typing import Self

from ..errors import HxlabError
from ..notes import Note
from .arrangements import Arrangement, Counterflow, Sections, Side
from .arrangements.axial import Parallel
from .arrangements.base import ordered
from .refusals import bad_temperature, explain_temperatures

LEAST_SCHEME_EFFICIENCY = 0.65
"""[Rikalović, temperature difference] advises against a scheme of sections below this."""


@dataclass(frozen=True)
class Terminals:
    """The four temperatures at an exchanger's connections, °C."""

    hot_in: float
    hot_out: float
    cold_in: float
    cold_out: float

    @property
    def span(self) -> float:
        return self.hot_in - self.cold_in

    @property
    def drop(self) -> float:
        return self.hot_in - self.hot_out

    @property
    def rise(self) -> float:
        return self.cold_out - self.cold_in

    @property
    def weaker(self) -> Side:
        """The stream of the smaller capacity rate, to which the next two figures refer."""
        return "hot" if self.drop >= self.rise else "cold"

    @property
    def effectiveness(self) -> float:
        return max(self.drop, self.rise) / self.span

    @property
    def capacity_ratio(self) -> float:
        smaller, larger = sorted((self.drop, self.rise))
        return smaller / larger if larger else 0.0

    def mean_difference(self, arrangement: Arrangement) -> float:
        """Return the mean temperature difference, K, or NaN if it is unreachable."""
        return float(arrangement.mean_difference(*astuple(self)))


@dataclass(frozen=True)
class OperatingPoint:
    """Terminal temperatures, and the mean difference in K at which an arrangement gives them."""

    arrangement: Arrangement
    terminals: Terminals
    mean_difference: float

    @classmethod
    def at(cls, arrangement: Arrangement, terminals: Terminals) -> Self:
        """Return the point of the smallest area; its figures are NaN if there is none."""
        return cls(arrangement, terminals, terminals.mean_difference(arrangement))

    @property
    def reachable(self) -> bool:
        return self.mean_difference > 0

    def refusal(self) -> HxlabError:
        """Return the reason why the point is not reachable."""
        return explain_temperatures(self.arrangement, *astuple(self.terminals))

    @property
    def hot_ntu(self) -> float:
        return self.terminals.drop / self.mean_difference

    @property
    def cold_ntu(self) -> float:
        return self.terminals.rise / self.mean_difference

    @property
    def ntu(self) -> float:
        """UA over the smaller capacity rate."""
        return max(self.hot_ntu, self.cold_ntu)

    @property
    def correction(self) -> float:
        """F, the mean difference over counterflow's. For sections it is the scheme's efficiency."""
        return self.mean_difference / self.terminals.mean_difference(Counterflow())

    @property
    def limit(self) -> float:
        """The greatest effectiveness that any area gives at these flows."""
        return float(self.arrangement.limit(self.terminals.capacity_ratio, self.terminals.weaker))

    def sections(self) -> list["OperatingPoint"]:
        """Return each section in the tube stream's order; none unless there are sections."""
        scheme = self.arrangement
        if not isinstance(scheme, Sections) or not self.reachable:
            return []
        tube_ntu, shell_ntu = ordered(scheme.tube_side, self.hot_ntu, self.cold_ntu)
        hot_ntu, cold_ntu = ordered(scheme.tube_side, tube_ntu / scheme.count, shell_ntu)
        hot_in, cold_in = self.terminals.hot_in, self.terminals.cold_in
        sections = []
        for index in range(scheme.count):
            flow = Parallel() if index % 2 else Counterflow()
            # After a section that closes the gap, rounding may leave none, or less than none.
            mean = max(hot_in - cold_in, 1e-100) * float(flow.theta(hot_ntu, cold_ntu))
            ends = Terminals(hot_in, hot_in - hot_ntu * mean, cold_in, cold_in + cold_ntu * mean)
            sections.append(OperatingPoint(flow, ends, mean))
            if scheme.tube_side == "hot":
                hot_in = ends.hot_out
            else:
                cold_in = ends.cold_out
        return sections

    def scheme_cautions(self, boiling_point: float) -> Iterator[Note]:
        """Yield what speaks against a scheme of sections, given where the cold stream boils."""
        name, sections = self.arrangement.name, self.sections()
        if sections and self.correction < LEAST_SCHEME_EFFICIENCY:
            yield Note(
                "poor_scheme",
                f"{name} has an efficiency of {self.correction:.3f}, and a scheme below "
                f"{LEAST_SCHEME_EFFICIENCY} is not advised: it needs {1 / self.correction:.2f} "
                "times the area of counterflow.",
            )
        outlets = [section.terminals.cold_out for section in sections]
        if outlets and max(outlets) >= boiling_point:
            yield Note(
                "boiling",
                f"in {name} the cold stream leaves section {outlets.index(max(outlets)) + 1} at "
                f"{max(outlets):.1f} °C, and would boil there unless its pressure is raised: "
                f"it boils at {boiling_point:.1f} °C.",
            )


def compare_arrangements(
    arrangements: Sequence[Arrangement], terminals: Terminals
) -> list[OperatingPoint]:
    """Return each arrangement's point, or raise with the reason if none reaches the terminals."""
    if error := bad_temperature(**asdict(terminals)):
        raise error
    points = [OperatingPoint.at(arrangement, terminals) for arrangement in arrangements]
    if not any(point.reachable for point in points):
        raise points[0].refusal()
    return points
