"""Every release's interface still holds: its Python names, its commands and their output names.

Anything may be added. Nothing may be dropped, renamed, reordered or newly required.
To record a release in `fixtures/interface/`, run `python tests/test_interface.py`.
"""

import ast
import contextlib
import copy
import csv
import inspect
import io
import json
import re
import shlex
import shutil
import tempfile
from importlib import import_module
from pathlib import Path

import duckdb
import pytest
from typer.main import get_command

import hxlab
from hxlab.cli import main
from hxlab.cli.app import build_app
from hxlab.data import example_folder

RECORDS = Path(__file__).parent / "fixtures" / "interface"

CHANGED_DEFAULTS = {
    # argument: (the released default, the one that may replace it)
    "model": ("'power'", "None"),
}

_REGIME = '--hot-flow "8 kg/min" --cold-flow "1800 kg/h" --hot-in "90 degC" --cold-in "20 degC"'
# Each example's lines run in order in a copy of its folder. PRINT stands for both formats.
COMMAND_LINES = {
    "coil": [
        "reduce points.csv --rig rig.toml PRINT",
        "ingest points.csv --rig rig.toml PRINT",
        "budget PRINT",
        "budget --point 5 PRINT",
        "fit PRINT",
        "fit --model wilson --format json",
        f"predict {_REGIME} PRINT",
        "plan --count 1 PRINT",
        "trace points.csv 5 PRINT",
        "list PRINT",
    ],
    "fouling": [
        "ingest tests.csv --rig rig.toml",
        'trend --allowance "0.2 m2*K/kW" PRINT',
        "reprocess --rig rig-recalibrated.toml --dry-run PRINT",
        "example certificate --out plate",
        "ingest plate/readings.csv --rig plate/rig.toml",
        "compare plate-cooler example-plate PRINT",
    ],
    "certificate": [
        "ingest readings.csv --rig rig.toml",
        "size size.toml --format json",
        "certify claim.toml PRINT",
        "verify certificate-0001.zip PRINT",
        "catalogue catalogue.toml PRINT",
    ],
    "heater": ["dimensionless 2-rows.csv --rig rig-2-rows.toml PRINT"],
    "rating": [
        "mtd 150 80 70 90 PRINT",
        "rate steam-heater.toml PRINT",
        "rate field-tube.toml PRINT",
    ],
    "curves": ["curve plant-2.toml PRINT"],
    "sizing": ["size substation.toml PRINT", "size shell-and-tube.toml --variants PRINT"],
}


def public_names():
    """Return each name of docs/python-api.md, with each public member of its classes."""
    page = (Path(hxlab.__file__).parent / "docs" / "python-api.md").read_text("utf-8")
    found = {}
    for module in map(import_module, re.findall(r"^\| `(hxlab[\w.]*)`", page, re.MULTILINE)):
        for name in module.__all__:
            path, thing = f"{module.__name__}.{name}", getattr(module, name)
            found[path] = thing
            if inspect.isclass(thing):
                found |= {f"{path}.{key}": getattr(thing, key, None) for key in _members(thing)}
    return found


def _members(cls):
    """Name the methods, properties and attributes that hxlab itself gives a class."""
    names = set()
    for base in cls.__mro__:
        if base.__module__.startswith("hxlab."):
            names |= {*vars(base), *inspect.get_annotations(base), *_assigned_in(base)}
    return sorted(name for name in names - {"model_config"} if not name.startswith("_"))


def _assigned_in(cls):
    for node in ast.walk(ast.parse(inspect.getsource(cls))):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield from [node.attr] if ast.unparse(node.value) == "self" else []


