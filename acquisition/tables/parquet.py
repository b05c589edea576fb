"""Apache Parquet files."""

from collections.abc import Iterator, Sequence

import pyarrow as pa
from pyarrow import parquet

from ...errors import InputError
from .columns import Column, make_column
from .data_file import DataFile
from .typed_columns import TypedColumns


class ParquetColumns(TypedColumns):
    """A column's unit is in its name, or under `unit` or `units` in its metadata."""

    kind = "parquet"

    def __init__(self, data: DataFile) -> None:
        self._data = data
        try:
            self._schema = parquet.read_schema(data.path)
        except (pa.ArrowException, OSError):
            raise self._damaged() from None
        super().__init__(str(data), [_column(at, field) for at, field in enumerate(self._schema)])

    def _batches(self, indexes: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        names = [self._schema.names[at] for at in indexes]
        try:
            with self._data.open() as raw, parquet.ParquetFile(raw) as file:
                for batch in file.iter_batches(rows, columns=names):
                    yield [batch[name] for name in names]
        except (pa.ArrowException, OSError, KeyError):
            raise self._damaged() from None

    def _damaged(self) -> InputError:
        return InputError(
            f"{self._data} is a Parquet file that cannot be read: it is damaged, cut short, or "
            "has two columns of one name. Export it again."
        )


def _column(at: int, field: pa.Field) -> Column:
    metadata = field.metadata or {}
    unit = (metadata.get(b"unit") or metadata.get(b"units") or b"").decode(errors="replace")
    return make_column(at, field.name, "s" if pa.types.is_duration(field.type) else unit)
