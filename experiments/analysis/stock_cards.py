"""Each item's running quantity and value: the job behind `orderpoint stock-card`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from experiments.notes import Note
from experiments.summaries import Summarized, Summary
from forecasting.calendar import Calendar, Period
from policies.classification import ratio
from policies.valuation import Valuation, value_movements

_A_MONDAY_AND_NEW_YEAR = np.datetime64("2001-01-01")
_LISTED = 10
_SHORT = (
    "Item {item}, row {row}: an issue of {asked:.12g} with {stock:.12g} in stock. Only the stock "
    "was issued. Add the missing receipt or opening stock before it."
)
_MORE_SHORT = "Further issues beyond the stock, shown in the column short: {count}."
_ASSUMED = (
    "Receipts with no unit_cost, or a negative one, valued like the item's previous receipt "
    "(or its next): {count}. The first is item {item}, row {row}."
)
_UNVALUED = (
    "Receipts of items with no unit_cost at all, whose values are left empty: {count}. "
    "The first is item {item}, row {row}."
)


@dataclass(frozen=True, eq=False, repr=False)
class StockCards(Summarized):
    """The valued ledger.

    Attributes:
        movements: By item and date: `item`, `date`, `row` (in the input), `quantity` and `value`
            (negative for an issue), `unit_cost`, `stock`, `stock_value`, and `short` (the part of
            an issue that was not in stock, and is left out of `quantity`).
        notes: What was assumed, and which rows to check.
    """

    movements: pd.DataFrame
    notes: tuple[Note, ...]

    @cached_property
    def closing(self) -> pd.DataFrame:
        """One row an item: what came in, what went out, and what is left."""
        quantity, value = self.movements["quantity"], self.movements["value"]
        flows = {
            "received": quantity.clip(lower=0),
            "received_value": value.clip(lower=0),
            "issued": quantity.clip(upper=0).abs(),
            "issued_value": value.clip(upper=0).abs(),
            "short": self.movements["short"],
        }
        totals = pd.DataFrame(flows).groupby(self.movements["item"], sort=False).sum(min_count=1)
        left = self.movements.groupby("item", sort=False)[["stock", "stock_value"]].last()
        return totals.join(left).assign(unit_cost=ratio(left["stock_value"], left["stock"]))

    def describe(self) -> Summary:
        lines = [f"Stock cards of {len(self.closing):,} items, {len(self.movements):,} movements"]
        if (values := self.closing["stock_value"]).notna().any():
            lines.append(f"Closing stock value: {values.sum():,.2f}")
        yield "\n".join(lines)


def keep_stock_cards(ledger: pd.DataFrame, method: Valuation, period: Period) -> StockCards:
    """Value a ledger of `item`, `date`, signed `quantity`, `unit_cost` and `row`.

    Movements of one day keep their order. `period` is that of `Valuation.PERIOD_AVERAGE`.
    """
    ledger = ledger.sort_values(["item", "date"], kind="stable", ignore_index=True)
    price, notes = _receipt_prices(ledger)
    balances = value_movements(
        item=pd.factorize(ledger["item"])[0],
        period=Calendar(period, _A_MONDAY_AND_NEW_YEAR, 0).index_of(ledger["date"]),
        quantity=ledger["quantity"],
        unit_cost=price.fillna(0),
        method=method,
    )
    value = np.where(price.isna(), np.nan, balances.value)
    movements = ledger[["item", "date", "row"]].assign(
        quantity=balances.quantity,
        unit_cost=ratio(np.abs(value), np.abs(balances.quantity)),
        value=value,
        stock=balances.stock,
        stock_value=np.where(price.isna(), np.nan, balances.stock_value),
        short=balances.quantity - ledger["quantity"],
    )
    return StockCards(movements, (*notes, *_shortfalls(movements)))


def _receipt_prices(ledger: pd.DataFrame) -> tuple[pd.Series, list[Note]]:
    """A price on every row of the items that have one anywhere."""
    received, item = ledger["quantity"] > 0, ledger["item"]
    given = ledger["unit_cost"].astype(float).where(lambda cost: received & (cost >= 0))
    price = given.groupby(item).ffill().groupby(item).bfill()
    doubts = {_ASSUMED: given.isna() & price.notna(), _UNVALUED: price.isna()}
    notes = []
    for template, applies in doubts.items():
        rows = ledger.loc[received & applies, ["item", "row"]]
        if len(rows):
            notes.append(Note(template, {"count": len(rows), **rows.iloc[0]}, warning=True))
    return price, notes


def _shortfalls(movements: pd.DataFrame) -> list[Note]:
    """A warning for each item's first issue beyond its stock, which the later ones follow from."""
    short = movements[movements["short"] > 0]
    listed = short.drop_duplicates("item").head(_LISTED)
    figures = listed[["item", "row"]].assign(
        asked=listed["short"] - listed["quantity"], stock=listed["quantity"].abs()
    )
    notes = [Note(_SHORT, values, warning=True) for values in figures.to_dict("records")]
    if len(short) > len(listed):
        notes.append(Note(_MORE_SHORT, {"count": len(short) - len(listed)}, warning=True))
    return notes
