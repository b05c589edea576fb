"""A real `hxlab serve`, and the system's Chromium to use it with."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from hxlab.acquisition.logger_link import ask_logger, is_being_logged
from hxlab.errors import InputError

PATIENCE_MS = int(os.environ.get("HXLAB_PATIENCE_MS", 90_000))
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


def stop_loggers(folder):
    for journal in folder.glob("*.csv"):
        with suppress(InputError):
            ask_logger(journal, "stop")
        while is_being_logged(journal):
            time.sleep(0.05)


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


@pytest.fixture
def serve(tmp_path):
    """Start an app of the test's own, which it may kill."""
    yield partial(serving, tmp_path / "lab")
    stop_loggers(tmp_path / "lab")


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
    stop_loggers(_server.folder)
    for path in _server.folder.iterdir():
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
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


class User:
    """Works a tab by the names that a person, or a screen reader, finds on it."""

    def __init__(self, page):
        self.page = page

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()

    def type(self, label, text):
        self.page.get_by_role("textbox", name=label, exact=True).fill(text)

    def pick(self, label, option):
        self.page.locator(".q-select", has=self.page.get_by_text(label, exact=True)).click()
        self.page.get_by_role("option", name=option, exact=True).click()
        expect(self.page.get_by_role("option")).to_have_count(0)

    def pick_usual(self, label, value):
        self.press(f"Usual values of {label}")
        self.page.get_by_role("menuitem", name=value, exact=True).click()
        expect(self.page.get_by_role("menuitem")).to_have_count(0)

    def part(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def sees(self, text, part=None):
        expect(self.part(part) if part else self.page.locator("#page")).to_contain_text(text)

    def downloads(self, name):
        with self.page.expect_download() as download:
            self.follow(f"Download {name}")
        return Path(download.value.path()).read_bytes()


@pytest.fixture
def user(browser):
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
    yield User(tab)
    context.close()
    assert faults == []
