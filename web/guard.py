"""The door of the app: who may come in, from where, and with how much."""

import hmac
import ipaddress
import socket
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocket

MOST_UPLOAD_BYTES = 500_000_000
TOO_LARGE = (
    f"An upload may hold {MOST_UPLOAD_BYTES // 10**6} MB at the most. Copy a larger file into "
    "the app's folder, and choose it from the list."
)
_NO_TOKEN = (
    "403: this address needs its token. Open the whole address that `hxlab serve` printed. "
    "The token is new each time that it starts."
)
_FOREIGN_HOST = "403: hxlab does not answer to this host name. Open the address that it printed."
_FOREIGN_ORIGIN = (
    "403: this request comes from another site's page, and hxlab answers only its own."
)
_HEADERS = {
    # Vue compiles its templates in the page, and so needs eval. Nothing may come from elsewhere.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    "frame-ancestors 'none'; form-action 'self'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def is_loopback(host: str) -> bool:
    address = _address(host)
    return host.lower() == "localhost" or bool(address and address.is_loopback)


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


@dataclass(frozen=True)
class Guard:
    """Lets a request through to `app` only with the token, by our own name, from our own pages."""

    app: ASGIApp
    token: str
    host: str
    port: int

    @property
    def _cookie(self) -> str:
        # Browsers share cookies between ports, and each running app has a token of its own.
        return f"hxlab-{self.port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        if refusal := self._refusal(request):
            if scope["type"] == "websocket":
                await WebSocket(scope, receive, send).send_denial_response(refusal)
            else:
                await refusal(scope, receive, send)
            return
        # NiceGUI would put such a header's text before every address in the page.
        scope["headers"] = [pair for pair in scope["headers"] if b"x-forwarded" not in pair[0]]
        sets_cookie = self._is_token(request.query_params.get("token"))
        await self.app(scope, _limited(receive), self._with_headers(send, sets_cookie))

    def _refusal(self, request: HTTPConnection) -> PlainTextResponse | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self._is_our_name(host):
            return PlainTextResponse(_FOREIGN_HOST, 403)
        if origin is not None and origin.lower() != f"http://{host}".lower():
            return PlainTextResponse(_FOREIGN_ORIGIN, 403)
        offered = (request.query_params.get("token"), request.cookies.get(self._cookie))
        if not any(map(self._is_token, offered)):
            return PlainTextResponse(_NO_TOKEN, 403)
        length = request.headers.get("content-length", "")
        if length.isdecimal() and int(length) > MOST_UPLOAD_BYTES:
            return PlainTextResponse(TOO_LARGE, 413)
        return None

    def _is_token(self, offered: str | None) -> bool:
        return hmac.compare_digest((offered or "").encode(), self.token.encode())

    def _is_our_name(self, header: str) -> bool:
        """Another site can point its own name at this computer, but cannot take an address."""
        try:
            name = urlsplit(f"//{header}").hostname
        except ValueError:
            return False
        if name is None or "@" in header:
            return False
        if is_loopback(self.host):
            return is_loopback(name)
        computer = socket.gethostname().lower()
        names = {self.host.lower(), "localhost", computer, f"{computer}.local"}
        return name in names or _address(name) is not None

    def _with_headers(self, send: Send, sets_cookie: bool) -> Send:
        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if sets_cookie:
                    cookie = f"{self._cookie}={self.token}; Path=/; HttpOnly; SameSite=Lax"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        return sending


def _limited(receive: Receive) -> Receive:
    """Count a body as it comes, since a request need not state its length."""
    size = 0

    async def receiving() -> Message:
        nonlocal size
        message = await receive()
        if (size := size + len(message.get("body", b""))) > MOST_UPLOAD_BYTES:
            raise HTTPException(413, TOO_LARGE)
        return message

    return receiving
