"""Windows that the user chose for single points, beside those that the search finds."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from ...acquisition.rig import Rig
from .notes import during
from .rule import Rule
from .spikes import CleanRows
from .windows import Windows, measure


class ChosenWindows:
    """Keeps the rows of a rig's `[windows]` as the log goes by."""

    def __init__(self, rig: Rig, rule: Rule) -> None:
        self._rig, self._spans = rig, rig.windows or {}
        # As with ranges, the length is the user's choice and no fault.
        whole = rule.settings.model_copy(update={"ranges": tuple(self._spans.values())})
        self._rule = replace(rule, settings=whole)
        self._rows: dict[str, CleanRows] = {}

    def watch(self, blocks: Iterable[CleanRows]) -> Iterator[CleanRows]:
        """Yield the blocks as they are."""
        for rows in blocks:
            for point, span in self._spans.items():
                if len(own := rows[span.holds(rows.time_s, rows.time)]):
                    held = self._rows.get(point)
                    self._rows[point] = held.continued(own) if held else own
            yield rows

    def among(self, found: Mapping[str, Windows]) -> Mapping[str, Windows]:
        """Return the points in the log's order, each chosen window in place of its namesake."""
        if not self._spans:
            return found
        windows = {**found, **{point: self._window(point) for point in self._spans}}
        for point in self._spans:
            for other, window in windows.items():
                if other != point and np.isin(window.rows.line, windows[point].rows.line).any():
                    message = (
                        f'it shares readings with point "{other}", '
                        f"{during(*window.rows.time_s[[0, -1]])}, and they would count twice. "
                        "Move it clear of that point."
                    )
                    raise self._rig.fault(message, "windows", point)
        return dict(sorted(windows.items(), key=lambda item: item[1].rows.line[0]))

    def _window(self, point: str) -> Windows:
        rows = self._rows.get(point)
        if rows is None or len(rows) < 2:
            raise self._rig.fault(
                "it holds fewer than two rows. Check its times.", "windows", point
            )
        if (rows.opens[1:] & (np.diff(rows.label) == 0)).any() or (np.diff(rows.time_s) < 0).any():
            message = "it spans a gap or a step back in time. Keep it to one side."
            raise self._rig.fault(message, "windows", point)
        return measure(rows, np.array([0]), np.array([len(rows)]), self._rule)

    def conditions_lost(self, found: Mapping[str, Windows]) -> Iterator[tuple[int, str, str]]:
        """Tell of each point whose chosen window is at other flows than the one it replaces."""
        rule = self._rule
        for point in filter(found.__contains__, self._spans):
            was, now = found[point], self._window(point)
            apart = np.abs(was.level - now.level)[0] > 2 * np.fmax(was.band, now.band)[0]
            if apart[rule.flows].any():
                message = (
                    f'the window chosen for point "{point}" is at other flows than those '
                    f"{during(*was.rows.time_s[[0, -1]])}, which now give no point. "
                    "To keep both, add the window as a new point."
                )
                yield int(was.rows.line[0]), "window_elsewhere", message
