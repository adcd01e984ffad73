"""Writes `others/` in the working folder. Run it with release 0.1.0."""

import json
from pathlib import Path

import numpy as np

from forecasting.models import make_forecaster
from forecasting.panel import DemandPanel
from forecasting.storage import save_model

HYPERPARAMETERS = {
    "lightgbm": {"trees": 4, "leaves": 3, "leaf_rows": 30, "examples": 2000},
    "mlp": {"width": 4, "epochs": 5, "penalty": 0.3, "examples": 2000},
    "regression": {"penalty": 0.3, "examples": 2000},
    "tsb": {"smoothing": 0.25},
}

if __name__ == "__main__":
    phase = np.arange(30) + np.arange(40)[:, None]
    history = np.random.default_rng(0).poisson(np.where(phase % 12 < 6, 2, 8))
    expected = {"history": history[:6].tolist()}
    for name, values in HYPERPARAMETERS.items():
        model = make_forecaster(name, **values).fit(DemandPanel.from_array(history))
        save_model(model, Path("others", name))
        total = model.predict(DemandPanel.from_array(history[:6]), 3)
        expected[name] = {"hyperparameters": values, "mean": total.mean.tolist()}
    Path("others/expected.json").write_text(json.dumps(expected) + "\n")
