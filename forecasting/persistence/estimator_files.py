"""scikit-learn estimators as bytes, through skops, which makes only the types that are trusted."""

from collections.abc import Collection
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

_KERNELS = ("*Kernel", "DotProduct", "Matern", "Product", "RBF", "RationalQuadratic", "Sum")
# Parts of common regressors and pipelines that skops does not list in every version.
_TRUSTED = (
    "collections.OrderedDict",
    "lightgbm.basic.Booster",
    "lightgbm.sklearn.LGBMRegressor",
    "numpy.dtype",
    "scipy._lib.array_api_compat.numpy._aliases.asarray",
    "scipy.interpolate._bsplines.BSpline",
    "sklearn._loss.link.Interval",
    "sklearn._loss.link.*Link",
    "sklearn._loss.loss.Absolute*",
    "sklearn._loss.loss.Half*",
    "sklearn._loss.loss.*Loss",
    "sklearn.ensemble._hist_gradient_boosting.binning._BinMapper",
    "sklearn.feature_selection._mutual_info.mutual_info_regression",
    "sklearn.feature_selection._univariate_selection.?_regression",
    *(f"sklearn.gaussian_process.kernels.{name}" for name in _KERNELS),
    "sklearn.metrics._regression.*_error",
    "sklearn.metrics._regression.*_deviance",
    "sklearn.metrics._regression.r2_score",
    "sklearn.metrics._scorer._PassthroughScorer",
    "sklearn.metrics._scorer._Scorer",
    "sklearn.model_selection._split.*Fold",
    "sklearn.model_selection._split.*Split",
    "sklearn.neural_network._stochastic_optimizers.*Optimizer",
    "sklearn.utils._bunch.Bunch",
    # skops leaves these two out because their indices go unchecked: `_check_trees` checks them.
    "sklearn.ensemble._hist_gradient_boosting.predictor.TreePredictor",
    "sklearn.tree._tree.Tree",
)


def dump_estimator(estimator: Any) -> bytes:
    import skops.io

    return skops.io.dumps(estimator)


def untrusted_types(file: bytes) -> list[str]:
    """The types in a file that are made only if the user names them."""
    return [name for name in _unlisted(file) if not _is_trusted(name)]


def load_estimator(file: bytes, trust: Collection[str]) -> Any:
    import skops.io

    estimator = skops.io.loads(file, trusted=[*filter(_is_trusted, _unlisted(file)), *trust])
    _check_trees(estimator, 0, set())
    return estimator


def _unlisted(file: bytes) -> list[str]:
    import skops.io

    return skops.io.get_untrusted_types(data=file)


def _is_trusted(name: str) -> bool:
    # A wildcard stands for part of one name, never for a path through other modules.
    return any(fnmatchcase(name, p) and name.count(".") == p.count(".") for p in _TRUSTED)


def _check_trees(value: Any, n_features: int, seen: set[int]) -> None:
    """Every split must point at later nodes, and at a feature of the estimator that holds it."""
    if id(value) in seen:
        return
    seen.add(id(value))
    match type(value).__name__:
        case "Tree":
            splits = value.children_left != -1
            _check_nodes(
                splits, value.children_left, value.children_right, value.feature, n_features
            )
        case "TreePredictor":
            nodes = value.nodes
            splits = nodes["is_leaf"] == 0
            _check_nodes(splits, nodes["left"], nodes["right"], nodes["feature_idx"], n_features)
    state = getattr(value, "__dict__", {}) if not isinstance(value, type) else {}
    for part in (*state.values(), *_members(value)):
        _check_trees(part, state.get("n_features_in_", n_features), seen)


def _members(value: Any) -> Collection[Any]:
    if isinstance(value, dict):
        return value.values()
    if isinstance(value, np.ndarray):
        return value.ravel().tolist() if value.dtype == object else ()
    return value if isinstance(value, list | tuple) else ()


def _check_nodes(
    splits: np.ndarray, left: np.ndarray, right: np.ndarray, feature: np.ndarray, n_features: int
) -> None:
    children, own = np.array([left, right], dtype=np.int64), np.arange(len(splits))
    sound = ((children > own) & (children < len(splits))).all(axis=0)
    sound &= (feature >= 0) & (feature < n_features)
    if not len(splits) or not sound[splits].all():
        raise ValueError("a tree points outside itself")
