"""Who gets in, and what they can reach. Every request goes to the test's own server."""

import re
import socket
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from hxlab.web.guard import MOST_UPLOAD_BYTES

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "aHhsYWIgb3duIHNvY2tldA==",
}
DOORS = [
    ("GET", "/", {}),
    ("GET", "/archive", {}),
    ("GET", "/files/notes.txt", {}),
    ("GET", "/static/app.js", {}),
    ("GET", "/favicon.ico", {}),
    ("POST", "/_nicegui/client/any/upload/1", {}),
    ("GET", SOCKET, UPGRADE),
]


def ask(app, path, headers, method="GET"):
    connection = HTTPConnection("127.0.0.1", urlsplit(app.address).port, timeout=60)
    try:
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        return response.status, response.headers, response.read().decode(errors="replace")
    finally:
        connection.close()


@pytest.fixture
def cookie(app):
    Path("notes.txt").write_text("private")
    _, headers, _ = ask(app, f"/static/app.js?token={app.token}", {})
    assert "HttpOnly" in headers["Set-Cookie"]
    return {"Cookie": headers["Set-Cookie"].partition(";")[0]}


def test_the_address_is_on_loopback_and_has_a_long_token(app):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{40,}", app.address)


@pytest.mark.parametrize(("method", "path", "headers"), DOORS)
def test_every_door_needs_the_token_or_its_cookie(app, cookie, method, path, headers):
    wrong = {"Cookie": cookie["Cookie"][:-1] + "é"}
    for offered in ({}, wrong):
        status, _, said = ask(app, path, headers | offered, method)
        assert (status, "needs its token" in said) == (403, True)
    assert ask(app, path, headers | cookie, method)[0] in (101, 200, 404)


@pytest.mark.parametrize(("method", "path", "headers"), DOORS)
@pytest.mark.parametrize(
    "foreign",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_cookie(
    app, cookie, method, path, headers, foreign
):
    assert ask(app, path, headers | cookie | foreign, method)[0] == 403


def test_only_plain_files_in_the_folder_can_be_downloaded(app, cookie):
    (outside := app.folder.parent / "outside.txt").write_text("private")
    Path("link.txt").symlink_to(outside)
    Path(".hidden").write_text("private")
    for name in ("../outside.txt", "%2e%2e/outside.txt", str(outside), "link.txt", ".hidden"):
        status, _, said = ask(app, f"/files/{name}", cookie)
        assert (status, "private" in said) == (403, False), name
    status, headers, said = ask(app, "/files/notes.txt", cookie)
    assert (status, said) == (200, "private")
    assert headers["Content-Disposition"].startswith("attachment")


def test_an_upload_past_the_limit_is_refused_before_it_is_read(app, cookie):
    length = {"Content-Length": str(MOST_UPLOAD_BYTES + 1)}
    status, _, said = ask(app, "/_nicegui/client/any/upload/1", cookie | length, "POST")
    assert (status, "500 MB at the most" in said) == (413, True)


def test_another_address_than_loopback_warns_of_the_open_line(serve):
    with serve("--host", "0.0.0.0") as app:
        assert "the line is not encrypted" in app.said
        assert ask(app, "/", {})[0] == 403
        assert ask(app, f"/?token={app.token}", {"Host": "other.example"})[0] == 403


def test_a_port_in_use_is_told_in_a_sentence(serve):
    taken = socket.create_server(("127.0.0.1", 0))
    with taken, serve("--port", str(taken.getsockname()[1])) as app:
        assert app.process.wait() == 2
        assert re.fullmatch(r"hxlab cannot listen on .* --port 0\.\n", app.said)


def test_pages_neither_read_nor_write_outside_the_folder(app, user, hxlab):
    (app.folder.parent / "outside.toml").write_text("# private")
    for page, key in (("import", "file"), ("size", "file"), ("live", "journal")):
        user.page.goto(app.at(page, **{key: "../outside.toml"}))
        user.sees("../outside.toml lies outside")
    user.page.goto(app.at("size"))
    user.type("Save as", "../escaped.toml")
    user.sees("lies outside", "Result")
    user.press("Save")
    user.type("Curve case of the building", "../outside.toml")
    user.type("Save as", "case.toml")
    user.sees("../outside.toml lies outside", "Result")
    assert not (app.folder.parent / "escaped.toml").exists()


def test_users_text_stays_text_on_every_page(app, user, hxlab, coil):
    name = "<img src=x onerror=alert(1)> {{7*6}} '\"&"
    rig = re.sub(r"(?m)^id = .*", lambda _: f"id = '''{name}'''", (coil / "rig.toml").read_text())
    Path("rig.toml").write_text(rig)
    run = "<b onclick=alert(2)>.csv"
    Path(run).write_bytes((coil / "points.csv").read_bytes())
    assert hxlab("ingest", run, "--rig", "rig.toml").code == 0
    assert hxlab("exclude", run, "31", "--reason", name).code == 0
    user.page.goto(app.at(""))
    user.follow(name)
    user.sees(run, "Law")
    user.follow(run)
    user.sees(f"Excluded: {name}")
    user.page.goto(app.at("archive", sql="SELECT reason FROM exclusions"))
    user.sees(name, "Answer")
    user.page.goto(app.at("import", file=run, rig="rig.toml"))
    user.sees("9 points", "Points")
    assert user.page.locator("img[src=x], b[onclick]").count() == 0
