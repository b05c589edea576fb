"""The manual against the product: its commands run, its links hold, nothing is left out."""

import re
import shlex
from importlib import import_module
from pathlib import Path

import pytest
from typer.main import get_command

from hxlab.cli.app import build_app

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
def test_each_tutorial_runs(hxlab, tmp_path, user, product):
    for line in "".join(blocks(DOCS / f"tutorial-{user}.md", "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        result = hxlab(*arguments)
        assert (program, result.code) == ("hxlab", 0), f"{line}\n{result.err}"
    assert (tmp_path / product).stat().st_size > 0


def test_the_python_example_finds_the_coils_exponent(capsys):
    exec(blocks(DOCS / "python-api.md", "python")[0], {})
    assert float(capsys.readouterr().out.split()[0]) == pytest.approx(0.408, abs=1e-3)


def test_every_command_and_option_is_in_the_reference():
    shared, _, own = (DOCS / "commands.md").read_text("utf-8").partition("## The commands")
    own = own.partition("\n## ")[0]
    for name, command in get_command(build_app()).commands.items():
        [row] = re.findall(rf"^\| \[?`{name}[ `].*", own, re.MULTILINE)
        flags = {flag for p in command.params for flag in p.opts + p.secondary_opts if "--" in flag}
        listed = set(re.findall(r"--[\w-]+", row))
        assert listed <= flags <= listed | set(re.findall(r"--[\w-]+", shared)), name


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
