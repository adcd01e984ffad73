"""The changes, and the five kinds of decision."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_CHANGE = "orderpoint_changes.id"


def upgrade() -> None:
    op.create_table(
        "orderpoint_changes",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("made_at", sa.DateTime, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
        sa.Column("undoes", sa.Integer, sa.ForeignKey(_CHANGE), unique=True),
    )
    _create(
        "overrides",
        sa.Column("what", sa.Text, nullable=False),
        sa.Column("value", sa.Double),
        sa.Column("date", sa.Date),
        sa.Column("until", sa.Date),
    )
    _create(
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
    )
    _create("exports", sa.Column("approval", sa.Integer, nullable=False))
    _create("reviews", sa.Column("day", sa.Date, nullable=False))
    _create("settings", sa.Column("value", sa.JSON, nullable=False))


def _create(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(
        f"orderpoint_{name}",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("item", sa.Text, nullable=False, index=True),
        sa.Column("slot", sa.Text, nullable=False),
        *columns,
        sa.Column("origin", sa.Integer, sa.ForeignKey(_CHANGE), nullable=False),
        sa.Column("since", sa.Integer, sa.ForeignKey(_CHANGE), nullable=False, index=True),
        sa.Column("ended", sa.Integer, sa.ForeignKey(_CHANGE), index=True),
    )
