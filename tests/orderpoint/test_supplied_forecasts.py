"""Forecasts made elsewhere, from their table to a plan or a backtest."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.stats import norm

import orderpoint
from forecasting import phrases

MONTHS = pd.date_range("2020-01-01", periods=36, freq="MS")
ITEMS = ["007", "B", "C"]
TERMS = {
    "lead_time": "2m",
    "policy": "rt",
    "review_period": "1m",
    "service_level": 0.9,
    "tracking": False,
}


def grid(**axes):
    return pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)


DEMAND = grid(item=ITEMS, date=MONTHS[:24])
DEMAND["quantity"] = np.random.default_rng(0).poisson(100, len(DEMAND))
PATHS = grid(item=ITEMS, date=MONTHS[24:28], sample=range(400))
PATHS["quantity"] = np.random.default_rng(1).poisson(5 + PATHS["sample"] % 20)


def normal(rows, name, mean, deviation):
    """Columns as statsforecast writes them with level=[80]."""
    ends = {
        f"{name}-{end}-80": norm.ppf(q, mean, deviation) for end, q in (("lo", 0.1), ("hi", 0.9))
    }
    return rows.assign(**{name: mean}, **ends)


AHEAD = grid(unique_id=ITEMS, ds=MONTHS[24:28])
INTERVALS = normal(AHEAD, "ETS", 100.0, 10.0)


def cross_validation(cutoffs=range(15, 23)):
    windows = [
        AHEAD.assign(ds=np.tile(MONTHS[c + 1 : c + 5], 3), cutoff=MONTHS[c]) for c in cutoffs
    ]
    return normal(pd.concat(windows, ignore_index=True).assign(y=1), "ETS", 100.0, 10.0)


def totals(forecasts, **keywords):
    return orderpoint.forecast(DEMAND, forecasts=forecasts, horizon=3, quantiles=[0.9], **keywords)


def test_a_table_of_samples_gives_a_plan_in_one_call():
    plan = orderpoint.plan(DEMAND, forecasts=PATHS.sample(frac=1, random_state=0), **TERMS)
    sums = PATHS[PATHS["date"] < MONTHS[27]].groupby(["item", "sample"])["quantity"].sum()
    by_item = sums.groupby("item")
    assert plan.table["forecast_mean"].to_numpy() == pytest.approx(by_item.mean())
    assert plan.table["order_up_to"].to_numpy() == pytest.approx(by_item.quantile(0.9), abs=1)
    assert any("summed along each sample path" in str(note) for note in plan.notes)


def test_the_command_says_what_it_assumed_between_steps(cli):
    DEMAND.to_csv("demand.csv", index=False)
    INTERVALS.to_csv("forecasts.csv", index=False, sep=";", decimal=",", date_format="%d/%m/%Y")
    done = cli(
        *("plan", "demand.csv", "--forecasts", "forecasts.csv", "--step-correlation", "0.5"),
        *("--lead-time", "2m", "--policy", "rt", "--review-period", "1m"),
        *("--service-level", "0.9", "--out", "out", "--no-tracking"),
    )
    assert "a correlation of 0.50" in " ".join((done.out + done.err).split())
    level = norm.ppf(0.9, 300, 10 * np.sqrt(3 * (1 + 2 * 0.5)))
    assert pd.read_csv("out/plan.csv")["order_up_to"].to_numpy() == pytest.approx(level, abs=1.2)


@pytest.mark.parametrize(
    "names",
    [
        ("TimeGPT", "TimeGPT-q-10", "TimeGPT-q-90"),
        ("NHITS-median", "NHITS-lo-80.0", "NHITS-hi-80.0"),
        ("NHITS", "NHITS-ql0.1", "NHITS_ql0.9"),
        ("rolling_mean", "rolling_mean-lo-80", "rolling_mean-hi-80"),
        ("Ets", "ETS Lo 80", "ETS Hi 80"),
        ("mean", "q0.1", "q0.9"),
        ("quantity", "P10", "P90"),
        ("mean", "0.1", "0.9"),
    ],
)
def test_every_way_to_name_the_quantiles_gives_the_same_totals(names):
    renamed = INTERVALS.set_axis(["unique_id", "ds", *names], axis="columns")
    assert_frame_equal(totals(renamed), totals(INTERVALS))


def test_simulated_paths_are_read_as_nixtlas_libraries_write_them():
    names = {"item": "unique_id", "date": "ds", "sample": "sample_id", "quantity": "ETS"}
    paths = PATHS.rename(columns=names).assign(Naive=1.0, coupled=False)
    assert_frame_equal(totals(paths, model="ETS"), totals(PATHS))
    assert totals(paths, model="naive")["mean"].to_numpy() == pytest.approx(3)


def test_a_store_column_joins_as_in_the_history():
    demand = pd.concat([DEMAND.assign(store="N"), DEMAND.assign(store="S")])
    paths = pd.concat([PATHS.assign(store="S", quantity=2), PATHS.assign(store="N", quantity=1)])
    table = orderpoint.forecast(demand, forecasts=paths).set_index("item")
    assert table.loc[["N_B", "S_B"], "mean"].tolist() == pytest.approx([1, 2])


def test_odd_items_are_named_and_stop_nothing():
    odd = INTERVALS[INTERVALS["unique_id"] != "C"].drop(index=6)
    plan = orderpoint.plan(DEMAND, forecasts=odd.assign(Croston=1.0), **TERMS)
    warnings = " ".join(str(note) for note in plan.notes if note.warning)
    assert "missing row or an empty cell: 1 ('B')" in warnings
    assert "pooled model's: 1" in warnings
    assert "'Croston'" in warnings
    assert plan.table["model"].tolist() == ["ETS", "ETS", "pooled"]
    pooled = orderpoint.forecast(DEMAND, model="pooled", horizon=3)["mean"][2]
    assert plan.table["forecast_mean"].tolist() == pytest.approx([300, 300, pooled])
    assert plan.table["notes"].str.contains(phrases.PAST_LAST_STEP).tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("forecasts", "message"),
    [
        (INTERVALS[["unique_id", "ds", "ETS"]], r"pass level=\[80, 95\]"),
        (normal(INTERVALS, "Naive", 90.0, 20.0), "several models: ETS, Naive"),
        (pd.concat([INTERVALS, INTERVALS]), "second forecast for that month"),
        (INTERVALS.assign(ds=np.tile(MONTHS[:4], 3)), "no date after the history"),
        (
            INTERVALS.assign(ds=np.tile(MONTHS[25:29], 3)),
            "no forecast of the month from 2022-01-01",
        ),
        (INTERVALS.assign(ds=np.tile(MONTHS[24::3], 3)), "forecasts by quarter"),
        (INTERVALS.assign(unique_id=np.repeat(["X", "Y", "Z"], 4)), "None of the items"),
        (INTERVALS.assign(ETS="many"), "is not a number"),
        (INTERVALS.assign(ETS=np.nan), "first period is complete"),
        (INTERVALS.rename(columns={"ETS-hi-80": "ETS-hi-100"}), "names no level"),
        (INTERVALS.head(0), "no rows"),
        (cross_validation([24]), "with a cutoff before it"),
    ],
)
def test_a_table_that_cannot_serve_is_refused_with_a_remedy(forecasts, message):
    with pytest.raises(orderpoint.InputError, match=message):
        totals(forecasts)


def backtest(forecasts, **keywords):
    return orderpoint.backtest(DEMAND, forecasts=forecasts, targets=[0.9], **TERMS, **keywords)


def test_each_model_with_cutoffs_is_a_candidate():
    result = backtest(normal(cross_validation(), "High", 150.0, 10.0), model="tsb")
    bias = result.summary.set_index("candidate")["bias"]
    assert bias.index.tolist() == ["baseline", "tsb", "ETS", "High"]
    assert (1 + bias["High"]) / (1 + bias["ETS"]) == pytest.approx(1.5)
    assert result.settings.test_periods == 8


def test_one_series_with_an_early_cutoff_does_not_lengthen_the_replay():
    forecasts = pd.concat([cross_validation(), cross_validation([3]).head(4)])
    assert backtest(forecasts, models="ETS").settings.test_periods == 8


def test_no_origin_sees_a_later_cutoff():
    sparse = cross_validation([15, 19])
    later = normal(cross_validation([23]), "ETS", 9000.0, 10.0)
    hindsight = normal(sparse[sparse["cutoff"] == MONTHS[19]], "ETS", 9000.0, 10.0)
    hindsight = hindsight.assign(cutoff=MONTHS[23])
    results = [
        backtest(each, models="ETS") for each in (sparse, pd.concat([sparse, later, hindsight]))
    ]
    assert results[0].summary["candidate"].tolist() == ["baseline", "ETS"]
    assert_frame_equal(results[0].summary, results[1].summary)
    assert any("no new cutoff at 6 of the 8" in str(note) for note in results[0].notes)


@pytest.mark.parametrize(
    ("forecasts", "message"),
    [(INTERVALS, "add a cutoff column"), (cross_validation(), "Give 8 or fewer")],
)
def test_a_backtest_needs_a_cutoff_before_its_first_period(forecasts, message):
    with pytest.raises(orderpoint.InputError, match=message):
        backtest(forecasts, test_periods=9)
