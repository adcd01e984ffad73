"""Alembic runs this within the transaction that `orderpoint.decisions.database` has opened."""

from alembic import context

from orderpoint.decisions.schema import VERSION_TABLE, metadata

if hasattr(context, "config"):  # not when a tool merely imports this file
    connection = context.config.attributes["connection"]
    context.configure(connection, target_metadata=metadata, version_table=VERSION_TABLE)
    context.run_migrations()
