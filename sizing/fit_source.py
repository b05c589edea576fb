"""How a case file names a tested exchanger, and the fluids that may flow in it."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Self

from pydantic import model_validator

from ..config.settings import Name, Section, SettingError
from ..config.streams import StreamSettings
from ..thermal.arrangements import Side
from ..thermal.medium import Medium

if TYPE_CHECKING:
    from ..fitting import Fit


class FitSource(Section):
    """A saved fit's `file`, or the stored `exchanger` whose tests give the law."""

    shorthand = ("file", str)

    file: Name | None = None
    exchanger: Name | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.exchanger is None):
            raise SettingError('write fit = "FILE.json", or fit = { exchanger = "ID" }.')
        return self

    def load(self, folder: Path, db: str | Path) -> "Fit":
        """Return the law of measured k or UA. A saved fit is looked for in `folder`."""
        from ..fitting import load_fit, measured_law

        if self.file is None:
            return measured_law(db, self.exchanger)
        return load_fit(folder / self.file).for_duty()


def fluids_for(law: "Fit", streams: Mapping[Side, StreamSettings]) -> dict[Side, Medium]:
    """Return a case's fluids, if they change phase on the same sides as those tested."""
    for side, stream in streams.items():
        if stream.changes_phase == (side in law.flow_sides):
            raise SettingError(
                f"the law and this case must both have a {side} stream that changes phase, as "
                "steam does, or neither. Correct the fluid, or use another fit.",
                *(side, "fluid"),
            )
    return {side: stream.make_fluid() for side, stream in streams.items()}
