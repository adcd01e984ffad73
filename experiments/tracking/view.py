"""How MLflow's own UI shows the runs: a saved view, stored with the experiment."""

import json

from experiments.tracking.messages import Experiment

_KEY = "orderpoint"
TAG = f"mlflow.sharedViewState.{_KEY}"
_HEADLINE = ("stock_ratio", "pinball_ratio", "fill_rate", "value_fill_rate", "line_fill_rate")
_COLUMNS = (
    "tags.`result`",
    *(f"metrics.`{name}`" for name in _HEADLINE),
    *("params.`policy`", "params.`model`", "tags.`periods`"),
)
_LEADING = ("attributes.`Run Name`", "attributes.`Created`")


def experiment_tags() -> dict[str, str]:
    section = {"uuid": "headline", "name": "Headline", "display": True, "isReordered": True}
    charts = [
        {"uuid": name, "type": "BAR", "metricKey": name, "metricSectionId": section["uuid"]}
        for name in _HEADLINE
    ]
    view = {
        # In any order but that of their start, child runs are listed instead of folded away.
        "orderByKey": "attributes.end_time",
        "orderByAsc": False,
        "searchFilter": "tags.job != 'trial'",
        "selectedColumns": _COLUMNS,
        "columnOrder": _LEADING + _COLUMNS,
        "columnWidths": {"tags.`result`": 180},
        "compareRunSections": [section],
        "compareRunCharts": charts,
        "isAccordionReordered": True,
    }
    return {
        "mlflow.experimentKind": "custom_model_development",
        TAG: json.dumps(view),
    }


def runs_page(server: str, experiment: Experiment) -> str:
    page = f"{server.rstrip('/')}/#/experiments/{experiment.id}/runs?workflowType=machine_learning"
    return f"{page}&viewStateShareKey={_KEY}" if experiment.has_view else page
