"""The checks that every forecaster passes."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from forecasting import phrases
from forecasting.calendar import Period
from forecasting.catalogue import CatalogueSummary
from forecasting.errors import InputError
from forecasting.models import make_forecaster, name_of
from forecasting.panel import DemandPanel

LEVELS = np.array([[0.05, 0.5, 0.8, 0.9, 0.95, 0.99, 0.999]])
ODD = {
    "never sold": [0.0] * 40,
    "one sale": [0.0] * 30 + [5.0] + [0.0] * 9,
    "constant": [7.0] * 40,
    "constant litres": [2.5] * 40,
    "unseen": [np.nan] * 40,
    "one period": [np.nan] * 39 + [3.0],
}


def table(outlook, horizon):
    return outlook.total(np.broadcast_to(horizon, len(outlook.model)) * 1.0).tabulated().values


def test_quantiles_never_cross_go_negative_or_fall_with_the_horizon(fitted, spares):
    horizons = [0, 0.01, 0.1, 0.4, 0.99, 1, 1.01, 2.5, 3, 5, 11.9, 12, 13, 30, 75]
    # Half come from an outlook of their own, as in another process.
    shared = fitted.outlook(spares)
    outlooks = [fitted.outlook(spares) if at % 5 == 0 else shared for at in range(len(horizons))]
    quantiles = np.array(
        [
            outlook.total(np.full(spares.n_items, horizon)).quantile(LEVELS[:, 1:])
            for outlook, horizon in zip(outlooks, horizons, strict=True)
        ]
    )
    assert np.isfinite(quantiles).all()
    assert (quantiles[0] == 0).all()
    assert (np.diff(quantiles, axis=0) >= 0).all()
    assert (np.diff(quantiles, axis=2) >= 0).all()


def test_each_item_has_its_own_horizon(fitted, spares):
    outlook, horizons = fitted.outlook(spares), np.resize([0, 0.5, 7.25], spares.n_items)
    for first, horizon in enumerate(horizons[:3]):
        assert_array_equal(table(outlook, horizons)[first::3], table(outlook, horizon)[first::3])


def test_blocks_score_exactly_as_the_whole(fitted, spares):
    blocks = [
        spares.take(rows) for rows in (slice(0, 1), slice(1, 58), slice(58, -1), slice(-1, None))
    ]
    catalogue = CatalogueSummary.merge(CatalogueSummary.of(block) for block in reversed(blocks))
    for horizon in (0.3, 4.5, 30):
        parts = [table(fitted.outlook(block, catalogue), horizon) for block in blocks]
        assert_array_equal(np.vstack(parts), table(fitted.outlook(spares), horizon))


def test_a_refit_in_another_item_order_gives_the_same_forecast(fitted, spares):
    again = clone(fitted).fit(spares.take(slice(None, None, -1)))
    assert_array_equal(table(again.outlook(spares), 3), table(fitted.outlook(spares), 3))


def test_a_model_travels_to_a_worker(fitted, spares):
    expected = table(fitted.outlook(spares), 3)
    assert_array_equal(table(pickle.loads(pickle.dumps(fitted)).outlook(spares), 3), expected)


def test_what_was_sold_in_a_stock_out_is_ignored(fitted, spares):
    sold = replace(spares, quantity=np.where(spares.observed, spares.quantity, 50.0))
    assert_array_equal(table(fitted.outlook(sold), 3), table(fitted.outlook(spares), 3))


def test_other_items_categories_and_columns_need_no_refit(fitted, spares):
    static = pd.DataFrame({"family": "new", "colour": "red"}, index=spares.items)
    other = replace(spares, static=static, known_covariates={}, past_covariates={}).until(30)
    mean, usual = fitted.predict(other, 12).mean[25:], 12 * other.moments()[0][25:]
    assert mean.sum() == pytest.approx(usual.sum(), rel=0.25)


def test_odd_items_get_sound_forecasts_and_notes(fitted, spares):
    history = np.where(spares.observed, spares.quantity, np.nan)[25:]
    panel = DemandPanel.from_array(np.vstack([*ODD.values(), history]))
    outlook, horizon = fitted.outlook(panel), np.full(panel.n_items, 3.0)
    level = dict(zip(ODD, outlook.total(horizon).quantile(0.95), strict=False))
    assert level["never sold"] == 0
    assert 0 <= level["one sale"] <= 15
    assert level["constant"] == 21
    assert level["constant litres"] == pytest.approx(7.5)
    assert level["unseen"] > 0
    assert level["one period"] >= 9
    notes = outlook.notes(horizon)
    assert notes[phrases.NO_DEMAND][0]
    assert notes[phrases.NEW_ITEM][4]
    assert set(notes) <= set(phrases.NOTES)
    drivers = outlook.drivers(horizon)
    assert set(drivers) <= set(phrases.DRIVERS)
    assert np.any(list(drivers.values()), axis=0).all()


@pytest.mark.parametrize(
    ("history", "period", "mean"),
    [
        ([[12, 15, 9, 14, 11, 13]], Period.YEAR, 12.3),
        ([[4]], Period.MONTH, 4),
        ([[3, 5]], Period.WEEK, 4),
        (np.zeros((30, 24)), Period.MONTH, 0),
        (np.full((2, 5), np.nan), Period.DAY, 0),
    ],
)
def test_thin_catalogues(model_name, history, period, mean):
    panel = DemandPanel.from_array(history, period=period)
    total = make_forecaster(model_name).fit(panel).predict(panel, 2)
    assert_allclose(total.mean, 2 * mean, rtol=0.1, atol=1e-6)
    assert (total.quantile(0.95) <= 8 * mean).all()


def test_an_empty_block_is_no_fault(fitted, spares):
    outlook = fitted.outlook(spares.take(slice(0, 0)), CatalogueSummary.of(spares))
    assert len(outlook.total(np.zeros(0))) == 0


def test_a_model_knows_its_history_and_refuses_another_period(fitted, spares, model_name):
    assert (name_of(fitted), fitted.fitted_until_) == (model_name, np.datetime64("2023-05-01"))
    weekly = replace(spares, calendar=replace(spares.calendar, period=Period.WEEK))
    with pytest.raises(InputError, match=r"by month.*by week"):
        fitted.outlook(weekly)
    with pytest.raises(NotFittedError):
        clone(fitted).outlook(spares)


@pytest.mark.parametrize("horizon", [-1, np.nan, np.inf])
def test_an_impossible_horizon_is_refused(fitted, spares, horizon):
    with pytest.raises(InputError, match="horizon"):
        fitted.predict(spares, horizon)


def test_the_search_space_holds_the_defaults(model_name):
    forecaster = make_forecaster(model_name)
    for setting, allowed in forecaster.search_space.items():
        assert allowed.low <= forecaster.get_params()[setting] <= allowed.high
