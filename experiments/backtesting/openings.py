"""The stock that the old rule would have left, and how long a saving takes to arrive from it."""

import numpy as np

from experiments.backtesting.phrases import RIVALS, stock_change
from experiments.backtesting.replay import Replay
from experiments.backtesting.setup import BacktestSetup, Opening
from experiments.notes import Note
from policies.policy import Policy


def left_by(policy: Policy, setup: BacktestSetup) -> Opening:
    """Where these levels leave a store that they have run, from full, up to the replay: for a
    year, or for two of the longest lead times if that is more.
    """
    start, panel = setup.schedule.start, setup.customers
    periods = max(panel.calendar.period.per_year, 2 * setup.lead_time.scenarios.max())
    full = Opening.of(np.maximum(policy.order_up_to, 0))
    simulation = setup.simulation(full)
    simulation.play(policy, panel.quantity[:, max(start - round(periods), 0) : start])
    return Opening.left_in(simulation)


def transition_note(model: Replay, old: Replay, setup: BacktestSetup) -> Note | None:
    """The gap between the two from each opening. Stock can only fall as fast as it is used."""
    (own, own_inherited), (theirs, theirs_inherited) = (
        [float(sums.totals["stock_value"].iloc[0]) for sums in (each.configured, each.inherited)]
        for each in (model, old)
    )
    if not (theirs > 0 and theirs_inherited > 0):
        return None
    values = {
        "candidate": model.candidate.name,
        "rival": RIVALS[old.candidate.name],
        "empty": stock_change(own / theirs),
        "inherited": stock_change(own_inherited / theirs_inherited),
        "periods": setup.schedule.n_periods,
    }
    if round(own / theirs, 2) >= 1:
        return Note(
            "With these settings {candidate} holds {empty} than {rival} from an empty store, and "
            "{inherited} from the stock that the old rule would have left.",
            values,
        )
    short_of_half = np.subtract(old.stock_values, model.stock_values) < (theirs - own) / 2
    if short_of_half[-1]:
        return Note(
            "With these settings {candidate} holds {empty} than {rival} from an empty store. From "
            "the stock that the old rule would have left it holds {inherited}, and half of the "
            "saving has not arrived by the end of period {periods}.",
            values,
        )
    plans = np.flatnonzero(short_of_half).max(initial=-1) + 2
    return Note(
        "With these settings {candidate} holds {empty} than {rival} from an empty store. From the "
        "stock that the old rule would have left it holds {inherited}, and half of the saving has "
        "arrived by the end of period {periods}.",
        values
        | {"periods": int(min(plans * setup.schedule.replan_every, setup.schedule.n_periods))},
    )
