"""The shape of the source: one meaning to a class name, no import circles, taught arguments."""

import ast
import doctest
import inspect
import re
from collections import Counter
from importlib import import_module
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
_FOLDERS = [file.parent for file in ROOT.glob("*/__init__.py")]
SOURCES = {
    ".".join(("hxlab", *file.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__"): (
        file.read_text("utf-8")
    )
    for file in sorted([*ROOT.glob("*.py"), *(f for top in _FOLDERS for f in top.rglob("*.py"))])
}


def shared_class_names():
    nodes = (node for text in SOURCES.values() for node in ast.walk(ast.parse(text)))
    counts = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    return {name for name, count in counts.items() if count > 1}


def files_in_circles():
    """Imports count wherever they stand: in functions and under TYPE_CHECKING too."""
    graph = grimp.build_graph("hxlab", exclude_type_checking_imports=False, cache_dir=None)
    return {
        module
        for module in SOURCES
        for imported in graph.find_modules_directly_imported_by(module)
        if graph.chain_exists(imported, module)
    }


def untaught_arguments():
    """Return the arguments that each public name's docstring does not mention."""
    page = (ROOT / "docs" / "python-api.md").read_text("utf-8")
    untaught = {}
    for module in map(import_module, re.findall(r"^\| `(hxlab[\w.]*)`", page, re.MULTILINE)):
        for name in module.__all__:
            thing = getattr(module, name)
            if missing := _arguments(thing) - set(re.findall(r"\w+", _written_docstring(thing))):
                untaught[f"{module.__name__}.{name}"] = sorted(missing)
    return untaught


def _arguments(thing):
    if hasattr(thing, "model_rebuild"):
        thing.model_rebuild()  # a settings class has no signature of its own until it is built
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):  # a type alias or a plain exception
        return set()
    return {p.name for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def _written_docstring(thing):
    # A dataclass with no docstring is given its signature as one, and an example explains nothing.
    text = thing.__doc__ or ""
    return "" if text.startswith(f"{getattr(thing, '__name__', '')}(") else text.partition(">>>")[0]


def test_no_two_classes_share_a_name():
    assert shared_class_names() == set()


def test_no_files_import_each_other_in_a_circle():
    assert files_in_circles() == set()


def test_public_names_mention_every_argument_in_their_docstrings():
    assert untaught_arguments() == {}


# pytest's own collector would import these files under wrong names, since the root is the package.
@pytest.mark.parametrize("module", [name for name, text in SOURCES.items() if ">>> " in text])
def test_the_examples_in_docstrings_run(module, tmp_path, monkeypatch):
    examples = [
        test for test in doctest.DocTestFinder().find(import_module(module)) if test.examples
    ]
    assert examples
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for number, example in enumerate(examples):
        (folder := tmp_path / str(number)).mkdir()
        monkeypatch.chdir(folder)
        assert runner.run(example).failed == 0, example.name
