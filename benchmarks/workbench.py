"""How long a planner waits for the workbench, alone and with four colleagues.

    python benchmarks/workbench.py [--items 17000] [--model auto]

It serves a synthetic catalogue with `orderpoint serve`, and times requests as a browser sends them.
Each person lists exceptions, searches, lists orders, opens an item and overrides it, with a pause
of 0 to 2 seconds before each step. "At once" has all five send the same kind of request together.
"""

import argparse
import os
import re
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier
from urllib.parse import quote

import numpy as np
import psutil
import requests
from harness import ORDERPOINT

from orderpoint.sample import ROUTES, spare_parts
from orderpoint.writing.csv_file import write_csv

ROUNDS = 8
LONGEST_PAUSE = 2.0

Waits = dict[str, list[float]]


class Person:
    def __init__(self, address: str, waits: Waits) -> None:
        self.base, _, token = address.partition("/?token=")
        self.waits, self.state, self.http = waits, {}, requests.Session()
        self.http.trust_env = False
        self.http.headers.update({"Origin": self.base, "Authorization": f"Bearer {token}"})

    def get(self, kind: str, path: str) -> str:
        response = self._timed(kind, "GET", path)
        if found := re.search(r'data-seen="(\d+)" data-plan="(\d+)"', response.text):
            self.state = {"seen": found[1], "plan": found[2]}
        return response.text

    def override(self, item: str, turn: int) -> None:
        """The answer comes once the item is decided again, and states its new order."""
        one_off = {"what": "demand", "date": "2025-06-01"}
        fields = one_off if turn % 2 else {"what": "at_least", "value": 500}
        body = {**self.state, **fields, "rows": [[item, ""]], "reason": "A benchmark"}
        self._timed("override", "POST", "override", body)

    def _timed(self, kind: str, method: str, path: str, body: object = None) -> requests.Response:
        began = time.perf_counter()
        response = self.http.request(method, f"{self.base}/{path}", json=body)
        self.waits[kind].append(time.perf_counter() - began)
        response.raise_for_status()
        return response


def work(address: str, items: np.ndarray, cpu: Callable[[], float] | None) -> tuple[Waits, Waits]:
    """`items` has one row for each person. With `cpu`, they all take each step together.

    Returns the waits and, with `cpu`, the server's CPU time for each step.
    """
    waits, costs, clock = defaultdict(list), defaultdict(list), []
    barrier = Barrier(len(items), lambda: clock.append(cpu())) if cpu else Barrier(1)

    def month(number: int) -> None:
        person, rng = Person(address, waits), np.random.default_rng(number)
        for turn, item in enumerate(items[number]):
            pages = [f"exceptions?page={turn}", "exceptions?show=items&q=valve+dn", "orders"]
            steps = [*(("list", page) for page in pages), ("item", f"item?code={quote(item)}")]
            for kind, path in [*steps, ("override", "")]:
                time.sleep(0 if cpu else rng.uniform(0, LONGEST_PAUSE))
                barrier.wait()
                person.get(kind, path) if path else person.override(item, turn)
                barrier.wait()
                if cpu and number == 0:
                    costs[kind].append(clock[-1] - clock[-2])

    with ThreadPoolExecutor(len(items)) as pool:
        list(pool.map(month, range(len(items))))
    return waits, costs


def write_project(folder: Path, n_items: int, model: str) -> np.ndarray:
    catalogue = spare_parts(n_items)
    for name, table in catalogue._asdict().items():
        write_csv(table, folder / f"{name}.csv")
    routes = "".join(f'"{route}" = "{lead_time}"\n' for route, lead_time in ROUTES.items())
    (folder / "settings.toml").write_text(f'model = "{model}"\norder_cost = 60\n[routes]\n{routes}')
    return np.random.default_rng(0).permutation(catalogue.items["item"].to_numpy(object))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--items", type=int, default=17_000)
    parser.add_argument("--model", default="auto")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        codes = write_project(Path(folder), given.items, given.model)
        command = [ORDERPOINT, "serve", folder, "--port", "0"]
        with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                measure(server, server.stdout.readline().strip(), codes)
            finally:
                server.terminate()


def measure(server: psutil.Process, address: str, codes: np.ndarray) -> None:
    def cpu() -> float:
        return sum(server.cpu_times()[:2])

    watcher = Person(address, defaultdict(list))
    while "data-running" in watcher.get("status", "status"):
        time.sleep(1)
    watcher.get("list", "exceptions")
    slowest = max(watcher.waits["status"][1:], default=0)
    print(f"The plan took {cpu():.0f} CPU s. The slowest answer meanwhile took {slowest:.2f} s.")
    print("people       request  median     95%  slowest  median CPU of a step (seconds)")
    for name, (people, clock) in {
        "one": (1, cpu),
        "five": (5, None),
        "five at once": (5, cpu),
    }.items():
        items, codes = codes[: people * ROUNDS].reshape(people, -1), codes[people * ROUNDS :]
        waits, costs = work(address, items, clock)
        for kind, each in waits.items():
            figures = [
                *np.quantile(each, [0.5, 0.95, 1]),
                *([np.median(costs[kind])] if clock else []),
            ]
            print(f"{name:<13}{kind:<8}" + "".join(f"{figure:8.2f}" for figure in figures))
        print(f"  with a load of {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
    print(f"Memory: {server.memory_info().rss / 1e9:.2f} GB")


if __name__ == "__main__":
    main()
