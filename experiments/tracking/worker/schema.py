"""The tables of a database store: made when there are none, and migrated only when asked.

MLflow migrates any database that lacks one of its tables as soon as it opens it, after which the
version that made it cannot. So the revision is read here first.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from itertools import count
from pathlib import Path

import mlflow
import mlflow.db
import mlflow.store.db_migrations
import sqlalchemy
from alembic.script import ScriptDirectory
from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

from experiments.tracking.credentials import redact_uri
from experiments.tracking.messages import TrackingError
from experiments.tracking.store import Store, sqlite_uri
from forecasting.persistence.atomic import replace_files, staging_folder

_CREATION_LOCK = 0x6D6C666C6F77  # any number that all jobs share: "mlflow" in ASCII
_SQLITE_BUSY_SECONDS = 20  # as long as MLflow waits for another job's lock


@contextmanager
def database(uri: str) -> Iterator[sqlalchemy.Connection]:
    """A transaction that goes past MLflow."""
    options = {"timeout": _SQLITE_BUSY_SECONDS} if uri.startswith("sqlite") else {}
    engine = sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool, connect_args=options)
    with engine.begin() as connection:
        yield connection


def create_file(file: Path, artifact_root: str) -> None:
    """Build the database beside its place, so that no other job ever meets it half made."""
    with staging_folder(file.parent) as folder:
        draft = folder / file.name
        SqlAlchemyStore(sqlite_uri(draft), artifact_root)
        with suppress(OSError):
            file.hardlink_to(draft)  # unlike a rename, it never replaces another job's
        if not file.exists():  # FAT and some network drives have no links
            draft.rename(file)


def prepare(store: Store) -> None:
    """Make the tables of an empty database, and refuse one that MLflow would migrate."""
    with database(store.uri) as connection:
        if connection.dialect.name == "postgresql":  # another job may be making the tables
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_CREATION_LOCK})")
        revision = _revision(connection)
        if revision is None:
            SqlAlchemyStore(store.uri, "mlruns")
        elif revision != _migrations().get_current_head():
            raise TrackingError(_how_to_upgrade(store))


def upgrade(store: Store) -> Path | None:
    """Back up a SQLite store, and migrate it. Returns the backup, or None if nothing was needed."""
    with database(store.uri) as connection:
        revision = _revision(connection)
    if revision in (None, _migrations().get_current_head()):
        return None
    if store.file is None:
        raise TrackingError(_how_to_upgrade(store))
    names = (store.file.with_name(f"{store.file.name}.backup-{number}") for number in count(1))
    backup = next(name for name in names if not name.exists())
    with replace_files([backup]) as (draft,):
        _copy_database(store.file, draft)
        draft.chmod(store.file.stat().st_mode)
    try:
        mlflow.db.upgrade.main([store.uri], standalone_mode=False)
    except Exception:
        _copy_database(backup, store.file)  # SQLite's migrations are not transactional
        raise
    return backup


def _revision(connection: sqlalchemy.Connection) -> str | None:
    """The revision of MLflow's tables, or None if there are none. An unknown one is refused."""
    tables = sqlalchemy.inspect(connection).get_table_names()
    revision = None
    if "alembic_version" in tables:
        revision = connection.scalar(sqlalchemy.text("SELECT version_num FROM alembic_version"))
    if revision is None and not {"experiments", "runs"} & set(tables):
        return None
    if revision is None or not {"experiments", "runs"} <= set(tables):
        raise TrackingError("it holds another program's tables, and was left as it is")
    if revision not in {script.revision for script in _migrations().walk_revisions()}:
        raise TrackingError(
            f"it was made by a newer MLflow than {mlflow.__version__}, and was left as it is. "
            "Upgrade MLflow, or give another --tracking-uri"
        )
    return revision


def _how_to_upgrade(store: Store) -> str:
    if store.file is None:
        remedy = f"back it up, then run `mlflow db upgrade {redact_uri(store.uri)}`"
    else:
        remedy = (
            f'run `orderpoint upgrade-store --tracking-uri "{store.file}"`, which makes a backup '
            "and then runs `mlflow db upgrade`"
        )
    return (
        f"it was made by an older MLflow than {mlflow.__version__}, and was left as it is. To "
        f"upgrade it, {remedy}. The older MLflow cannot read it after that, so you may prefer "
        "another --tracking-uri"
    )


@cache
def _migrations() -> ScriptDirectory:
    return ScriptDirectory(mlflow.store.db_migrations.__path__[0])


def _copy_database(source: Path, target: Path) -> None:
    """Unlike a copy of the file, this is whole even while another program writes."""
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)
