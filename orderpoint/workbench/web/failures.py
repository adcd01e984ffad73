"""Every failure reaches the page as a sentence."""

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from forecasting.errors import InputError, OrderpointError
from orderpoint.decisions.store import ConflictError
from orderpoint.workbench.errors import OutdatedError, RefusalError
from orderpoint.workbench.tasks import cause
from orderpoint.workbench.web.rendering import failure, session_of

_CONFLICT, _BAD_INPUT, _FAILURE = 409, 422, 500


def handle(app: FastAPI) -> None:
    for kind in (
        OrderpointError,
        OSError,
        RequestValidationError,
        HTTPException,
        ClientDisconnect,
        Exception,
    ):
        app.add_exception_handler(kind, _answer)


def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, ClientDisconnect):  # an upload was given up, and nobody is listening
        return Response(status_code=_BAD_INPUT)
    if isinstance(error, ConflictError):
        refusal = RefusalError(
            "Nothing was saved: {author} has made a later change to {item}. Look at it first.",
            author=error.author,
            item=error.item,
        )
        return failure(request, _CONFLICT, refusal)
    if isinstance(error, RefusalError):
        return failure(
            request, _CONFLICT if isinstance(error, OutdatedError) else _BAD_INPUT, error
        )
    if isinstance(error, RequestValidationError):
        field = next((str(part) for part in error.errors()[0]["loc"][1:2]), "")
        return failure(
            request, _BAD_INPUT, RefusalError("This cannot be used: {field}.", field=field)
        )
    if isinstance(error, HTTPException):
        return failure(request, error.status_code, RefusalError("There is no such page."))
    message = session_of(request).project.without_folder(cause(error))
    return failure(request, _BAD_INPUT if isinstance(error, InputError) else _FAILURE, message)
