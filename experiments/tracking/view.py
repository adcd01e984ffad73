"""How MLflow's own UI shows the runs: a saved view, stored with the experiment."""

import json

_KEY = "orderpoint"
_COLUMNS = {
    "metrics": ("stock_ratio", "pinball_ratio", "fill_rate", "value_fill_rate", "stock_value"),
    "params": ("model", "policy"),
    "tags": ("result", "periods"),
}
_CHARTS = ("stock_ratio", "pinball_ratio", "fill_rate", "value_fill_rate")


def experiment_tags() -> dict[str, str]:
    view = {
        # In any order but that of their start, child runs are listed instead of folded away.
        "orderByKey": "attributes.end_time",
        "orderByAsc": False,
        "searchFilter": "tags.job != 'trial'",
        "selectedColumns": [f"{kind}.`{name}`" for kind in _COLUMNS for name in _COLUMNS[kind]],
    }
    return {
        "mlflow.experimentKind": "custom_model_development",
        f"mlflow.sharedViewState.{_KEY}": json.dumps(view),
    }


def runs_page(server: str, experiment_id: str) -> str:
    return f"{server.rstrip('/')}/#/experiments/{experiment_id}/runs?viewStateShareKey={_KEY}"
