"""A small French ERP. VIS sells 100 a month, and POMPE had one order that will not come again."""

import re
from contextlib import ExitStack
from datetime import date
from io import StringIO
from pathlib import Path
from threading import Thread

import numpy as np
import pandas as pd
import pytest
import requests

from orderpoint.reading import periods
from orderpoint.workbench.web.server import Listening, Workbench

SETTINGS = """
model = "moments"
policy = "rt"
review_period = "1m"
projection_horizon = "4m"
test_periods = 3
targets = [0.8, 0.95]
"""


class Erp:
    markup = "<img src=x onerror=alert(1)>"

    def __init__(self):
        rng = np.random.default_rng(0)
        self.history = {"VIS": [100] * 25, "POMPE": [2, 1] * 10 + [60, 1, 2, 1, 2]}
        self.history |= {f"J/{n} &é": rng.poisson(3 * n, 25).tolist() for n in range(1, 5)}
        self.items = pd.DataFrame(
            {
                "Code article": list(self.history),
                "Désignation": ["=1+1", "Pompe à eau", self.markup, "Joint", "Joint", "Joint"],
                "Fournisseur": ["Nord", "Sud", "Nord", "Nord", "Sud", "Sud"],
                "Prix unitaire": [2.5, 400, 3, 4, 5, 6],
                "Délai (jours)": [30.41666667] * 6,
                "Stock": [50, 1, 0, 2, 3, 400],
                "Stock mini": 1,
                "Stock maxi": 2,
            }
        )
        self.orders = [("J/4 &é", "20/02/2026", 50)]

    def export(self, folder, months=24):
        days = pd.date_range("2024-01-01", periods=months, freq="MS").strftime("%Y-%m-%d")
        lines = [
            (i, d, q) for i, sold in self.history.items() for d, q in zip(days, sold, strict=False)
        ]
        tables = {
            "demand": pd.DataFrame(lines, columns=["Article", "Date", "Quantité"]),
            "items": self.items,
            "open_orders": pd.DataFrame(
                self.orders, columns=["Référence", "Date de livraison", "Qté"]
            ),
        }
        Path(folder).mkdir(exist_ok=True)
        for name, table in tables.items():
            table.to_csv(Path(folder, f"{name}.csv"), sep=";", decimal=",", index=False)


class Client(requests.Session):
    """Speaks to the workbench as its pages do."""

    def __init__(self, address, workbench=None):
        super().__init__()
        self.base, _, self.token = address.partition("/?token=")
        self.trust_env, self.workbench, self.state = False, workbench, {}
        self.headers.update({"Origin": self.base, "Authorization": f"Bearer {self.token}"})

    def page(self, path="exceptions"):
        response = self.get(f"{self.base}/{path}")
        assert response.status_code == 200, response.text
        if found := re.search(r'data-seen="(\d+)" data-plan="(\d+)"', response.text):
            self.state = {"seen": found[1], "plan": found[2]}
        return response.text

    def wait(self):
        if task := self.workbench.session.tasks.last:
            assert task.done.wait(120)
        return self.page()

    def ask(self, action, *items, **fields):
        rows = {"rows": [[item, ""] for item in items]} if items else {}
        return self.post(f"{self.base}/{action}", json=self.state | rows | fields)

    def do(self, action, *items, **fields):
        response = self.ask(action, *items, **fields)
        assert response.status_code == 200, response.text
        self.wait()
        return response.json()

    def table(self):
        return pd.read_csv(StringIO(self.page("plan.csv")), index_col="item")


@pytest.fixture(autouse=True)
def _real_date(monkeypatch):
    monkeypatch.setattr(periods, "real_date", lambda: date(2030, 6, 15))


@pytest.fixture
def erp():
    Path("project").mkdir()
    Path("project/settings.toml").write_text(SETTINGS)
    return Erp()


@pytest.fixture
def connect():
    with ExitStack() as stack:
        yield lambda *arguments: stack.enter_context(Client(*arguments))


@pytest.fixture
def serve(connect):
    """Serve `project` on a free port, after stopping the server of any earlier call."""
    with ExitStack() as stack:

        def start(**listening):
            stack.close()
            workbench = stack.enter_context(
                Workbench(Path("project"), Listening(port=0, **listening))
            )
            thread = Thread(target=workbench.run)
            thread.start()
            stack.callback(thread.join)
            stack.callback(workbench.stop)
            token = workbench.address.partition("?")[2]
            return connect(f"http://127.0.0.1:{workbench.port}/?{token}", workbench)

        yield start


@pytest.fixture
def planned(erp, serve):
    erp.export("project")
    client = serve()
    client.wait()
    return client
