import numpy as np
import pytest
from numpy.testing import assert_array_equal

from forecasting.errors import InputError

PROMOTED = """
    item,date,quantity,Promo,weather,family
    A,2024-01,1,no,dry,F1
    A,2024-02,2,yes,wet,F1
    B,2024-02,3,no,wet,F2
    """


def test_an_absent_row_is_zero_and_an_idle_period_is_pointed_out(read):
    result = read("item,date,quantity\nA,2024-01,1\nB,2024-03,2\n")
    assert result.demand == {"A": [1, 0, 0], "B": [0, 0, 2]}
    assert "no demand for any item: 1 of 3 ('2024-02-01')" in result.told


@pytest.mark.parametrize(
    ("cells", "blank", "expected"),
    [
        ("0,,2", None, [0, None, 2]),
        ("1,,2", None, [1, 0, 2]),
        ("0,,2", "zero", [0, 0, 2]),
        ("1,,2", "unknown", [1, None, 2]),
        ("1,N/A,2", None, [1, None, 2]),
        ("1,N/A,2", "zero", [1, 0, 2]),
    ],
)
def test_an_empty_cell(read, cells, blank, expected):
    assert read(f"item,2024-01,2024-02,2024-03\nA,{cells}\n", blank=blank).demand == {"A": expected}


def test_returns_are_netted_within_their_period_only(read):
    rows = "A,2024-01,5\nA,2024-01,-2\nA,2024-02,-1\nA,2024-03,4\nA,2024-04,6\n"
    result = read("item,date,quantity\n" + rows)
    assert result.demand == {"A": [3, 0, 4, 6]}


def test_repeated_rows_are_counted_and_pointed_out(read):
    result = read("item,date,quantity\nA,2024-01,5\nA,2024-02,1\nA,2024-01,5\n")
    assert result.demand == {"A": [10, 1]}
    assert "demand.csv, row 4" in result.warned


def test_a_stock_out_keeps_its_sales_as_a_lower_bound(read):
    result = read("item,date,quantity,in_stock\nA,2024-01,5,VRAI\nA,2024-02,1,FAUX\n")
    assert result.demand == {"A": [5, None]}
    assert result.panel.quantity.tolist() == [[5, 1]]


def test_items_count_from_their_introduction(read):
    items = "item,introduced\nA,2024-02-20\nB,\nC,2024-04-01\nD,2024-03-01\n"
    result = read("item,date,quantity\nA,2024-03,1\nB,2024-01,2\n", items=items)
    assert result.demand == {
        "A": [None, 0, 1],
        "B": [2, 0, 0],
        "C": [None, None, None],
        "D": [None, None, 0],
    }


@pytest.mark.parametrize(("first", "expected"), [(0, [None, None]), (1, [0, 0])])
def test_an_item_with_no_history_is_new_if_zeros_are_written(read, first, expected):
    result = read(f"item,2024-01,2024-02\nA,{first},2\n", items="item\nA\nB\n")
    assert result.demand["B"] == expected
    assert "only in the items table" in result.told


def test_steady_columns_are_static_and_others_past_covariates(read):
    panel = read(PROMOTED).panel
    assert panel.static.to_dict("list") == {"family": ["F1", "F2"]}
    assert list(panel.past_covariates) == ["Promo", "weather=dry", "weather=wet"]
    assert_array_equal(panel.past_covariates["Promo"], [[0, 1], [np.nan, 0]])


def test_the_future_extends_its_covariates_and_no_others(read):
    panel = read(PROMOTED, future="item,date,promo\nB,01/04/2024,1\nA,01/03/2024,0\n").panel
    assert "Promo" not in panel.past_covariates
    assert list(panel.known_covariates) == ["Promo"]
    expected = [[0, 1, 0, np.nan], [np.nan, 0, np.nan, 1]]
    assert_array_equal(panel.known_covariates["Promo"], expected)


def test_a_future_with_no_item_is_for_all(read):
    panel = read(PROMOTED, future="date,holidays\n2024-01,1\n2024-02,0\n2024-03,2\n").panel
    assert panel.known_covariates["holidays"].tolist() == [[1, 0, 2], [1, 0, 2]]


def test_a_future_whose_item_column_is_not_recognised_is_refused(read):
    with pytest.raises(InputError, match="no item column"):
        read(PROMOTED, future="thing,date,promo\nA,2024-03,1\nB,2024-03,0\n")


def test_a_future_covariate_needs_a_past_and_a_sane_year(read):
    assert "'strike' was not used" in read(PROMOTED, future="date,strike\n2024-03,1\n").warned
    with pytest.raises(InputError, match=r"row 2.*too far"):
        read(PROMOTED, future="item,date,promo\nA,2094-03,1\n")
