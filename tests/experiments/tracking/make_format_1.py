"""Makes format_1.zip, a project folder with a store, from synthetic data. Run it with release 0.1.

The database goes in as SQL, with /srv/spares in place of the folder. Pictures are left out.
"""

import contextlib
import getpass
import sqlite3
import tempfile
from pathlib import Path
from zipfile import ZIP_LZMA, ZipFile

import orderpoint
from orderpoint.sample import spare_parts

CHAMPION = "models:/spares@champion"


def run_jobs():
    spare_parts(12, n_months=36, seed=1).demand.to_csv("demand.csv", index=False)
    for model in "tsb", "moments":
        orderpoint.train("demand.csv", model=model, register="spares")
    orderpoint.backtest("demand.csv", models="tsb", lead_time="2m", test_periods=6)
    orderpoint.plan("demand.csv", model=CHAMPION, lead_time="2m")
    orderpoint.forecast("demand.csv", model=CHAMPION, horizon=3, out="forecast.csv")
    orderpoint.compare().to_csv("compare.csv", index=False)


def neutral(content):
    for local, stand_in in [
        (Path.cwd(), "/srv/spares"),
        (Path(orderpoint.__file__).parents[1], "/srv/site-packages"),
        (f"'{getpass.getuser()}'", "'user'"),
    ]:
        content = content.replace(str(local).encode(), stand_in.encode())
    return content


if __name__ == "__main__":
    with (
        ZipFile(Path(__file__).resolve().with_name("format_1.zip"), "w", ZIP_LZMA) as archive,
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
    ):
        run_jobs()
        dump = "\n".join(sqlite3.connect("mlflow.db").iterdump())
        archive.writestr("mlflow.sql", neutral(dump.encode()))
        for file in sorted(Path().rglob("*")):
            if file.is_file() and file.suffix not in (".db", ".png"):
                archive.writestr(file.as_posix(), neutral(file.read_bytes()))
