"""A new data file, looked at before it is stored."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..acquisition.drafting.draft import Draft, draft_rig
from ..acquisition.drafting.preview import ColumnPreview, preview_columns
from ..acquisition.tables.settings import TableSettings
from ..notes import Note
from .draft_trial import tried


@dataclass(frozen=True)
class FirstLook:
    """A file's columns, and the rig file that they suggest."""

    columns: list[ColumnPreview]
    draft: Draft

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.draft.assumed

    def to_dict(self) -> dict[str, Any]:
        return {"columns": [column.name for column in self.columns], "text": self.draft.text}


def look_at(file: Path, rig_name: str) -> FirstLook:
    """Draft a rig file as `hxlab init` does, and write nothing."""
    draft, _ = tried(draft_rig(file, TableSettings()), file, rig_name)
    return FirstLook(preview_columns(file), draft)
