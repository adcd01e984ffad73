import stat
from io import BytesIO
from pathlib import Path

import pandas as pd
import pytest

from forecasting.errors import InputError
from orderpoint.workbench.web import actions, downloads, pages
from orderpoint.workbench.web.server import Listening

ROUTES = [
    (method, route.path.replace("{kind}", "csv"))
    for module in (pages, actions, downloads)
    for route in module.router.routes
    for method in route.methods
    if route.path != "/app.css"
]


def test_every_route_needs_the_token_its_own_host_and_to_change_anything_its_own_origin(erp, serve):
    client = serve()

    def status(method, path, **headers):
        return client.request(method, client.base + path, json={}, headers=headers).status_code

    for method, path in ROUTES:
        assert status(method, path, Authorization=None) == 401
        assert status(method, path, Authorization="Bearer é") == 401
        assert status(method, path, Host="shop.example") == 400
        for origin in (None, "null", "http://127.0.0.1:1") if method != "GET" else ():
            assert status(method, path, Origin=origin) == 403
    assert status("GET", "/docs") == status("GET", "/openapi.json") == 404


def test_the_token_leaves_the_address_for_a_cookie_and_lasts(erp, serve):
    client = serve()
    del client.headers["Authorization"]
    response = client.get(client.workbench.address)
    assert (response.status_code, response.url) == (200, f"{client.base}/files")
    assert "HttpOnly" in response.history[0].headers["set-cookie"]
    assert "script-src 'self';" in response.headers["content-security-policy"]
    assert stat.S_IMODE(Path("project/.orderpoint/token").stat().st_mode) == 0o600
    assert serve().token == client.token


def test_an_upload_is_limited_and_named_by_its_table_and_content(erp, serve):
    client = serve(upload_bytes=20_000)

    def put(table, content):
        return client.put(
            f"{client.base}/upload", params={"table": table}, data=content
        ).status_code

    erp.items.to_excel(book := BytesIO(), index=False, engine="openpyxl")
    assert put("items", b"item\nA\n") == put("items", book.getvalue()) == 200
    assert put("items", b"x" * 20_001) == put("items", iter([b"x" * 15_000] * 2)) == 413
    assert put("../items", b"x") == put("settings", b"x") == put("items", b"") == 422
    assert [path.name for path in Path("project").glob("items*")] == ["items.xlsx"]
    assert [path.read_text() for path in Path("project/earlier").iterdir()] == ["item\nA\n"]
    assert len(pd.read_excel("project/items.xlsx", engine="openpyxl")) == 6
    assert "Code article" in client.page("files")


def test_a_page_can_set_only_the_settings_that_it_offers(erp, serve):
    client = serve()
    for name in ("model", "database", "trust", "decisions"):
        assert client.ask("settings", values={name: "x"}).status_code == 422
    assert "needs a unit" in client.ask("settings", values={"lead_time": "90"}).json()["error"]
    assert client.workbench.session.store.last() == 0


def test_another_address_must_be_asked_for_and_a_proxy_names_the_author(erp, serve):
    with pytest.raises(InputError, match="--public-url"):
        Listening(host="0.0.0.0")
    client = serve(public_url="https://stock.example/spares/", user_header="X-Forwarded-User")
    assert client.workbench.address.startswith("https://stock.example/spares/?token=")
    client.headers.update({"Host": "stock.example", "Origin": "https://stock.example"})
    assert client.ask("settings", values={"lead_time": "9d"}).status_code == 401
    client.headers.update({"X-Forwarded-User": "<b>Zoé".encode(), "Cookie": "orderpoint_name=Ben"})
    client.do("settings", values={"lead_time": "9d"})
    assert client.workbench.session.store.history(1)[0]["author"] == "<b>Zoé"
    assert "<b>Zoé" not in client.page("decisions")
