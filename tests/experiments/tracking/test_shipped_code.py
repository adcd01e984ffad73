"""A logged model, loaded by a Python that can import neither Orderpoint nor the user's modules."""

import json
import os
import subprocess
import sys
import sysconfig
from importlib import import_module
from pathlib import Path
from zipfile import ZipFile

import mlflow
import pytest
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import orderpoint
from orderpoint.sample import spare_parts

FILES = {
    "house/__init__.py": "",
    "house/steps.py": "from . import limits\n\ndef clip(x):\n    return limits.within(x)\n",
    "house/limits.py": "import hypothesis, numpy, bound\n\n"
    "def within(x):\n    return numpy.clip(x, -bound.SIZE, bound.SIZE)\n",
    "house/unused.py": "import pytest\n",
    "house/passwords.txt": "",
    "bound.py": "SIZE = 2\n",
}
# Without `site`, no .pth file leads to the checkout.
CLEAN = """
import importlib.util, json, sys
sys.path += {libraries!r}
if importlib.util.find_spec("orderpoint"):
    sys.exit(77)
import mlflow, pandas
model = mlflow.pyfunc.load_model("model")
table = model.predict(pandas.read_csv("demand.csv"), params={{"horizon": 3}})
print(json.dumps(table["mean"].tolist()))
"""


def test_a_model_brings_all_its_code(monkeypatch, tmp_path):
    for name, text in FILES.items():
        Path("own", name).parent.mkdir(parents=True, exist_ok=True)
        Path("own", name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path / "own")
    regressor = make_pipeline(FunctionTransformer(import_module("house.steps").clip), Ridge())
    spare_parts(150, seed=2).demand.to_csv("demand.csv", index=False)
    training = orderpoint.train("demand.csv", model=regressor, test_periods=1, register="spares")
    expected = orderpoint.forecast("demand.csv", model=training, horizon=3)["mean"]
    store = f"sqlite:///{tmp_path / 'mlflow.db'}"
    mlflow.artifacts.download_artifacts(
        "models:/spares@champion", dst_path="model", tracking_uri=store, registry_uri=store
    )

    required = {
        line.partition("==")[0] for line in Path("model/requirements.txt").read_text().split()
    }
    assert required >= {"hypothesis", "mlflow", "pydantic", "skops"}
    assert not required & {"orderpoint", "house", "bound", "pytest"}
    assert "orderpoint" not in Path("model/conda.yaml").read_text()
    with ZipFile("model/code/source.zip") as archive:
        shipped = set(archive.namelist())
    assert set(FILES) - shipped == {"house/unused.py", "house/passwords.txt"}

    script = CLEAN.format(libraries=[sysconfig.get_path(kind) for kind in ("purelib", "platlib")])
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-I", "-S", "-c", script], capture_output=True, text=True, env=environment
    )
    if done.returncode == 77:
        pytest.skip("Orderpoint is installed among the libraries, where it cannot be hidden")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == pytest.approx(expected.tolist())
    assert not list(tmp_path.glob("orderpoint-model-*"))