def signature_of(thing):
    """Return the parameters of a function or class; none for anything else."""
    if hasattr(thing, "model_rebuild"):
        thing.model_rebuild()  # a settings class has no signature of its own until it is built
    if callable(thing):
        with contextlib.suppress(ValueError):  # built-in exceptions have no signature
            return [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
    return []


def _default(value):
    """Spell a literal default. Of any other, only its presence is held."""
    literal = value is None or isinstance(value, str | int | float | tuple | Path)
    return repr(str(value) if isinstance(value, Path) else value) if literal else "..."


def python_interface():
    return {
        path: {
            p.name: {
                **({} if p.kind is p.KEYWORD_ONLY else {"kind": p.kind.name, "position": at}),
                **({} if p.default is p.empty else {"default": _default(p.default)}),
                "required": p.default is p.empty and not p.kind.name.startswith("VAR"),
            }
            for at, p in enumerate(signature_of(thing))
        }
        for path, thing in public_names().items()
    }


def command_interface():
    root = get_command(build_app())
    commands = {}
    for name, command in {"hxlab": root, **root.commands}.items():
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        commands[name] = {
            key: {
                **({} if p.required else {"default": _default(p.default)}),
                "required": p.required,
                "values": 0 if getattr(p, "is_flag", False) else p.nargs,
                **({"repeats": True} if p.multiple else {}),
                **({"choices": sorted(c)} if (c := p.type_descriptor.choices) else {}),
            }
            for p in command.params
            for key in (
                [f"argument {arguments.index(p) + 1}"]
                if p in arguments
                else [*p.opts, *p.secondary_opts]
            )
        }
    return commands


def output_interface(example, lines, folder):
    """Run an example's command lines, and return the names in each one's output."""
    shutil.copytree(example_folder(example), folder, dirs_exist_ok=True)
    names = {}
    for line in lines:
        printed = io.StringIO()
        with contextlib.chdir(folder), contextlib.redirect_stdout(printed):
            assert main(shlex.split(line)) == 0, line
        text = printed.getvalue()
        if line.endswith("json"):
            names[line] = sorted(set(_json_keys(json.loads(text))))
        else:
            names[line] = next(csv.reader(io.StringIO(text))) if line.endswith("csv") else []
    return names


def _json_keys(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from _json_keys(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _json_keys(item, f"{path}.{key}")


def view_interface(folder):
    output_interface("coil", ["ingest points.csv --rig rig.toml"], folder)
    with duckdb.connect(folder / "hxlab.duckdb", read_only=True) as connection:
        views = "SELECT view_name FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal"
        return {
            view: connection.sql(f"FROM {view}").columns
            for (view,) in connection.sql(f"{views} ORDER BY 1").fetchall()
        }


def broken_calls(released, current):
    """Say how each function's or command's arguments no longer take what they took."""
    for name, arguments in released.items():
        if name not in current:
            yield f"{name} is gone"
            continue
        for key, now in current[name].items():
            if now["required"] and not arguments.get(key, {}).get("required"):
                yield f"{name}: {key} is newly required"
        for key, was in arguments.items():
            if key not in current[name]:
                yield f"{name}: {key} is gone"
                continue
            for trait in was.keys() - {"required"}:
                old, new = was[trait], current[name][key].get(trait)
                if not _still_holds(key, trait, old, new):
                    yield f"{name}: the {trait} of {key} was {old} and is {new}"


def _still_holds(argument, trait, old, new):
    if trait == "choices":
        return new is None or set(old) <= set(new)
    allowed = trait == "default" and CHANGED_DEFAULTS.get(argument.lstrip("-")) == (old, new)
    return allowed or old == new


def broken_outputs(released, current):
    """Say which outputs have lost a name, or hold their names in another order."""
    for output, names in released.items():
        kept = [name for name in current.get(output, []) if name in names]
        if lost := [name for name in names if name not in kept]:
            yield f"{output} has lost {', '.join(lost)}"
        elif kept != names:
            yield f"{output} has changed its order"


RELEASES = {path.stem: json.loads(path.read_text("utf-8")) for path in RECORDS.glob("*.json")}


@pytest.fixture(params=sorted(RELEASES))
def release(request):
    return RELEASES[request.param]


def test_python_names_take_the_arguments_that_they_took(release):
    assert list(broken_calls(release["python"], python_interface())) == []


def test_commands_take_the_arguments_and_options_that_they_took(release):
    assert list(broken_calls(release["commands"], command_interface())) == []


@pytest.mark.parametrize("example", COMMAND_LINES)
def test_commands_print_the_names_that_they_printed(example, tmp_path):
    records = [RELEASES[version]["outputs"].get(example, {}) for version in sorted(RELEASES)]
    lines = dict.fromkeys(line for record in records for line in record)
    current = output_interface(example, lines, tmp_path)
    assert [fault for record in records for fault in broken_outputs(record, current)] == []


def test_views_have_the_columns_that_they_had(release, tmp_path):
    assert list(broken_outputs(release["views"], view_interface(tmp_path))) == []


@pytest.mark.parametrize(
    ("change", "breaks"),
    [
        (lambda f: f.update(c={"required": False}), False),
        (lambda f: f["a"].update(required=False, default="0"), False),
        (lambda f: f["model"].update(default="None"), False),
        (lambda f: f["model"].update(choices=["films", "power", "wilson"]), False),
        (lambda f: f.update(c={"required": True}), True),
        (lambda f: f.update(b=f.pop("a")), True),
        (lambda f: f["a"].update(position=1), True),
        (lambda f: f["a"].pop("position"), True),
        (lambda f: f["model"].update(required=True), True),
        (lambda f: f["model"].update(default="'wilson'"), True),
        (lambda f: f["model"].update(choices=["power"]), True),
    ],
)
def test_only_additions_to_a_call_pass(change, breaks):
    model = {"required": False, "default": "'power'", "choices": ["power", "wilson"]}
    released = {"f": {"a": {"required": True, "position": 0}, "model": model}}
    current = copy.deepcopy(released)
    change(current["f"])
    assert any(broken_calls(released, current)) == breaks


@pytest.mark.parametrize(("names", "breaks"), [("axb", False), ("a", True), ("ba", True)])
def test_only_additions_to_an_output_pass(names, breaks):
    assert any(broken_outputs({"out": ["a", "b"]}, {"out": list(names)})) == breaks


def _in_each_format(lines):
    for line in lines:
        formats = ("json", "csv") if line.endswith("PRINT") else ("",)
        yield from (line.replace("PRINT", f"--format {name}") for name in formats)


def record_release():
    """Write the interface of the hxlab that is imported, unless its version is on record."""
    path = RECORDS / f"{hxlab.__version__}.json"
    if path.exists():
        raise SystemExit(f"{path} exists, and a release's record is never rewritten.")
    with tempfile.TemporaryDirectory() as scratch:
        record = {
            "python": python_interface(),
            "commands": command_interface(),
            "outputs": {
                example: output_interface(example, _in_each_format(lines), Path(scratch, example))
                for example, lines in COMMAND_LINES.items()
            },
            "views": view_interface(Path(scratch, "views")),
        }
    # One line for each name keeps the file short enough to read.
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for part, entries in record.items()
    )
    path.write_text("{\n" + ",\n".join(parts) + "\n}\n", "utf-8")


if __name__ == "__main__":
    record_release()
