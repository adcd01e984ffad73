from pathlib import Path

import pytest
import sqlalchemy as sa

from forecasting.errors import InputError, ResourceError
from orderpoint.reading.files import database
from orderpoint.reading.options import PASSWORD_VARIABLE

SETUP = (
    "DROP TABLE IF EXISTS issues",
    "CREATE TABLE issues (sku TEXT, posted DATE, qty NUMERIC(9, 3))",
    """INSERT INTO issues VALUES ('0017', '2024-01-01', 1.250), ('0017', '2024-02-01', 0),
    ('B%', '2024-01-01', NULL), ('B%', '2024-02-01', 4)""",
)
DEMAND = {"0017": [1.25, 0], "B%": [None, 4]}


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, monkeypatch):
    """Of a database with a table of issues. The password, if any, is in the environment."""
    server = request.param == "postgresql"
    full = sa.make_url(request.getfixturevalue("postgres_url") if server else "sqlite:///my erp.db")
    with sa.create_engine(full, poolclass=sa.NullPool).begin() as connection:
        for statement in SETUP:
            connection.execute(sa.text(statement))
    monkeypatch.setenv(PASSWORD_VARIABLE, full.password or "")
    return full._replace(password=None).render_as_string()


def test_a_table_and_a_query(read, url, monkeypatch):
    assert read("db:issues", database=url).demand == DEMAND
    monkeypatch.setattr(database, "_ROWS_AT_ONCE", 1)
    query = {"sales": "-- all; of it\nSELECT * FROM issues WHERE sku LIKE '%' AND sku <> ':a;';"}
    assert read("db:sales", database=url, query=query).demand == DEMAND


def test_a_job_needs_no_file_but_its_settings(cli, url):
    Path("s.toml").write_text(
        f'database = "{url}"\n[query]\ndemand = "SELECT * FROM issues"\n'
        'items = "SELECT DISTINCT sku, 7 AS on_hand FROM issues"\n'
        'open_orders = "SELECT sku, posted AS due, qty FROM issues WHERE qty > 99"\n'
    )
    done = cli("check", "db:demand", "--config", "s.toml")
    assert "on_hand for 2 items, 7 to 7" in done.out
    assert "Open orders     0 rows" in done.out


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM issues",
        "SELECT 1; COMMIT; DELETE FROM issues",
        "WITH gone AS (DELETE FROM issues RETURNING *) SELECT * FROM gone",
        "WITH one AS (SELECT 1) DELETE FROM issues RETURNING *",
    ],
)
def test_nothing_is_written(read, url, query):
    with pytest.raises(InputError, match=r"one SELECT|cannot be read"):
        read("db:q", database=url, query={"q": query})
    assert read("db:issues", database=url).demand == DEMAND


def test_the_transaction_itself_is_read_only(url):
    writing = database._read_only(sa.make_url(url), "db:q")
    with pytest.raises(InputError, match=r"read-?only"), writing as connection:
        connection.exec_driver_sql("DELETE FROM issues")


def test_a_missing_table_and_a_faulty_cell_are_named(read, url):
    with pytest.raises(InputError, match=r"db:isues cannot be read.*isues"):
        read("db:isues", database=url)
    with pytest.raises(InputError, match=r"db:q, row 1: 'many'"):
        read("db:q", database=url, query={"q": "SELECT sku, posted, 'many' AS qty FROM issues"})


@pytest.mark.parametrize("url", ["postgresql"], indirect=True)
def test_no_password_is_shown(read, cli, url, monkeypatch):
    monkeypatch.setenv(PASSWORD_VARIABLE, "open sesame")
    with pytest.raises(ResourceError, match=PASSWORD_VARIABLE) as refused:
        read("db:issues", database=url)
    assert "sesame" not in str(refused.value)
    for given in (url.replace("@", ":sesame@"), f"{url}?password=sesame", "me:sesame@erp"):
        done = cli("check", "db:issues", "--database", given)
        assert (done.status, "sesame" in done.err) == (2, False)


@pytest.mark.parametrize(
    ("url", "message"),
    [
        (None, "needs a database"),
        ("sqlite:///none.db", "does not exist"),
        ("nosuch://", "no driver"),
    ],
)
def test_a_database_that_is_not_there(read, url, message):
    with pytest.raises(InputError, match=message):
        read("db:issues", database=url)
    assert not Path("none.db").exists()
