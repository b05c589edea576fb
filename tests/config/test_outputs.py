"""The guard before every output, and that no writer goes round it."""

import ast
import os
import sys
import zipfile
from pathlib import Path

import duckdb
import pytest

from hxlab.config.outputs import (
    OutputExistsError,
    OutputKind,
    RecordExistsError,
    require_free,
    write_output,
)
from hxlab.errors import InputError

ROOT = Path(__file__).parents[2]
BUNDLE = ROOT / "tests/fixtures/releases/0.1.0/certificate-0001.zip"
OURS = OutputKind("ours", lambda path: path.read_bytes().startswith(b"ours"))
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links and devices")


def write(path, **options):
    with write_output(path, OURS, **options) as draft:
        draft.write_text("ours, new")


@pytest.mark.parametrize(("held", "force"), [("", False), ("ours, old", False), ("mine", True)])
def test_what_is_free_is_replaced_and_no_draft_stays(tmp_path, held, force):
    (path := tmp_path / ("n" * 250)).write_text(held)
    write(path, force=force)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["ours, new"]


def test_a_file_that_appears_during_the_work_is_kept(tmp_path):
    def race():
        with write_output(tmp_path / "a", OURS) as draft:
            draft.write_text("ours")
            (tmp_path / "a").write_text("mine")

    with pytest.raises(OutputExistsError, match="--force"):
        race()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_force_replaces_no_database_certificate_or_bundle(tmp_path):
    duckdb.connect(tmp_path / "lab").close()
    with zipfile.ZipFile(BUNDLE) as bundle:
        (tmp_path / "signed").write_bytes(bundle.read("certificate.pdf") + b"\nsignature\n%%EOF")
    (tmp_path / "evidence").write_bytes(BUNDLE.read_bytes())
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for path in before:
        with pytest.raises(RecordExistsError):
            write(path, force=True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@posix
def test_a_link_is_judged_by_its_file_and_stays_a_link(tmp_path):
    (link := tmp_path / "link").symlink_to(target := tmp_path / "target")
    write(link)
    assert (link.is_symlink(), target.read_text()) == (True, "ours, new")
    target.write_text("mine")
    with pytest.raises(OutputExistsError):
        write(link)
    (loop := tmp_path / "loop").symlink_to(loop)
    with pytest.raises(InputError, match="cannot be written"):
        write(loop)


@posix
def test_standard_output_is_written_to_and_a_pipe_is_refused(tmp_path, capfd):
    os.write(1, b"before; ")
    write("/dev/stdout")
    assert capfd.readouterr().out == "before; ours, new"
    os.mkfifo(pipe := tmp_path / "pipe")
    with pytest.raises(InputError, match="device or a pipe"):
        write(pipe, force=True)
    assert pipe.is_fifo()


_WRITING_CALLS = {
    *("write_atomically", "write_text", "write_bytes", "savefig", "Workbook", "ExcelWriter"),
    *("to_parquet", "to_excel", "write_table", "copyfile", "copy2", "copytree", "move"),
    *("write_bundle", "write_to", "copy_to_parquet"),
}
_OPENING_CALLS = {"open", "ZipFile"}
# Each place that writes outside a function with `write_output`, and why it may.
UNGUARDED = {
    "config/files.py": "the drafts of the guard itself",
    "config/outputs.py": "the guard itself",
    "config/operating_system.py:start_detached": "only appends",
    "acquisition/tables/workbook.py:_repacked": "writes into memory",
    "reports/live/ending.py:_divert": "only appends",
    "acquisition/layouts/tracks.py": "temporary files",
    "acquisition/tables/data_file.py": "a temporary copy",
    "pipeline/archive/sources.py": "a temporary copy",
    "sizing/certification/evidence.py": "a temporary copy",
    "sizing/certification/bundle.py:write_bundle": "its callers are checked",
    "workflows/exporting.py:_write": "is given the guard's draft",
    "workflows/workbooks.py:new_workbook": "is given the guard's draft",
}


def _called(call):
    return getattr(call.func, "attr", None) or getattr(call.func, "id", None)


def _writes(call):
    name = _called(call)
    if name in _OPENING_CALLS:
        words = [*call.args, *(each.value for each in call.keywords if each.arg == "mode")]
        modes = [str(word.value) for word in words if isinstance(word, ast.Constant)]
        return any(set(mode) <= set("rwaxbt+") and set(mode) & set("wax+") for mode in modes)
    is_frame_to_file = name in ("to_csv", "to_json") and isinstance(call.func, ast.Attribute)
    return name in _WRITING_CALLS or (is_frame_to_file and bool(call.args))


def unguarded_writers(source):
    for function in ast.walk(ast.parse(source)):
        if isinstance(function, ast.FunctionDef | ast.AsyncFunctionDef):
            calls = [node for node in ast.walk(function) if isinstance(node, ast.Call)]
            if any(map(_writes, calls)) and "write_output" not in map(_called, calls):
                yield function.name


@pytest.mark.parametrize(
    "line", ["p.write_text('')", "open(p, 'w')", "p.open(mode='ab')", "frame.to_csv(p)"]
)
def test_the_search_finds_a_bare_writer(line):
    assert list(unguarded_writers(f"def save(): {line}\ndef load(): open(p, 'rb')")) == ["save"]


def test_no_writer_bypasses_the_guard():
    files = (file for top in ROOT.glob("*/__init__.py") for file in top.parent.rglob("*.py"))
    found = {
        f"{name}:{function}"
        for file in files
        if (name := file.relative_to(ROOT).as_posix()) not in UNGUARDED
        for function in unguarded_writers(file.read_text("utf-8"))
    }
    assert found - UNGUARDED.keys() == set()


def test_force_does_not_replace_what_the_command_reads(tmp_path):
    (path := tmp_path / "points.csv").write_text("ours")
    with pytest.raises(RecordExistsError, match="is an input"):
        require_free(path, OURS, force=True, inputs=[path])
