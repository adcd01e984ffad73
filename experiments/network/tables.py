"""The columns that stores and depots add to the results, and the table of today's transfers."""

from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from experiments.inputs import Inputs
from forecasting.arrays import Indices
from forecasting.calendar import DAYS_PER_YEAR
from forecasting.support.text import TEXT
from policies.network.moves import NOWHERE

if TYPE_CHECKING:
    from experiments.planning.decision import Decided

T = TypeVar("T")

PLAN_COLUMNS = (
    *("store", "part", "supplied_by", "wait_days", "customer_share"),
    *("ordered_by_stores", "shipped_by_depot", "moved_in", "moved_from", "moved_out"),
)
REPLENISHMENT, RATIONED, EXCESS = REASONS = ("replenishment", "rationed", "excess")


def whole_parts(inputs: Inputs, rows: Indices) -> Indices:
    """These rows and, in a network, the others of their parts, which are decided with them."""
    if inputs.network is None:
        return rows
    part = inputs.network.tree.part
    return np.flatnonzero(np.isin(part, part[rows]))


def with_places(table: pd.DataFrame | None, inputs: Inputs) -> Any:
    """A table of items, with the `store` and the `part` of each as its last columns."""
    if table is None or inputs.places is None or "item" not in (*table, table.index.name):
        return table
    items = table["item"] if "item" in table else table.index.to_series()
    coded = items.astype("category").cat
    rows = inputs.places.index.get_indexer(coded.categories)[coded.codes]
    columns = {}
    for name in ("store", "part"):
        codes, names = pd.factorize(inputs.places[name])
        column = pd.Categorical.from_codes(np.append(codes, -1)[rows], names)
        # A table with a row for each period keeps its codes as categories, to save memory.
        columns[name] = column if items.dtype == "category" else column.astype(TEXT)
    return table.assign(**columns)


def all_with_places(result: T, inputs: Inputs) -> T:
    """A job's result, with the places added to each of its tables of items."""
    if inputs.places is None:
        return result
    record: Any = result
    tables = {field.name: getattr(record, field.name) for field in fields(record)}
    tables = {name: each for name, each in tables.items() if isinstance(each, pd.DataFrame)}
    return replace(record, **{name: with_places(each, inputs) for name, each in tables.items()})


def rows_in_network(table: pd.DataFrame, decided: "Decided[Any]", inputs: Inputs) -> pd.DataFrame:
    """A plan's rows with their places. A transfer is worth no money: nothing is bought."""
    if inputs.places is None:
        return table
    table = table.assign(**{name: inputs.places[name].array for name in ("store", "part")})
    terms, transfers = decided.terms, decided.decisions[0].transfers
    if (tree := terms.tree) is None or transfers is None:
        return table
    moves, store = transfers.moves, inputs.places["store"].to_numpy(object)
    if moves.received.any():
        donor = store[np.searchsorted(tree.node, moves.donor)]
        table = table.assign(
            moved_in=moves.received,
            moved_from=pd.array(np.where(moves.donor == NOWHERE, None, donor), dtype=TEXT),
            moved_out=moves.given,
        )
    if not tree.is_depot.any():
        return table
    targets = decided.decisions[0].targets
    held = tree.is_depot & (targets.at_least == targets.at_most)
    wait = terms.lead_time.mean - terms.lead_time.without_wait().mean
    return table.assign(
        supplied_by=inputs.places["supplied_by"].mask(tree.buys).array,
        wait_days=wait * DAYS_PER_YEAR / terms.periods_per_year,
        customer_share=terms.direct_share,
        ordered_by_stores=transfers.asked,
        shipped_by_depot=transfers.shipped,
        position=table["position"] - transfers.asked,
        order_value=table["order_value"] * tree.buys,
        service_level=table["service_level"].mask(held, table["expected_cycle_service"]),
    )


def is_transfer(table: pd.DataFrame) -> pd.Series:
    """The rows of a plan whose order goes to a depot."""
    if "supplied_by" not in table:
        return pd.Series(False, table.index)
    return table["supplied_by"].notna()


def customer_share(table: pd.DataFrame) -> pd.Series:
    """How much of each row's demand is that of customers. A depot's repeats that of its stores."""
    return table.reindex(columns=["customer_share"])["customer_share"].fillna(1.0)


def transfer_table(table: pd.DataFrame) -> pd.DataFrame:
    """From a plan's rows: what each depot ships today, and then the moves of excess."""
    figures = ["order_quantity", "shipped_by_depot", "moved_in", "unit_cost"]
    rows = table.reindex(columns=["item", "part", "store", "supplied_by", "moved_from", *figures])
    short = rows["order_quantity"] - rows["shipped_by_depot"]
    shipments = {
        "from_store": rows["supplied_by"],
        "quantity": rows["shipped_by_depot"],
        "reason": np.where(short > 1e-6, RATIONED, REPLENISHMENT),
        "still_owed": short,
    }
    moves = {"from_store": rows["moved_from"], "quantity": rows["moved_in"], "reason": EXCESS}
    both = [rows.assign(**shipments), rows.assign(**moves, still_owed=0.0)]
    lines = pd.concat([each.astype({"from_store": TEXT}) for each in both], ignore_index=True)
    lines = lines[lines["quantity"] > 0].rename(columns={"store": "to_store"})
    columns = ["part", "from_store", "to_store", "quantity", "reason", "still_owed", "item"]
    value = {"value": lines["quantity"] * lines["unit_cost"]} if "unit_cost" in table else {}
    return lines[columns].assign(**value).reset_index(drop=True)
