"""Under saved settings, a table is read as it was then, or the job stops with what has changed."""

from collections.abc import Sequence

from orderpoint.reading.cells.table import Table
from orderpoint.reading.context import ColumnUse, Context, changed, quoted

_IDLE = ("unused", "ignore")


def compare_with_saved(tables: Sequence[Table], context: Context) -> None:
    """Record the role of each column of one kind of table, and hold it against the saved one."""
    kind = tables[0].layout.schema.name
    uses = {use.column: use for use in context.columns.values() if use.table == kind}
    context.decisions |= {f"{kind}.{heading}": use.role for heading, use in uses.items()}
    saved = {
        name.removeprefix(f"{kind}."): role
        for name, role in context.options.expect.items()
        if name.startswith(f"{kind}.")
    }
    if not saved:
        return
    changes = [_change(heading, saved.get(heading), uses.get(heading)) for heading in saved | uses]
    if found := "; ".join(filter(None, changes)):
        raise changed(f"{tables[0].name} has changed since the settings were saved: {found}")
    for table in tables:  # a new column must not become a feature, and so move the forecasts
        for position in table.layout.free:
            heading = table.columns[position].name
            if heading in uses and saved.get(heading, "ignore") == "ignore":
                table.layout.give("ignore", [position], "saved settings")
                uses[heading].role, uses[heading].reason = (
                    "ignore",
                    "not used in the saved settings",
                )


def _change(heading: str, before: str | None, use: ColumnUse | None) -> str | None:
    if use is None:
        return (
            None if before in (*_IDLE, "empty") else f"column {quoted(heading)} ({before}) is gone"
        )
    if use.reason == "--column" or use.role == "empty" or before == "empty":
        return None
    if before is None:
        return f"column {quoted(heading)} is new" if use.role not in _IDLE or use.bears_on else None
    if before == use.role or (before in _IDLE and use.role in _IDLE):
        return None
    return f"column {quoted(heading)} was {before} and is now {use.role}"
