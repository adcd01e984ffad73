"""Who is asking, and pages in that person's language with the report's look."""

import getpass
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache, partial
from importlib.resources import files
from typing import Any
from urllib.parse import unquote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader

from orderpoint.workbench.errors import RefusalError
from orderpoint.workbench.session import Session
from orderpoint.workbench.web import labels
from orderpoint.workbench.web.spelling import for_a_page
from orderpoint.writing import report
from orderpoint.writing.language import LANGUAGES, Language
from orderpoint.writing.report.page import environment, joined

YEAR_SECONDS = 365 * 24 * 3600
NAME_COOKIE, LANGUAGE_COOKIE = "orderpoint_name", "orderpoint_language"
LONGEST_NAME = 80

_OF_THE_REPORT = (
    *("page.css", "chart.css", "plan.css"),
    *("format.js", "data.js", "history.js", "projection.js", "panel.js"),
)
_OWN = ("workbench.css", "requests.js", "item.js", "lists.js", "uploads.js")


def session_of(request: Request) -> Session:
    return request.app.state.session


def language_of(request: Request) -> Language:
    """The person's own choice; else the project's, if it has made one; else the browser's."""
    writing = session_of(request).writing
    accepted = request.headers.get("accept-language", "").split(",")
    wishes = [
        request.cookies.get(LANGUAGE_COOKIE),
        writing.language if "language" in writing.model_fields_set else None,
        *(each.strip()[:2].lower() for each in accepted),
    ]
    return LANGUAGES[next((code for code in wishes if code in LANGUAGES), "en")]


def author_of(request: Request) -> str:
    """Whom a proxy names; else the name that the person gave; else the server's own account."""
    if header := request.app.state.gate.user_header:
        name = request.headers[header]
        with suppress(UnicodeError):  # HTTP's headers are read as Latin-1, and proxies send UTF-8
            name = name.encode("latin-1").decode()
    else:
        name = unquote(request.cookies.get(NAME_COOKIE, "")).strip() or _account()
    return one_line(name)[:LONGEST_NAME]


def one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def render(request: Request, template: str, status: int = 200, /, **content: Any) -> Response:
    page = _environment(language_of(request).code).get_template(template).render(**content)
    return HTMLResponse(page.encode(errors="replace"), status)


def failure(request: Request, status: int, cause: RefusalError | str) -> Response:
    """As JSON for the page's script, and as a page for a person."""
    language = language_of(request)
    message = for_a_page(cause, language) if isinstance(cause, str) else language.note(cause.note)
    if request.method == "GET" and "text/html" in request.headers.get("accept", ""):
        return render(request, "failure.html", status, message=message)
    return JSONResponse({"error": message}, status)


@cache
def asset(suffix: str) -> str:
    """All the style, or all the script: the report's own, and then the workbench's."""
    own = files(__package__) / "static"
    texts = ((own / name).read_text("utf-8") for name in _OWN if name.endswith(suffix))
    return "\n".join([joined(_OF_THE_REPORT, suffix), *texts])


@cache
def _environment(code: str) -> Environment:
    language = LANGUAGES[code]

    def moment(when: datetime) -> str:
        local = when.replace(tzinfo=when.tzinfo or UTC).astimezone()
        return f"{language.date(local)} {local:%H:%M}"

    def link(page: str, /, **query: object) -> str:
        given = urlencode({name: value for name, value in query.items() if value})
        return f"{page}?{given}" if given else page

    made = environment(language)
    made.loader = ChoiceLoader([PackageLoader(__package__), PackageLoader(report.__name__)])
    made.auto_reload = False
    made.globals |= {"labels": labels, "link": link}
    made.filters |= {"moment": moment, "text": language.text}
    made.filters["for_a_page"] = partial(for_a_page, language=language)
    return made


def _account() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container may run under a number with no name
        return "planner"
