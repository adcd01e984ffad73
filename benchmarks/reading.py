"""Time and memory of reading a long table, beside pyarrow's plain read of the same file.

    python benchmarks/reading.py --items 138889 --periods 72
    python benchmarks/reading.py --items 30000 --periods 1900 --period day --format parquet

The data are synthetic. Each reading runs in a fresh process, and the best of a few is shown.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from forecasting.calendar import Calendar, Period
from orderpoint.reading import ReadingOptions, read_inputs

ROWS_AT_ONCE = 1_000_000


def write_history(path: Path, n_items: int, calendar: Calendar, by_date: bool) -> None:
    codes = pa.array([f"P{number:07d}" for number in range(n_items)])
    schema = pa.schema({"item": pa.string(), "date": pa.date32(), "quantity": pa.int64()})
    if path.suffix == ".csv":
        unquoted = pyarrow.csv.WriteOptions(quoting_style="none")
        writer = pyarrow.csv.CSVWriter(path, schema, write_options=unquoted)
    else:
        writer = pyarrow.parquet.ParquetWriter(path, schema)
    random, n_rows = np.random.default_rng(0), n_items * calendar.length
    with writer:
        for start in range(0, n_rows, ROWS_AT_ONCE):
            rows = np.arange(start, min(start + ROWS_AT_ONCE, n_rows))
            items, periods = (
                np.divmod(rows, n_items)[::-1] if by_date else np.divmod(rows, calendar.length)
            )
            quantity = random.negative_binomial(0.2, 0.1, len(rows))
            writer.write(
                pa.table([codes.take(items), calendar.dates[periods], quantity], schema=schema)
            )


def with_pyarrow(path: Path) -> object:
    return (pyarrow.csv.read_csv if path.suffix == ".csv" else pyarrow.parquet.read_table)(path)


def with_orderpoint(path: Path) -> object:
    return read_inputs(path, options=ReadingOptions())


def measure(read: Callable[[Path], object], path: Path) -> tuple[float, float, float]:
    """Seconds of CPU, seconds on the clock, and the peak memory in GB."""
    cpu, clock = time.process_time(), time.perf_counter()
    read(path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return time.process_time() - cpu, time.perf_counter() - clock, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=138_889)
    parser.add_argument("--periods", type=int, default=72)
    parser.add_argument("--period", type=Period, default=Period.MONTH)
    parser.add_argument("--format", choices=["csv", "parquet"], default="csv")
    parser.add_argument("--by-date", action="store_true", help="sort by date instead of by item")
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    calendar = Calendar(asked.period, np.datetime64("2019-01-01"), asked.periods)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"demand.{asked.format}")
        write_history(path, asked.items, calendar, asked.by_date)
        print(f"{asked.items * asked.periods:,} rows, {path.stat().st_size / 2**20:,.0f} MB")
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            for read in (with_pyarrow, with_orderpoint):
                runs = [pool.apply(measure, (read, path)) for _ in range(asked.repeats)]
                cpu, clock, peak = np.min(runs, axis=0)
                print(f"{read.__name__:<16} {cpu:6.2f} s CPU {clock:6.2f} s clock {peak:5.2f} GB")


if __name__ == "__main__":
    main()
