import pytest
from log_forms import as_text


@pytest.fixture
def file(tmp_path):
    def write(rows, name="log.csv"):
        (tmp_path / name).write_text(rows if isinstance(rows, str) else as_text(rows), "utf-8")
        return tmp_path / name

    return write
