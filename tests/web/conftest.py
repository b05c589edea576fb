"""A real `hxlab serve`, and the system's Chromium to use it with."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from hxlab.acquisition.logger_link import ask_logger
from hxlab.errors import InputError

PATIENCE_MS = 90_000
# Chromium would otherwise call its makers at every start.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@dataclass
class Served:
    folder: Path
    process: subprocess.Popen
    address: str

    @property
    def origin(self):
        return f"http://{urlsplit(self.address).netloc}"

    @property
    def token(self):
        return self.address.partition("token=")[2]

    @property
    def said(self):
        return (self.folder.parent / "stderr.txt").read_text("utf-8")

    def at(self, page, **query):
        return f"{self.origin}/{page}?{urlencode(query | {'token': self.token})}"


@contextmanager
def serving(folder, *options):
    folder.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "hxlab.cli", "serve", "--port", "0", "--no-browser", *options]
    with (
        (folder.parent / "stderr.txt").open("w") as errors,
        subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=errors, text=True
        ) as process,
    ):
        try:
            yield Served(folder, process, process.stdout.readline().strip())
        finally:
            process.kill()


@pytest.fixture(scope="session")
def serve():
    return serving


@pytest.fixture(scope="session")
def _server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("app") / "lab") as served:
        yield served


@pytest.fixture
def app(_server, hxlab, monkeypatch):
    """The running app, with its folder empty. The `hxlab` fixture works in that folder too."""
    monkeypatch.chdir(_server.folder)
    before = _server.said
    yield _server
    for journal in _server.folder.glob("*.csv"):
        with suppress(InputError):
            ask_logger(journal, "stop")
    for path in _server.folder.iterdir():
        shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink(
            missing_ok=True
        )
    assert _server.said.removeprefix(before) == ""


@pytest.fixture(scope="session")
def browser():
    chromium = os.environ.get("HXLAB_CHROMIUM") or next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if chromium is None:
        reason = "the browser tests need Chromium on the PATH, or its path in HXLAB_CHROMIUM"
        (pytest.fail if os.environ.get("HXLAB_REQUIRE_BROWSER") else pytest.skip)(reason)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def page(browser):
    """A tab that fails its test on any error in its console, and on any request to elsewhere."""
    context = browser.new_context(viewport={"width": 1400, "height": 1000})
    context.set_default_timeout(PATIENCE_MS)
    tab, faults = context.new_page(), []

    def check(address):
        if not re.match(r"(data|blob):|(http|ws)://127\.0\.0\.1:\d+/", address):
            faults.append(f"asked for {address}")

    tab.on("console", lambda message: message.type != "error" or faults.append(message.text))
    tab.on("pageerror", lambda error: faults.append(str(error)))
    tab.on("dialog", lambda dialog: faults.append(f"a script ran: {dialog.message}"))
    tab.on("request", lambda request: check(request.url))
    tab.on("websocket", lambda socket: check(socket.url))
    yield tab
    context.close()
    assert faults == []
