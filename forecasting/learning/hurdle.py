"""A global model of total demand in three parts: whether any comes, how much, and how surely."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import expit, logit
from threadpoolctl import threadpool_limits

from forecasting.arrays import Indices
from forecasting.distributions import Floats
from forecasting.evidence import Evidence
from forecasting.features.table import Columns, FeatureTable
from forecasting.ladder import Rung
from forecasting.learning.examples import Examples
from forecasting.learning.scaling import Scaling
from forecasting.learning.task import Blend, Learner, Matrix, Task, side_by_side
from forecasting.shapes import Shapes

# With fewer examples of an outcome than this, its chance is a plain share.
_LEAST_OUTCOMES = 30
# No one total may pull a fit further than this many times the plain guess.
_LARGEST_RATIO = 40.0


@dataclass(frozen=True)
class Learners:
    """Who learns each part. Several learners of one part are blended."""

    chance: Sequence[Learner]
    size: Sequence[Learner]
    spread: Sequence[Learner]


@dataclass(frozen=True, eq=False)
class Hurdle:
    """The fitted parts.

    Attributes:
        chance: The logit of the chance of any demand.
        size: The log of a positive total's mean, over the plain guess.
        spread: The log of its relative error, learned from errors out of sample.
        shapes: The distribution of those errors, by spread.
        longest: The longest horizon learned.
    """

    columns: Columns
    scaling: Scaling
    chance: Blend
    size: Blend
    spread: Blend
    shapes: Shapes
    longest: int

    @classmethod
    def fit(cls, evidence: Evidence, examples: Examples, learners: Learners) -> "Hurdle":
        with threadpool_limits(1), warnings.catch_warnings():
            # Solvers are stopped early on purpose.
            warnings.filterwarnings("ignore", module="sklearn")
            columns = Columns.of(evidence)
            table = FeatureTable(evidence, columns, examples.item, examples.origin)
            named = table.over(examples.horizon)
            scaling = Scaling.of(named)
            features, sold = scaling(named), examples.total > 0
            chance = _fit_chance(
                Task(features, 1.0 * sold, np.ones(len(sold)), True), learners.chance
            )
            sizes = _size_task(table, examples, features).take(sold)
            size, unseen = _fit_size(sizes, examples.folds()[sold], learners.size)
            spread, shapes = _fit_spread(sizes, unseen, learners.spread)
        return cls(columns, scaling, chance, size, spread, shapes, int(examples.horizon.max()))

    def rung(self, table: FeatureTable, horizon: Indices) -> Rung:
        features = self.scaling(table.over(horizon))
        chance, score = expit(self.chance.score(features)), self.size.score(features)
        shape = self.shapes.at(np.exp(self.spread.score(_with_score(features, score))))
        excess = table.plain_guess(horizon)[1] * np.exp(score)
        return Rung(chance, table.floor[:, None] + excess[:, None] * shape)

    def mean(self, table: FeatureTable, horizon: Indices, instead: Mapping[str, Floats]) -> Floats:
        """The expected total if some features had other values."""
        features = self.scaling({**table.over(horizon), **instead})
        excess = table.plain_guess(horizon)[1] * np.exp(self.size.score(features))
        return expit(self.chance.score(features)) * (table.floor + excess)

    def importances(self) -> dict[str, float]:
        gains = (
            np.zeros(len(self.scaling.names)) + self.size.importances() + self.chance.importances()
        )
        ranked = np.argsort(-gains, kind="stable")
        return {
            self.scaling.names[at]: float(gains[at] / gains.sum()) for at in ranked if gains[at] > 0
        }


def _average(task: Task, learners: Sequence[Learner]) -> Blend:
    parts = side_by_side(lambda learn: learn(task), learners)
    return Blend(parts, [1 / len(parts)] * len(parts))


def _fit_chance(task: Task, learners: Sequence[Learner]) -> Blend:
    sold, count = task.target.sum(), len(task.target)
    if min(sold, count - sold) < _LEAST_OUTCOMES:
        return Blend([], [], float(logit(sold / (count + 1e-6))))
    return _average(task, learners)


def _size_task(table: FeatureTable, examples: Examples, features: Matrix) -> Task:
    """An error counts by its size in the item's own deviations, and every horizon counts alike."""
    history, excess = table.history, table.plain_guess(examples.horizon)[1]
    stake = np.log(excess / (history.deviation + 0.05 * history.rate))
    usual = np.bincount(examples.horizon, stake) / np.maximum(np.bincount(examples.horizon), 1)
    weight = np.clip(np.exp(stake - usual[examples.horizon]), 0.1, 5)
    return Task(
        features, np.minimum((examples.total - table.floor) / excess, _LARGEST_RATIO), weight
    )


def _fit_size(task: Task, fold: Indices, learners: Sequence[Learner]) -> tuple[Blend, Floats]:
    """Fit each learner on each fold, and weigh the learners by how they do on the other fold.

    Also returns each example's score from the fits that did not see it.
    """
    jobs = list(product(learners, (0, 1)))
    parts = side_by_side(lambda job: job[0](task.take(fold != job[1])), jobs)
    unseen = np.zeros((len(learners), len(fold)))
    for at, part in enumerate(parts):
        rows = fold == at % 2
        unseen[at // 2, rows] = part.score(task.features[rows])
    # What the weights leave to 1 goes to the plain guess, whose score is 0.
    trials = [w for w in product(np.arange(0, 11, 2) / 10, repeat=len(learners)) if sum(w) <= 1.01]
    weights = np.array(min(trials, key=lambda trial: task.loss(trial @ unseen)))
    used = [
        (part, w / 2)
        for part, w in zip(parts, np.repeat(weights, 2).tolist(), strict=True)
        if w > 0
    ]
    return Blend([part for part, _ in used], [w for _, w in used]), weights @ unseen


def _fit_spread(sizes: Task, unseen: Floats, learners: Sequence[Learner]) -> tuple[Blend, Shapes]:
    ratios = sizes.target * np.exp(-unseen)
    errors, weight = np.abs(ratios - 1) + 1e-9, sizes.weight * np.exp(unseen / 2)
    task = Task(_with_score(sizes.features, unseen), errors / errors.mean(), weight / weight.mean())
    spread = _average(task, learners)
    return spread, Shapes.learn(ratios, np.exp(spread.score(task.features)), weight)


def _with_score(features: Matrix, score: Floats) -> Matrix:
    return np.column_stack([features, (3 * score).astype(np.float32)])
