"""The tables of the store. `migrations` builds them, and a test holds the two equal.

Nothing is ever deleted. A row stands from the change `since` until the change `ended`, so the store
can be read as it was at any change, and any change can be undone.
"""

from typing import Any

import sqlalchemy as sa

REVISION = "0001"
VERSION_TABLE = "orderpoint_version"

metadata = sa.MetaData()

changes = sa.Table(
    "orderpoint_changes",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("made_at", sa.DateTime, nullable=False),  # in UTC
    sa.Column("reason", sa.Text, nullable=False),
    sa.Column("undoes", sa.Integer, sa.ForeignKey("orderpoint_changes.id"), unique=True),
)


def _decisions(name: str, *columns: sa.Column[Any]) -> sa.Table:
    """A new row ends the one that has its `item` and `slot`.

    `origin` is the change that decided it, which differs from `since` once an undo has restored it.
    """
    change = "orderpoint_changes.id"
    return sa.Table(
        f"orderpoint_{name}",
        metadata,
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("item", sa.Text, nullable=False, index=True),
        sa.Column("slot", sa.Text, nullable=False),
        *columns,
        sa.Column("origin", sa.Integer, sa.ForeignKey(change), nullable=False),
        sa.Column("since", sa.Integer, sa.ForeignKey(change), nullable=False, index=True),
        sa.Column("ended", sa.Integer, sa.ForeignKey(change), index=True),
    )


TABLES = {
    "overrides": _decisions(
        "overrides",
        sa.Column("what", sa.Text, nullable=False),
        sa.Column("value", sa.Double),
        sa.Column("date", sa.Date),
        sa.Column("until", sa.Date),
    ),
    # `source` is whoever is to deliver: a supplier, or another store.
    "approvals": _decisions(
        "approvals",
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("quantity", sa.Double, nullable=False),
        sa.Column("proposed", sa.Double, nullable=False),
        sa.Column("unit_cost", sa.Double),
        sa.Column("day", sa.Date, nullable=False),
        sa.Column("due", sa.Date, nullable=False),
        sa.Column("lapses", sa.Date, nullable=False),
        sa.Column("position", sa.Double, nullable=False),
        sa.Column("on_order", sa.Double, nullable=False),
    ),
    # `approval` is the origin of the approved line that went to the ERP.
    "exports": _decisions("exports", sa.Column("approval", sa.Integer, nullable=False)),
    # Exceptions that were dealt with in the plan of `day`. The slot is their kind.
    "reviews": _decisions("reviews", sa.Column("day", sa.Date, nullable=False)),
    # `item` is the setting's name here, and `value` holds keywords of a plan.
    "settings": _decisions("settings", sa.Column("value", sa.JSON, nullable=False)),
}
