"""Record, undo and read decisions."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from types import TracebackType
from typing import Any, Self

import pandas as pd
import sqlalchemy as sa

from forecasting.errors import OrderpointError
from orderpoint.decisions.database import Database
from orderpoint.decisions.schema import TABLES, changes
from orderpoint.decisions.standing import Standing

UNDO = "undo"

Row = dict[str, Any]

# Two people who tick off the same exception agree.
_CAN_CONFLICT = ("overrides", "approvals", "exports", "settings")
_AT_ONCE = 500  # well within every database's limit on the parameters of a query
_BOOKKEEPING = ("id", "since", "ended")


def export_slot(origin: int, slot: str) -> str:
    """Names one approved line, as a change may approve both an order and a move of an item."""
    return f"{int(origin)} {slot}"


class ConflictError(OrderpointError):
    """Someone has decided something else since this decision's author last looked."""

    def __init__(self, item: str, author: str, made_at: datetime) -> None:
        super().__init__(f"{author} changed {item} at {made_at:%Y-%m-%d %H:%M} UTC.")
        self.item, self.author, self.made_at = item, author, made_at


@dataclass(frozen=True)
class Edit:
    """What one change does, by the names of `TABLES`.

    Attributes:
        add: New rows, each of which ends any that has its `item` and `slot`.
        remove: The `item` and `slot` of further rows to end.
    """

    action: str
    add: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    remove: Mapping[str, Sequence[tuple[str, str]]] = field(default_factory=dict)

    def keys(self, name: str) -> set[tuple[str, str]]:
        added = {(row["item"], row["slot"]) for row in self.add.get(name, ())}
        return added | set(self.remove.get(name, ()))


class Store:
    """A change is one transaction: it is kept whole or not at all. Threads may share a store."""

    def __init__(self, location: str, *, create: bool = False) -> None:
        self._database = Database(location, create=create)
        self.name = self._database.name

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def last(self) -> int:
        """The number of the last change. They are numbered from 1, in the order of commit."""
        with self._database.reading() as connection:
            return _last(connection)

    def record(self, edit: Edit, *, author: str, reason: str, seen: int) -> int:
        """Returns the number of the change.

        Args:
            seen: The last change that the author's page showed.

        Raises:
            ConflictError: A later change than `seen` touched one of these items.
        """
        keys = {name: edit.keys(name) for name in TABLES}
        with self._database.writing() as connection:
            contested = {item for name in _CAN_CONFLICT for item, _ in keys[name]}
            _refuse_if_changed(connection, contested, seen)
            change = _open_change(connection, edit.action, author, reason)
            for name, table in TABLES.items():
                _end(connection, table, _standing_rows(connection, table, keys[name]), change)
                rows = {(row["item"], row["slot"]): row for row in edit.add.get(name, ())}
                _add(connection, table, [row | {"origin": change} for row in rows.values()], change)
        return change

    def undo(self, number: int, *, author: str) -> int:
        """End what a change decided, and restore what it replaced.

        Raises:
            ConflictError: It is undone already, or a later change builds on it.
            KeyError: There is no such change, or it is itself an undo.
        """
        with self._database.writing() as connection:
            done = connection.execute(changes.select().where(changes.c.id == number)).first()
            if done is None or done.action == UNDO:
                raise KeyError(number)
            if twice := connection.execute(changes.select().filter_by(undoes=number)).first():
                raise ConflictError(f"#{number}", twice.author, twice.made_at)
            exports = TABLES["exports"]
            sent = exports.select().filter_by(approval=number, ended=None)
            if row := connection.execute(sent).first():
                raise _conflict(connection, row.item, row.origin)
            change = _open_change(connection, UNDO, author, "", undoes=number)
            for table in TABLES.values():
                _take_back(connection, table, number, change)
        return change

    def standing(self, as_of: int | None = None, after: Standing | None = None) -> Standing:
        """The decisions that stood at a change; by default, now.

        Args:
            after: Those of an earlier moment, so that only what is new has to be read.
        """
        with self._database.reading() as connection:
            last, first = _last(connection) if as_of is None else as_of, after.last if after else 0
            tables = {}
            for name, table in TABLES.items():
                lasts = table.c.ended.is_(None) | (table.c.ended > last)
                new = _with_authors(table).where(table.c.since.between(first + 1, last), lasts)
                if after is None:
                    tables[name] = _frame(connection, new)
                    continue
                gone = sa.select(table.c.id).where(table.c.ended.between(first + 1, last))
                tables[name] = _updated(getattr(after, name), connection, new, gone)
        return Standing(self.name, last, **tables)

    def history(self, count: int, before: int | None = None, item: str | None = None) -> list[Row]:
        """The latest changes, each with who has `undone` it, how many `items` it touched, and the
        `first` rows that it added or else ended.
        """
        undo = changes.alias()
        query = sa.select(changes, undo.c.author.label("undone"))
        query = query.outerjoin(undo, undo.c.undoes == changes.c.id).where(changes.c.action != UNDO)
        if before is not None:
            query = query.where(changes.c.id < before)
        if item is not None:
            touching = (
                sa.select(column).where(table.c.item == item)
                for table in TABLES.values()
                for column in (table.c.since, table.c.ended)
            )
            query = query.where(changes.c.id.in_(sa.union(*touching)))
        with self._database.reading() as connection:
            found = connection.execute(query.order_by(changes.c.id.desc()).limit(count))
            return [
                {**change, **_summary(connection, change["id"], item)}
                for change in found.mappings().all()
            ]

    def exported(self, change: int) -> pd.DataFrame:
        """The approved lines that went into an export, as they were then."""
        lines, exports = TABLES["approvals"], TABLES["exports"]
        same = (exports.c.item == lines.c.item) & (exports.c.approval == lines.c.origin)
        same &= exports.c.slot == sa.cast(lines.c.origin, sa.Text) + " " + lines.c.slot
        query = _with_authors(lines).join(exports, same)
        query = query.where(exports.c.since == change, lines.c.since == lines.c.origin)
        with self._database.reading() as connection:
            return _frame(connection, query)


