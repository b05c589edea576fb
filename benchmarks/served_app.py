"""What the app's benchmarks share: a real `hxlab serve`, and tabs of the system's Chromium."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def served_app(folder: Path, tabs: int) -> Iterator[tuple[int, str, list[Page]]]:
    """Yield the server's process id, its origin, and tabs in browsers of their own."""
    command = [sys.executable, "-m", "hxlab.cli", "serve", "--port", "0", "--no-browser"]
    chromium = os.environ.get("HXLAB_CHROMIUM") or shutil.which("chromium")
    with (
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            assert server.stdout
            address, pages = server.stdout.readline().strip(), []
            for _ in range(tabs):
                browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET)
                pages.append(page := browser.new_page(viewport={"width": 1400, "height": 1000}))
                page.set_default_timeout(120_000)
                page.goto(address)
            yield server.pid, address.partition("/?")[0], pages
        finally:
            server.terminate()
