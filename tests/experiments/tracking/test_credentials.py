import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.tracking.credentials import redact_uri, secrets_of, without_secrets
from experiments.tracking.store import Store

FORMS = [
    "https://ann:{}@example.org",
    "ann:{}@example.org:5000",
    "ann:{}@example.org/runs.db",
    "//ann:{}@example.org",
    "https:/ann:{}@example.org",
    "postgresql+psycopg://ann:{}@example.org/runs?sslmode=require",
]
OPTIONS = ["postgresql://example.org/runs?user=ann&password={}", "host=example.org password={}"]
signs = st.text(" /\\:@?#;=%'\"[]é", min_size=1, max_size=3)


@given(st.sampled_from(FORMS + OPTIONS), signs)
def test_no_part_of_a_password_is_shown(form, sign):
    uri = form.format(f"open{sign}sesame")
    store = Store.at(uri)
    quoted = without_secrets(f"cannot parse {uri}: 'open' is no port", secrets_of(uri, {}))
    assert not re.search("open|sesame", f"{store} {store!r} {quoted}")


@pytest.mark.parametrize("form", FORMS + OPTIONS)
def test_the_host_is_still_shown(form):
    assert "example.org" in redact_uri(form.format("open sesame"))


@pytest.mark.parametrize(
    "uri",
    [
        "https://ann:open sesame@example.org",
        "ann:sesame@example.org",
        "https://sesame@example.org",
        "mssql:///?odbc_connect=Server%3Dexample.org%3BPWD%3Dsesame",
    ],
)
def test_a_password_that_is_not_known_is_found_in_a_text(uri):
    shown = without_secrets(f"no answer from {uri} today")
    assert ("sesame" in shown, "example.org" in shown) == (False, True)


def test_what_is_no_secret_stays():
    text = "--tracking-uri http://example.org:5000 --model models:/spares@champion C:\\a@b"
    assert without_secrets(text) == text
    assert redact_uri("sqlite:////home/a@b/mlflow.db") == "sqlite:////home/a@b/mlflow.db"


@pytest.mark.parametrize(
    "form",
    [
        "ann:open sesame@127.0.0.1:{}",
        "http://ann:open sesame@127.0.0.1:{}",
        "htp://ann:open/sesame@127.0.0.1:{}",
        "postgresql+psycopg://ann:open sesame@127.0.0.1:{}/runs",
    ],
)
def test_neither_the_warning_nor_the_log_has_the_password(cli, demand_file, dead_port, form):
    uri = form.format(dead_port)
    done = cli("plan", demand_file, "--lead-time", "2m", "--model", "tsb", "--tracking-uri", uri)

    log = Path(re.search(r"not tracked.*\(log: (.+)\)", done.err)[1]).read_text("utf-8")
    assert (done.status, "Traceback" in log, "Traceback" in done.err) == (0, True, False)
    assert "sesame" not in done.out + done.err + log
    assert {path.name for path in Path().iterdir()} == {"demand.csv", "out"}