def _last(connection: sa.Connection) -> int:
    return connection.scalar(sa.select(sa.func.max(changes.c.id))) or 0


def _open_change(
    connection: sa.Connection, action: str, author: str, reason: str, undoes: int | None = None
) -> int:
    number, now = _last(connection) + 1, datetime.now(UTC).replace(tzinfo=None)
    connection.execute(
        changes.insert().values(
            id=number, action=action, author=author, made_at=now, reason=reason, undoes=undoes
        )
    )
    return number


def _refuse_if_changed(connection: sa.Connection, items: Collection[str], seen: int) -> None:
    for table in (TABLES[name] for name in _CAN_CONFLICT):
        for column in (table.c.since, table.c.ended):
            for item, change in connection.execute(
                sa.select(table.c.item, column).where(column > seen)
            ).all():
                if item in items:
                    raise _conflict(connection, item, change)


def _conflict(connection: sa.Connection, item: str, number: int) -> ConflictError:
    change = connection.execute(changes.select().where(changes.c.id == number)).one()
    return ConflictError(item, change.author, change.made_at)


def _take_back(connection: sa.Connection, table: sa.Table, number: int, change: int) -> None:
    own = connection.execute(table.select().where(table.c.origin == number)).all()
    standing = {(row.item, row.slot): row for row in own if row.ended is None}
    for row in sorted(own, key=lambda row: -row.id):
        if (row.item, row.slot) not in standing:
            raise _conflict(connection, row.item, row.ended)
    _end(connection, table, list(standing.values()), change)
    replaced = connection.execute(table.select().where(table.c.ended == number)).mappings().all()
    for row in _standing_rows(connection, table, {(old["item"], old["slot"]) for old in replaced}):
        raise _conflict(connection, row.item, row.origin)
    copies = [{k: v for k, v in old.items() if k not in _BOOKKEEPING} for old in replaced]
    _add(connection, table, copies, change)


def _standing_rows(
    connection: sa.Connection, table: sa.Table, keys: Collection[tuple[str, str]]
) -> list[Any]:
    query = sa.select(table.c.id, table.c.item, table.c.slot, table.c.origin).filter_by(ended=None)
    batches = (query.where(table.c.item.in_(part)) for part in _parts({item for item, _ in keys}))
    found = (row for batch in batches for row in connection.execute(batch).all())
    return [row for row in found if (row.item, row.slot) in keys]


def _end(connection: sa.Connection, table: sa.Table, rows: Sequence[Any], change: int) -> None:
    for part in _parts([row.id for row in rows]):
        connection.execute(table.update().where(table.c.id.in_(part)).values(ended=change))


def _add(connection: sa.Connection, table: sa.Table, rows: Sequence[Row], change: int) -> None:
    if rows:
        connection.execute(table.insert(), [row | {"since": change} for row in rows])


def _parts(values: Collection[Any]) -> Iterator[list[Any]]:
    listed = list(values)
    return (listed[start : start + _AT_ONCE] for start in range(0, len(listed), _AT_ONCE))


def _with_authors(table: sa.Table) -> sa.Select[Any]:
    query = sa.select(table, changes.c.author, changes.c.made_at, changes.c.reason)
    return query.join(changes, changes.c.id == table.c.origin).order_by(table.c.origin, table.c.id)


def _frame(connection: sa.Connection, query: sa.Select[Any]) -> pd.DataFrame:
    """With the same types whether it has rows or not."""
    kinds = {sa.Date: "datetime64[s]", sa.DateTime: "datetime64[s]", sa.Double: float}
    types = {each.name: kinds.get(type(each.type), object) for each in query.selected_columns}
    rows = [tuple(row) for row in connection.execute(query)]
    return pd.DataFrame(rows, columns=list(types), dtype=object).astype(types)


def _updated(
    earlier: pd.DataFrame, connection: sa.Connection, new: sa.Select[Any], gone: sa.Select[Any]
) -> pd.DataFrame:
    if ended := connection.scalars(gone).all():
        earlier = earlier[~earlier["id"].isin(ended)]
    if connection.execute(new.limit(1)).first() is None:
        return earlier
    added = _frame(connection, new)
    both = pd.concat([earlier, added]) if len(earlier) else added
    return both.sort_values(["origin", "id"], ignore_index=True)


def _summary(connection: sa.Connection, number: int, item: str | None) -> Row:
    for column in ("since", "ended"):
        for name, table in TABLES.items():
            touched = table.c[column] == number
            if count := connection.scalar(sa.select(sa.func.count()).where(touched)):
                own = table.select().where(touched, *([table.c.item == item] if item else []))
                first = connection.execute(own.order_by(table.c.id).limit(3)).mappings().all()
                return {"table": name, "items": count, "first": [dict(row) for row in first]}
    return {"table": "", "items": 0, "first": []}
