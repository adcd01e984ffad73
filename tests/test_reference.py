import runpy
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[1] / "scripts" / "reference.py"


def test_the_reference_page_and_the_stub_are_up_to_date():
    generated = runpy.run_path(str(SCRIPT))["generated"]()
    stale = [path.name for path, text in generated.items() if path.read_text("utf-8") != text]
    assert stale == [], "run: python scripts/reference.py"
