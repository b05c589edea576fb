"""The manual against the product: its commands run, its links hold, nothing is left out."""

import ast
import re
import shlex
import subprocess
from importlib import import_module
from pathlib import Path

import pytest
from typer.main import get_command

from hxlab.cli.app import build_app
from hxlab.fitting import predict

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    ("user", "product"),
    [
        ("operator", "run1.csv"),
        ("manufacturer", "certificate-0002.pdf"),
        ("analyst", "points.xlsx"),
    ],
)
def test_each_tutorial_runs(hxlab, tmp_path, monkeypatch, user, product):
    monkeypatch.setenv("HXLAB_KEY_PASSWORD", "secret")
    for line in "".join(blocks(DOCS / f"tutorial-{user}.md", "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "openssl":  # it would ask for the password
            asked = [
                "-passout",
                "pass:secret",
                *["-passin", "pass:secret"] * ("-inkey" in arguments),
            ]
            subprocess.run([program, *arguments, *asked], check=True, capture_output=True)
            continue
        result = hxlab(*arguments)
        assert (program, result.code) == ("hxlab", 0), f"{line}\n{result.err}"
    assert (tmp_path / product).stat().st_size > 0


def test_the_python_example_finds_the_coils_exponent(capsys):
    exec(blocks(DOCS / "python-api.md", "python")[0], {})
    assert float(capsys.readouterr().out.split()[0]) == pytest.approx(0.408, abs=1e-3)


def test_a_saved_fit_drives_tespy(hxlab):
    page = DOCS / "system-models.md"
    for line in "".join(blocks(page, "sh")).splitlines():
        assert hxlab(*shlex.split(line)[1:]).code == 0
    exec("".join(blocks(page, "python")), names := {})
    hot, cold = names["hot_in"], names["cold_in"]
    inlets = {"hot_in": hot.T.val, "cold_in": cold.T.val}
    rated = predict(names["law"], hot.m.val, cold.m.val, **inlets).iloc[0]
    assert -names["exchanger"].Q.val_SI == pytest.approx(rated["q_w"], rel=1e-5)
    # TESPy found this flow with CoolProp's water, and hxlab finds it with its own.
    found = predict(names["law"], None, cold.m.val, **inlets, hot_out=60).iloc[0]
    assert hot.m.val == pytest.approx(found["hot_flow_kg_s"], rel=3e-3)


def test_every_command_and_option_is_in_the_reference():
    shared, _, own = (DOCS / "commands.md").read_text("utf-8").partition("## The commands")
    own = own.partition("\n## ")[0]
    for name, command in get_command(build_app()).commands.items():
        [row] = re.findall(rf"^\| \[?`{name}[ `].*", own, re.MULTILINE)
        flags = {flag for p in command.params for flag in p.opts + p.secondary_opts if "--" in flag}
        listed = set(re.findall(r"--[\w-]+", row))
        assert listed <= flags <= listed | set(re.findall(r"--[\w-]+", shared)), name


def test_help_lists_every_command_once_under_a_task_and_uncut(hxlab):
    tasks = hxlab("--help").out.partition("Get started:")[2]
    listed = re.findall(r"^  (\w+)  ", tasks, re.MULTILINE)
    assert sorted(listed) == sorted(get_command(build_app()).commands)
    assert re.search(r"Publish and certify:\n  catalogue .*\n  certify .*\n  verify ", tasks)
    assert "..." not in tasks


def test_the_troubles_quote_messages_that_exist():
    sources = [
        path
        for package in ROOT.glob("*/__init__.py")
        if package.parent.name != "tests"
        for path in package.parent.rglob("*.py")
    ]
    strings = "\n".join(
        node.value
        for path in sources
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    page = (DOCS / "troubleshooting.md").read_text("utf-8")
    quoted = re.findall(r"^\| `(.*?)` \|", page, re.MULTILINE)
    assert len(quoted) > 30
    assert [words for words in quoted if words not in strings] == []


def test_the_api_page_lists_exactly_the_public_names():
    listed, module = {}, None
    for first, names in re.findall(
        r"^\|([^|]*)\| (`.*?) \|", (DOCS / "python-api.md").read_text("utf-8"), re.MULTILINE
    ):
        module = first.strip(" `") or module
        listed.setdefault(module, set()).update(re.findall(r"`(\w+)`", names))
    assert len(listed) == 10
    for name, names in listed.items():
        module = import_module(name)
        assert set(module.__all__) == names
        assert all(hasattr(module, public) for public in names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.is_file(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
