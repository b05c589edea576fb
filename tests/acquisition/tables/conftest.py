from dataclasses import dataclass

import pandas as pd
import pytest

from hxlab.acquisition.tables import delimited
from hxlab.acquisition.tables.reader import Table, open_table
from hxlab.acquisition.tables.settings import TableSettings


@dataclass(frozen=True)
class Read:
    table: Table
    frame: pd.DataFrame

    def __getitem__(self, name):
        """A column as a list, with None for what is missing."""
        return [None if pd.isna(cell) else cell for cell in self.frame[name]]

    @property
    def problems(self):
        return [(problem.line, problem.code) for problem in self.table.problems]

    @property
    def messages(self):
        return " ".join(problem.message for problem in self.table.problems)


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read text, bytes or a file whole. `block_bytes` makes a small file take several blocks."""
    scratch = tmp_path_factory.mktemp("tables") / "data.csv"

    def run(content, numbers=(), texts=(), time=None, block_bytes=None, **settings):
        path = content
        if isinstance(content, str | bytes):
            path = scratch
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        with pytest.MonkeyPatch.context() as patch:
            table = open_table(path, TableSettings(**settings))
            patch.setattr(delimited, "BLOCK_BYTES", block_bytes or delimited.BLOCK_BYTES)
            frames = list(table.blocks(list(numbers), list(texts), time))
        return Read(table, pd.concat(frames, ignore_index=True))

    return run
