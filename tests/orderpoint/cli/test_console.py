import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
COMMAND = [sys.executable, "-c", "from orderpoint.cli.main import main; main()"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}


def write_receipts(supplier):
    text = f"supplier,order_date,delivery_date\n{supplier},2020-01-01,2020-02-01\n"
    Path("receipts.csv").write_text(text, "utf-8")


def test_a_letter_that_the_output_cannot_encode_is_escaped():
    write_receipts("Łożysko é")
    environment = ENVIRONMENT | {"PYTHONIOENCODING": "cp1252"}
    command = [*COMMAND, "suppliers", "receipts.csv"]
    run = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert r"\u0141o\u017cysko é" in run.stdout.decode("cp1252")


@pytest.mark.parametrize("control", ["\x1b", "\x9b", "\u202e"])
def test_control_characters_reach_neither_tables_nor_errors(cli, control):
    spelled = f"A{ascii(control)[1:-1]}2J"
    write_receipts(f"A{control}2J")
    assert spelled in cli("suppliers", "receipts.csv").out
    assert spelled in cli("check", f"A{control}2J.csv").err


def test_the_plan_is_written_though_nobody_reads_the_output():
    rows = "".join(f"A,2020-{month:02}-01,{month}\n" for month in range(1, 13))
    Path("demand.csv").write_text(f"item,date,quantity\n{rows}")
    reader, writer = os.pipe()
    os.close(reader)
    arguments = ["plan", "demand.csv", "--lead-time", "1m", "--model", "tsb", "--no-tracking"]
    run = subprocess.run([*COMMAND, *arguments], env=ENVIRONMENT, stdout=writer, stderr=writer)
    os.close(writer)
    assert run.returncode == 0
    assert Path("out/plan.csv").read_text().splitlines()[1].startswith("A,")
