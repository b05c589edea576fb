"""Starting the app: its socket, its routes and its guard."""

import contextlib
import gc
import secrets
import socket
import sys
import threading
import warnings
import webbrowser
from collections.abc import AsyncIterator, Callable
from importlib import import_module
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request
from fastapi.responses import FileResponse, PlainTextResponse, Response
from fastapi.staticfiles import StaticFiles
from nicegui import app, ui

from .. import __version__
from ..errors import HxlabError, InputError
from ..pipeline.validation.suite import load_validator
from ..reports.plots.figures import COLD
from .folder import inside
from .guard import Guard, is_loopback
from .shell import PAGES, Shell

_USUAL_PORT = 8047
_STATIC = Path(__file__).parent / "static"
_HEAD = (
    f'<link rel="stylesheet" href="/static/app.css?{__version__}">'
    f'<script src="/static/app.js?{__version__}"></script>'
)
# A tablet that was put down for a while finds its page as it was left.
_RECONNECT_S = 30.0
_NOT_ENCRYPTED = (
    "warning: other computers can reach the app on {}, and the line is not encrypted. Whoever "
    "sees its traffic can take the token, and with it read and write this folder. Use it on a "
    "network that you trust, or leave --host out and use an SSH tunnel."
)


def serve(db: Path, *, host: str, port: int | None, opens_browser: bool) -> None:
    """Serve the app until Ctrl-C. Once it listens, its address is the one line on stdout."""
    with _listen(host, port) as listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(32)
        if not is_loopback(host):
            print(_NOT_ENCRYPTED.format(host), file=sys.stderr)
        address = f"http://{_name_of(host)}:{port}/?token={token}"

        def announce() -> None:
            print(f"hxlab works in {Path.cwd()}. Ctrl-C ends it.", file=sys.stderr, flush=True)
            print(address, flush=True)
            threading.Thread(target=_warm_up, daemon=True).start()
            if opens_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        # pandas hushes numpy's remarks on empty columns in a way that threads undo for each other.
        warnings.simplefilter("ignore", RuntimeWarning)
        guarded = Guard(_application(db, announce), token, host, port or 0)
        config = uvicorn.Config(
            guarded,
            ws="wsproto",
            log_level="warning",
            proxy_headers=False,
            timeout_graceful_shutdown=3,
        )
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        if port is None:
            with contextlib.suppress(OSError):
                return socket.create_server((host, _USUAL_PORT), family=family)
        return socket.create_server((host, port or 0), family=family)
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0]
        raise InputError(
            f"hxlab cannot listen on {host}, port {port or 0}: {cause}. Check --host, or let it "
            "choose a free port with --port 0."
        ) from None


def _name_of(host: str) -> str:
    """Return a name by which a browser reaches the address that is listened on."""
    if host in ("", "0.0.0.0", "::"):
        return socket.gethostname()
    return f"[{host}]" if ":" in host else host


def _warm_up() -> None:
    load_validator()
    import_module("statsmodels.regression.linear_model")
    # The libraries' million objects live to the end, and searching them would stall every page.
    gc.freeze()
    # Python waits with its next full search until the heap has grown by a quarter since the last.
    # Without one now, it would count the frozen objects, and let old pages pile up for an hour.
    gc.collect()
    gc.set_threshold(2_000, 10, 10)


def _application(db: Path, on_start: Callable[[], None]) -> FastAPI:
    @contextlib.asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        on_start()
        yield

    def page(request: Request) -> None:
        Shell(db, request)

    api = FastAPI(lifespan=lifespan, docs_url=None, redoc_url=None, openapi_url=None)
    api.mount("/static", StaticFiles(directory=_STATIC))
    api.add_api_route("/files/{name:path}", _download)
    for name in PAGES:
        ui.page(f"/{name}")(page)
    ui.add_head_html(_HEAD, shared=True)
    app.colors(primary=COLD)
    ui.run_with(
        api,
        title="hxlab",
        favicon=_STATIC / "icon.svg",
        language="en-US",
        reconnect_timeout=_RECONNECT_S,
        binding_refresh_interval=None,
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    return api


def _download(name: str) -> Response:
    try:
        path = inside(name)
    except HxlabError as error:
        return PlainTextResponse(f"403: {error}", 403)
    if not path.is_file():
        return PlainTextResponse(f"404: there is no file {name}.", 404)
    # Always as a download: a page that was uploaded must not run as one of the app's own.
    headers = {"Cache-Control": "no-store"}
    return FileResponse(path, 200, headers, "application/octet-stream", filename=path.name)
