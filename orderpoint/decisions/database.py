"""The connection to SQLite or PostgreSQL: one writer at a time, on tables that are up to date."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from experiments.tracking.credentials import redact_uri, secrets_of, without_secrets
from forecasting.errors import InputError, ResourceError
from orderpoint.decisions.options import FILE_NAME
from orderpoint.decisions.schema import REVISION, VERSION_TABLE

MIGRATIONS = Path(__file__).with_name("migrations")

_WAIT_SECONDS = 30
_LOCK_NUMBER = 0x6F72646572  # any number that no other program in the database uses


class Database:
    """An open database.

    Args:
        location: A folder, a SQLite file, or a URL.
        create: Whether to make the tables if there are none. A job that only reads does not, so
            that a mistyped location is not taken for a store with no decisions.
    """

    def __init__(self, location: str, *, create: bool) -> None:
        url = _url(location)
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.name = str(url.database) if self.is_sqlite else redact_uri(url.render_as_string())
        self._secrets = secrets_of(location, {}) | ({str(url.password)} if url.password else set())
        if self.is_sqlite and not create and not Path(self.name).is_file():
            raise self._missing()
        wait = {"timeout" if self.is_sqlite else "connect_timeout": _WAIT_SECONDS}
        try:
            self._engine = sa.create_engine(url, connect_args=wait, pool_pre_ping=True)
        except (ImportError, sa.exc.ArgumentError):
            raise InputError(
                f"There is no driver for {url.drivername}. Install orderpoint[postgres]."
            ) from None
        try:
            self._bring_up_to_date(create)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except sa.exc.DBAPIError as error:
            reason = " ".join(without_secrets(str(error.orig), self._secrets).split())
            raise ResourceError(f"The decisions in {self.name} cannot be used: {reason}") from None

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction that no other writer overlaps. It is on the disk when the block ends."""
        with self.reading() as connection, connection.begin():
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK_NUMBER)))
            yield connection

    def _bring_up_to_date(self, create: bool) -> None:
        with self.reading() as connection:
            found = None
            if sa.inspect(connection).has_table(VERSION_TABLE):
                found = connection.scalar(
                    sa.table(VERSION_TABLE, sa.column("version_num")).select()
                )
        if found is None and not create:
            raise self._missing()
        if found is not None and found > REVISION:
            raise InputError(
                f"The decisions in {self.name} are of version {found}, and this Orderpoint reads "
                f"up to {REVISION}. Upgrade Orderpoint."
            )
        if found != REVISION:
            self._migrate()

    def _migrate(self) -> None:
        """In one transaction, so that a kill leaves the earlier version whole."""
        from alembic import command, config  # slow to load, and seldom needed

        settings = config.Config()
        settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        with self.writing() as connection:
            settings.attributes["connection"] = connection
            command.upgrade(settings, "head")

    def _missing(self) -> InputError:
        return InputError(
            f"{self.name} holds no decisions. Give --decisions the folder that `orderpoint serve` "
            "was run on, or the URL that it was given."
        )


def _url(location: str) -> sa.URL:
    if "://" not in location:
        path = Path(location).expanduser()
        file = path if path.suffix == ".db" or path.is_file() else path / FILE_NAME
        return sa.URL.create("sqlite", database=str(file))
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    in_a_file = url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:")
    if not (in_a_file or url.get_backend_name() == "postgresql"):
        raise InputError("--decisions takes a folder, or a URL like postgresql://user@host/name.")
    return url
