"""A planner's month in a browser, twice: in English at a desk, then in French on a phone."""

from io import BytesIO
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

expect.set_options(timeout=60_000)

DROP = """(card, text) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], "../../export.csv"));
  card.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


class Planner:
    def __init__(self, page):
        self.page = page

    def idle(self):
        self.page.wait_for_selector("body:not([aria-busy])")
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def click(self, selector):
        self.page.locator(selector).first.click()
        self.idle()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.idle()

    def visit(self, name):
        self.page.click(f".top a[href={name}]")
        self.page.wait_for_url(f"**/{name}")
        self.idle()

    def drop(self, *tables):
        for table in tables:
            text = Path(f"exports/{table}.csv").read_text("utf-8")
            self.page.locator(f".file[data-table={table}]").evaluate(DROP, text)
            self.idle()

    def plan(self):
        self.page.click("[data-post=plan] button")
        self.page.wait_for_url("**/exceptions")
        self.page.wait_for_selector("#status:not([data-running])", state="attached")

    def sees(self, selector, text):
        expect(self.page.locator(selector).first).to_contain_text(text)

    def open(self, code):
        self.page.locator(f'main [data-item="{code}"]').first.click()
        self.sees("#panel[open] h2", code)

    def submit(self, form, **fields):
        for name, value in fields.items():
            field = self.page.locator(f'{form} [name="{name}"]:enabled')
            field.select_option(value) if name in (
                "what",
                "target",
                "supplier",
                "language",
            ) else field.fill(value)
        self.page.locator(f"{form} button:not([type=button])").first.click()
        self.idle()

    def download(self, selector):
        with self.page.expect_download() as download:
            self.page.click(selector)
        self.idle()
        return download.value.path()


@pytest.fixture
def planner(browser, erp, serve):
    """An error in a script, an alert or a request to anywhere else fails the test."""
    client, context, faults = serve(), browser.new_context(locale="en-GB"), []
    page = context.new_page()
    page.set_default_timeout(60_000)
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: sent.url.startswith(client.base) or faults.append(sent.url))
    page.goto(client.workbench.address)
    yield Planner(page)
    context.close()
    assert faults == []


def test_two_months(planner, erp, cli):
    erp.items = erp.items.rename(columns={"Délai (jours)": "ZZ1"})
    erp.export("exports")
    drop_in_and_plan(planner)
    work_through_the_exceptions(planner, erp)
    try_a_slower_supplier(planner)
    approve_and_export(planner)

    on_the_page = pd.read_csv(planner.download("#levels a[href$=csv]"), sep=";", index_col=0)
    tables = ["--items", "project/items.csv", "--open-orders", "project/open_orders.csv"]
    settings = ["--config", "project/settings.toml", "--no-tracking"]
    assert cli("plan", "project/demand.csv", *tables, *settings).status == 0
    nightly = pd.read_csv("out/plan.csv", index_col="item")
    assert on_the_page["Stock maxi"].to_dict() == nightly["max_level"].to_dict()
    assert nightly.loc["VIS", ["on_order", "order_quantity"]].tolist() == [200, 0]

    erp.items.loc[0, "Stock"] = -50
    erp.orders.append(("VIS", "05/02/2026", 200))
    erp.export("exports", months=25)
    next_month(planner)


def drop_in_and_plan(planner):
    page = planner.page
    assert "token" not in page.url
    planner.sees("h1", "Start with your demand history")
    planner.click("[data-opens=me]")
    with page.expect_navigation():
        planner.submit("#me form", name="Ana")
    page.set_input_files("[data-table=demand] [type=file]", "exports/demand.csv")
    planner.idle()
    planner.drop("items", "open_orders")
    planner.sees("#columns-items", "=1+1")
    planner.plan()
    planner.sees("#status", "No lead time is given")
    planner.visit("files")
    page.select_option("select[aria-label=ZZ1]", "lead_time_days")
    planner.sees("#toast", "also for the next export")
    planner.plan()
    planner.sees("h1", "exceptions to review")


def work_through_the_exceptions(planner, erp):
    page, rows = planner.page, planner.page.locator(".list tbody tr")
    stakes = [float(text.replace(",", "")) for text in page.locator(".stake").all_inner_texts()]
    assert stakes == sorted(stakes, reverse=True)
    planner.sees(".list", erp.markup)
    planner.open("POMPE")
    planner.click("#history .period >> nth=20")
    planner.press("Enter")
    planner.sees("#overrides", "One-off, left out (1 Sep 2025)")
    assert float(page.input_value("#panel [name=quantity]")) <= 4
    planner.press("Escape", "/")
    page.keyboard.type("nord =1+")
    expect(page.locator(".list [data-item]:not([data-item=VIS])")).to_have_count(0)
    planner.press("ArrowDown", "Enter")
    planner.sees("#panel[open] h2", "VIS")
    planner.submit("#override", what="at_least", value="260", reason="A shutdown")
    planner.sees("#toast", "The order goes from 150 to 210.")
    planner.sees("#computed", "the max would be 200 and the order 150")
    planner.press("Escape")
    planner.visit("exceptions")
    before = rows.count()
    planner.press("j", "x", "j", "x", "d")
    expect(rows).to_have_count(before - 2)
    planner.press("u")
    expect(rows).to_have_count(before)
    page.click(".tabs a[href*=items]")
    page.check('[aria-label="Select J/3 &é"]')
    planner.press("o")
    planner.submit("#many form", what="no_order", reason="To be replaced")
    planner.sees("#toast", "to 0.")


def try_a_slower_supplier(planner):
    planner.visit("what-if")
    planner.click("#curve .line circle >> nth=-1")
    planner.sees("#answer h2", "Fill rate of the whole catalogue: 98.0%")
    planner.click("[data-post=discard]")
    planner.submit("#ask-supplier", supplier="Sud", days="60")
    planner.sees("#answer h2", "Sud: +60 days")
    planner.submit("#answer form", reason="A strike")
    planner.sees("#toast", "Adopted")


def approve_and_export(planner):
    page = planner.page
    planner.visit("orders")
    page.click(".sources a:has-text('Nord')")
    page.wait_for_url("**source*")
    page.fill('[aria-label="Quantity of VIS"]', "200")
    planner.click("#approve-all button")
    planner.sees("#export", "3 lines not yet exported")
    lines = Path(planner.download("[data-kind=csv]")).read_text("utf-8-sig").splitlines()
    assert lines[0] == "Fournisseur;Référence;Désignation;Qté;Date de livraison;Prix unitaire"
    assert (len(lines), lines[-1]) == (4, "Nord;VIS;'=1+1;200;01/02/2026;2,5")
    expect(page.locator("[data-kind=csv]")).to_be_disabled()


def next_month(planner):
    page = planner.page
    page.set_viewport_size({"width": 390, "height": 800})
    planner.click("[data-opens=me]")
    with page.expect_navigation():
        planner.submit("#me form", language="fr")
    planner.visit("files")
    planner.drop("demand", "items", "open_orders")
    expect(page.locator("select[aria-label=ZZ1]")).to_have_value("lead_time_days")
    planner.plan()
    planner.sees(".kicker", "01/02/2026")
    page.click(".tabs a[href*=items]")
    planner.open("VIS")
    planner.sees("#panel [data-column=on_order]", "200")
    planner.sees("#panel [data-column=order_quantity]", "110")
    planner.click("#overrides [data-post=lift]")
    planner.sees("#toast", "La commande passe de 110 à 50.")
    planner.click("#panel .order button")
    planner.sees("#panel .settled", "Ana a validé 50")
    planner.click("#close")

    planner.visit("what-if")
    planner.submit("#ask-target", target="budget", amount="5000")
    planner.submit("#answer form", reason="Fin d'exercice")
    planner.sees("#toast", "Adopté")
    planner.visit("orders")
    page.click(".tabs a[href*=approved]")
    planner.sees(".list", "Dans l'ERP")
    book = pd.read_excel(
        BytesIO(planner.download("[data-kind=xlsx]").read_bytes()), engine="openpyxl"
    )
    assert book[["Référence", "Désignation", "Qté"]].to_numpy().tolist() == [["VIS", "=1+1", 50]]

    planner.visit("results")
    planner.sees("#follow-up", "Demande")
    planner.sees("#override-results tbody", "VIS")
    planner.click("[data-post=backtest]")
    with page.expect_popup() as report:
        page.click("#backtest a")
    expect(report.value.locator("html")).to_have_attribute("lang", "fr")
    planner.visit("decisions")
    for reason in ("Fin d'exercice", "A strike", "A shutdown"):
        planner.sees(".log", reason)
