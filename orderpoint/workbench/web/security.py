"""Who gets in. Every request passes `Gate.guard`, whatever its path."""

import secrets
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from urllib.parse import urlsplit

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from orderpoint.workbench.errors import RefusalError
from orderpoint.workbench.web.rendering import YEAR_SECONDS, failure

MOST_JSON_BYTES = 4 * 2**20

_LOOPBACK_NAMES = ("127.0.0.1", "localhost", "::1")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_STYLE_SHEET = "/app.css"  # the same for everyone, and the page of a refusal needs it


@dataclass(frozen=True)
class Gate:
    """The checks on a request, and the headers of its answer.

    Attributes:
        cookie: Its name holds the port, since all ports of a host share their cookies.
        base: The address that people open.
    """

    token: str
    cookie: str
    base: str
    user_header: str | None

    async def guard(
        self, request: Request, answer: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        if refusal := self._refusal(request):
            response = failure(request, *refusal)
        elif request.scope["path"] == "/" and "token" in request.query_params:
            response = self._welcome()
        else:
            response = await answer(request)
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    def _refusal(self, request: Request) -> tuple[int, RefusalError] | None:
        headers, base = request.headers, urlsplit(self.base)
        # Another site can make its own name point at this machine, but its name then shows here.
        if _host_name(headers.get("host", "")) not in (base.hostname, *_LOOPBACK_NAMES):
            return 400, RefusalError("This is not the workbench's address.")
        if request.method == "GET" and request.scope["path"] == _STYLE_SHEET:
            return None
        if not self._has_token(request):
            return 401, RefusalError("Open the address that Orderpoint printed when it started.")
        if self.user_header and not headers.get(self.user_header, "").strip():
            return 401, RefusalError("The proxy did not say who you are.")
        if request.method == "GET":
            return None
        own = (f"http://{headers['host']}", f"{base.scheme}://{base.netloc}".lower())
        if headers.get("origin") not in own:
            return 403, RefusalError("A change can only be made from the workbench's own pages.")
        length = headers.get("content-length", "")
        is_small = length.isdecimal() and int(length) <= MOST_JSON_BYTES
        # An upload counts its own bytes as they come.
        if request.method != "PUT" and (not is_small or "transfer-encoding" in headers):
            return 413, RefusalError("The request is too large.")
        return None

    def _has_token(self, request: Request) -> bool:
        offered = (
            request.cookies.get(self.cookie, ""),
            request.headers.get("authorization", "").removeprefix("Bearer "),
            request.query_params.get("token", "") if request.scope["path"] == "/" else "",
        )
        return any(secrets.compare_digest(each.encode(), self.token.encode()) for each in offered)

    def _welcome(self) -> Response:
        """Move the token from the address to a cookie that no script can read."""
        response = RedirectResponse("./", 303)
        secure = self.base.startswith("https:")
        response.set_cookie(self.cookie, self.token, YEAR_SECONDS, httponly=True, secure=secure)
        return response


def _host_name(host: str) -> str | None:
    try:
        parts = urlsplit(f"//{host}")
    except ValueError:
        return None
    return parts.hostname if parts.netloc == host and "@" not in host else None
