"""A table that is the result of a query. The database is only ever read."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import sqlalchemy as sa

from experiments.tracking.credentials import redact_uri, secrets_of, without_secrets
from forecasting.errors import InputError, ResourceError
from orderpoint.reading.cells.columns import Places, stack_columns
from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import Context, quoted
from orderpoint.reading.files.frames import from_values
from orderpoint.reading.headers.layout import read_header
from orderpoint.reading.headers.schemas import Schema
from orderpoint.reading.options import DATABASE_PREFIX, PASSWORD_VARIABLE

_ROWS_AT_ONCE = 100_000
_CONNECT_SECONDS = 30
_READ_ONLY_TRANSACTIONS = ("postgresql", "mysql", "mariadb", "oracle")
_NOT_CODE = re.compile(r"""'[^'\\]*'|"[^"\\]*"|--[^\n]*|/\*.*?\*/""", re.DOTALL)
_WRITES = re.compile(
    r"(?i)\b(insert|update|delete|merge|drop|alter|create|truncate|into|exec|commit)\b"
)


def read_query(name: str, schema: Schema, context: Context) -> Table:
    """The rows of the query of this name, or else of the table or view of this name."""
    options, label = context.options, DATABASE_PREFIX + name
    if options.database is None:
        raise InputError(f"{label} needs a database. Give its URL with --database.")
    url, query = checked_url(options.database), options.query.get(name)
    if query is not None:
        query = _one_select(query, label, url.get_backend_name())
    with _read_only(url, label) as connection:
        streaming = connection.execution_options(stream_results=True, no_parameters=True)
        if query is None:
            namespace, _, table = name.rpartition(".")
            everything = sa.select(sa.text("*")).select_from(
                sa.table(table, schema=namespace or None)
            )
            query = str(everything.compile(connection))
        result = streaming.exec_driver_sql(query)
        header, n_rows = list(map(str, result.keys())), 0
        nowhere = Places(((label, 1, 0),))
        batches = []
        for rows in result.partitions(_ROWS_AT_ONCE):
            n_rows += len(rows)
            by_column = zip(header, zip(*rows, strict=True), strict=True)
            batches.append([from_values(heading, nowhere, cells) for heading, cells in by_column])
    places = Places(((label, 1, n_rows),))
    batches = batches or [[from_values(heading, places, []) for heading in header]]
    columns = [stack_columns(parts, places) for parts in zip(*batches, strict=True)]
    context.record("{file}: rows from the database: {count:,}.", file=label, count=n_rows)
    return Table(label, read_header(header, schema, options), columns, point_is_usual=True)


def checked_url(text: str) -> sa.URL:
    """Settings are copied, logged and shared, so the URL in them must hold no password."""
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(
            "--database is not a URL. Write it like postgresql+psycopg://user@host/name or "
            "sqlite:///stock.db."
        ) from None
    if url.password or re.search(r"(?i)\b(pwd|passwd|password)\b", str(dict(url.query))):
        raise InputError(
            f"--database holds a password. Take it out, and put it in the environment variable "
            f"{PASSWORD_VARIABLE}."
        )
    return url


def _one_select(query: str, label: str, backend: str) -> str:
    """A second statement could end the read-only transaction, and not every database has one."""
    query = query.strip().rstrip("; \t\r\n")
    code = _NOT_CODE.sub(" ", query)
    guarded = backend in ("sqlite", *_READ_ONLY_TRANSACTIONS)
    selects = re.match(r"(?i)[\s(]*(select|with|values|table)\b", code)
    if not selects or ";" in code or (not guarded and _WRITES.search(code)):
        raise InputError(f"The query for {label} must be one SELECT, which only reads.")
    return query


@contextmanager
def _read_only(url: sa.URL, label: str) -> Iterator[sa.Connection]:
    """A connection whose transaction cannot write and is never committed."""
    shown = redact_uri(url.render_as_string())
    password = os.environ.get(PASSWORD_VARIABLE)
    secrets = secrets_of(f"//user:{password}@host", {}) | {password} if password else set()

    def reason(error: Exception) -> str:
        text = without_secrets(str(getattr(error, "orig", None) or error), secrets)
        return quoted(" ".join(text.split()), 300)

    try:
        engine = sa.create_engine(_for_reading(url, password), poolclass=sa.NullPool)
    except (ImportError, sa.exc.ArgumentError) as error:
        raise InputError(
            f"There is no driver for {url.drivername} ({reason(error)}). Install one; for "
            "PostgreSQL, install orderpoint[postgres] and write postgresql+psycopg://."
        ) from None
    try:
        connection = engine.connect()
    except sa.exc.SQLAlchemyError as error:
        raise ResourceError(
            f"The database {shown} cannot be reached: {reason(error)}. "
            f"Check its URL, and the password in {PASSWORD_VARIABLE}."
        ) from None
    with connection:  # closing it rolls the transaction back
        try:
            if url.get_backend_name() in _READ_ONLY_TRANSACTIONS:
                connection.exec_driver_sql("SET TRANSACTION READ ONLY")
            yield connection
        except sa.exc.SQLAlchemyError as error:
            raise InputError(
                f"{label} cannot be read from {shown}: {reason(error)}. Name a table or a view, "
                "or correct its --query."
            ) from None


def _for_reading(url: sa.URL, password: str | None) -> sa.URL:
    if url.get_backend_name() == "sqlite":
        path = Path((url.database or "").removeprefix("file:"))
        if not path.is_file():
            raise InputError(f"The database {path} does not exist. Check --database.")
        return url.set(
            database=f"file:{quote(path.resolve().as_posix())}", query={"mode": "ro", "uri": "true"}
        )
    if url.get_backend_name() == "postgresql" and url.get_driver_name().startswith("psycopg"):
        url = url.set(query={"connect_timeout": str(_CONNECT_SECONDS), **url.query})
    return url.set(password=password) if password else url
