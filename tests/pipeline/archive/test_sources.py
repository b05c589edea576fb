import hashlib
import pickle
import random

import pytest
import zstandard

from hxlab.errors import InputError
from hxlab.pipeline.archive import load_sources, sources
from hxlab.pipeline.archive.connection import writing


def test_bytes_come_back_across_chunks_and_batches(lab, monkeypatch):
    monkeypatch.setattr(sources, "_BLOCK_BYTES", 10_000)
    monkeypatch.setattr(sources, "_CHUNKS_AT_ONCE", 4)
    original = random.Random(1).randbytes(100_001)
    (lab.folder / "noise").write_bytes(original)
    content = pickle.loads(pickle.dumps(sources.pack(lab.folder / "noise")))
    assert content.sha256 == hashlib.sha256(original).hexdigest()
    with writing(lab.db) as connection:
        sources.save_content(connection, content)
        stored = sources.load_content(connection, content.sha256)
    assert b"".join(stored.blocks()) == original
    assert zstandard.decompress(b"".join(stored.spool.pieces()), len(original)) == original


@pytest.mark.parametrize("at", [0, 9_999, 10_000, 25_000])
def test_the_common_start_is_found_across_blocks(tmp_path, monkeypatch, at):
    monkeypatch.setattr(sources, "_BLOCK_BYTES", 10_000)
    original = random.Random(2).randbytes(25_000).replace(b"\0", b"\1")
    (tmp_path / "one").write_bytes(original)
    (tmp_path / "other").write_bytes(original[:at] + b"\0" + original[at:])
    assert (
        sources.common_start(sources.pack(tmp_path / "one"), sources.pack(tmp_path / "other")) == at
    )


def test_a_damaged_copy_is_never_passed_off_as_the_file(lab):
    with writing(lab.db) as connection:
        connection.execute("UPDATE private.source_chunks SET bytes = ?", [zstandard.compress(b"x")])
    with pytest.raises(InputError, match="damaged"):
        list(load_sources(lab.db)[0].content.blocks())
