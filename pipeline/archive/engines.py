"""DuckDB engines, to which archives are attached.

Starting one takes longer than most reads, so one that has only read is kept for the next read.
It holds no file, no lock and no data meanwhile.
"""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import duckdb

CATALOG = "archive"

_IS_AS_NEW = (
    "SELECT count(*) = 1 AND NOT current_setting('lock_configuration') "
    "FROM duckdb_databases() WHERE NOT internal"
)
# By process, since the copy of an engine in a forked child has lost its threads.
_IDLE: defaultdict[int, list[duckdb.DuckDBPyConnection]] = defaultdict(list)


def new_engine() -> duckdb.DuckDBPyConnection:
    """Start an engine that fetches nothing and spills nowhere."""
    return duckdb.connect(config={"autoinstall_known_extensions": False, "temp_directory": ""})


@contextmanager
def borrowed_engine() -> Iterator[duckdb.DuckDBPyConnection]:
    """Lend a connection to read `CATALOG` by. After an error or a seal, its engine is closed."""
    idle = _IDLE[os.getpid()]
    try:
        engine = idle.pop()
    except IndexError:
        engine = new_engine()
    with ExitStack() as closing:
        closing.enter_context(engine)
        with engine.cursor() as duck:
            yield duck
        engine.execute(f"DETACH DATABASE IF EXISTS {CATALOG}")
        if not idle and engine.execute(_IS_AS_NEW).fetchall() == [(True,)]:
            closing.pop_all()
            idle.append(engine)
