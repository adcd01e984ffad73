"""How the parts of a `Hurdle` are fitted."""

import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import logit
from threadpoolctl import threadpool_limits

from forecasting.arrays import Indices
from forecasting.distributions import Floats
from forecasting.evidence import Evidence
from forecasting.features.table import Columns, FeatureTable, names_the_date
from forecasting.learning.examples import Examples
from forecasting.learning.hurdle import Hurdle, with_score
from forecasting.learning.quantile_network import fit_quantiles
from forecasting.learning.scaling import Scaling
from forecasting.learning.task import Blend, Learner, Matrix, Task
from forecasting.shapes import Shapes
from forecasting.threads import side_by_side

# With fewer examples of an outcome than this, its chance is a plain share.
_LEAST_OUTCOMES = 30
# No one total may pull a fit further than this many times the plain guess.
_LARGEST_RATIO = 40.0
# The size is learned from at most this share of the examples, which bounds the time of a fit.
_MOST_SIZES = 0.6


@dataclass(frozen=True)
class Learners:
    """Who learns each part, and whether a network of quantiles joins them."""

    chance: Sequence[Learner]
    size: Sequence[Learner]
    spread: Sequence[Learner]
    quantiles: bool = False


def fit_hurdle(evidence: Evidence, examples: Examples, learners: Learners, seed: int) -> Hurdle:
    with threadpool_limits(1), warnings.catch_warnings(), ThreadPoolExecutor() as pool:
        # Solvers are stopped early on purpose.
        warnings.filterwarnings("ignore", module="sklearn")
        columns = Columns.of(evidence)
        table = FeatureTable(evidence, columns, examples.item, examples.origin)
        scaling, features = _features(table, examples.horizon, seed)
        ratio = np.maximum(examples.total - table.floor, 0) / table.plain_guess(examples.horizon)[1]
        noise, sold = table.noise(examples.horizon), examples.total > 0

        network = None
        if learners.quantiles:
            network = pool.submit(fit_quantiles, features, ratio, noise, seed)
        occurrence = Task(features, sold.astype(float), np.ones(len(sold)), binary=True)
        chance = pool.submit(
            _fit_chance, occurrence.take(np.arange(len(sold)) % 2 == 0), learners.chance
        )
        rows = sold & (np.cumsum(sold) <= max(_MOST_SIZES * len(sold), 20_000))
        sizes = Task(
            features, np.minimum(ratio, _LARGEST_RATIO), _stakes(noise, examples.horizon)
        ).take(rows)
        size, unseen = _fit_size(sizes, examples.folds()[rows], learners.size)
        spread, shapes = _fit_spread(sizes, unseen, learners.spread)
    return Hurdle(
        columns=columns,
        scaling=scaling,
        chance=chance.result(),
        size=size,
        spread=spread,
        shapes=shapes,
        quantiles=network.result() if network else None,
        longest=int(examples.horizon.max()),
    )


def _features(table: FeatureTable, horizon: Indices, seed: int) -> tuple[Scaling, Matrix]:
    """Features that give the date away are blurred, or learners would memorise what followed it."""
    named = table.over(horizon)
    scaling = Scaling.of(named)
    features, dated = scaling(named), np.flatnonzero([names_the_date(name) for name in named])
    features[:, dated] += np.random.default_rng(seed).normal(size=(len(horizon), len(dated)))
    return scaling, features


def _stakes(noise: Floats, horizon: Indices) -> Floats:
    """An error counts by its size in the item's own deviations, and every horizon counts alike."""
    usual = np.bincount(horizon, np.log(noise)) / np.maximum(np.bincount(horizon), 1)
    return np.clip(np.exp(usual[horizon]) / noise, 0.1, 5)


def _average(task: Task, learners: Sequence[Learner]) -> Blend:
    parts = side_by_side(lambda learn: learn(task), learners)
    return Blend(parts, [1 / len(parts)] * len(parts))


def _fit_chance(task: Task, learners: Sequence[Learner]) -> Blend:
    sold, count = task.target.sum(), len(task.target)
    if min(sold, count - sold) < _LEAST_OUTCOMES:
        return Blend([], [], float(logit((sold + 1e-6) / (count + 2e-6))))
    return _average(task, learners)


def _fit_size(task: Task, fold: Indices, learners: Sequence[Learner]) -> tuple[Blend, Floats]:
    """Fit each learner on each fold, and weigh the learners by how they do on the other fold.

    Also returns each example's score from the fits that did not see it.
    """
    parts = side_by_side(lambda job: job[0](task.take(fold != job[1])), product(learners, (0, 1)))
    unseen = np.zeros((len(learners), len(fold)))
    for at, part in enumerate(parts):
        rows = fold == at % 2
        unseen[at // 2, rows] = part.score(task.features[rows])
    # What the weights leave to 1 goes to the plain guess, whose score is 0.
    trials = [np.array(w) / 5 for w in product(range(6), repeat=len(learners)) if sum(w) <= 5]
    weights = min(trials, key=lambda trial: task.loss(trial @ unseen))
    halves = np.repeat(weights / 2, 2)
    used = np.flatnonzero(halves)
    return Blend([parts[at] for at in used], halves[used].tolist()), weights @ unseen


def _fit_spread(sizes: Task, unseen: Floats, learners: Sequence[Learner]) -> tuple[Blend, Shapes]:
    ratios = sizes.target * np.exp(-unseen)
    errors, weight = np.abs(ratios - 1) + 1e-9, sizes.weight * np.exp(unseen / 2)
    task = Task(with_score(sizes.features, unseen), errors / errors.mean(), weight / weight.mean())
    spread = _average(task, learners)
    return spread, Shapes.learn(ratios, np.exp(spread.score(task.features)), weight)
