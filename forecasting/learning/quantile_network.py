"""A network that learns a total's quantiles directly, by the loss that stock levels are judged on.

scikit-learn's networks offer no pinball loss, and boosters would need one fit for each quantile.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtri

from forecasting.distributions import CHANCES, EDGES, Floats
from forecasting.learning.network import Network
from forecasting.learning.task import Matrix

# The levels of a positive total that are learned, and how much each counts.
LEVELS = np.array([0.05, 0.25, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99])
_LEVEL_WEIGHTS = np.array([0.3, 0.3, 0.5, 0.7, 1.0, 1.0, 1.3, 2.0], np.float32)
_MEDIAN = 2
# Each quantile is the median, plus or minus the gaps between the two. The gaps start out normal.
_STEPS = (
    (np.tri(len(LEVELS), len(LEVELS) - 1, -1) - (np.arange(len(LEVELS) - 1) < _MEDIAN))
    * (0.7 * np.diff(ndtri(LEVELS)))
).T.astype(np.float32, "C")
_SLICES = np.searchsorted(EDGES, LEVELS) - 1
_CHANCE_WEIGHT = 0.4

_WIDTHS = (48, 24)
_BATCH = 384
_UPDATES = 2400
_MOST_PASSES = 10
_WARM_UP = 50
_LEARNING_RATE = 0.007
_WEIGHT_DECAY = 0.3
_LEAST_DENSITY = 0.2


class Outcomes(NamedTuple):
    """What the network is to learn, one value an example.

    Attributes:
        ratio: The total's excess over its floor, relative to what was expected; 0 without demand.
        noise: The item's usual deviation on that scale.
        weight: How much the example counts.
        offset: What is added to the network's logit of any demand.
    """

    ratio: np.ndarray
    noise: np.ndarray
    weight: np.ndarray
    offset: np.ndarray


def fit_quantiles(features: Matrix, outcomes: Outcomes, density: float, seed: int) -> Network:
    """Train with AdamW. The outputs are a logit of any demand, a median, and gaps.

    `density` is the share of periods with demand. The lower it is, the more examples repeat the
    same few sales, so the stronger the weight decay. The result is the mean of the weights over the
    second half of the training (Polyak and Juditsky 1992), which takes out most of its noise.
    """
    rng = np.random.default_rng(seed)
    sizes = (features.shape[1], *_WIDTHS, len(LEVELS) + 1)
    weights = [
        rng.standard_normal(shape, np.float32) * shape[0] ** -0.5 for shape in pairwise(sizes)
    ]
    biases = [np.zeros(size, np.float32) for size in sizes[1:]]
    weights[-1] *= 0
    table = np.column_stack(outcomes).astype(np.float32)
    decay = _WEIGHT_DECAY / max(density, _LEAST_DENSITY)
    passes = np.concatenate([rng.permutation(len(features)) for _ in range(_MOST_PASSES)])
    batches = np.array_split(passes, len(passes) // _BATCH + 1)[:_UPDATES]
    adam = _Adam([*weights, *biases])
    averages, skipped = [np.zeros(each.shape) for each in (*weights, *biases)], len(batches) // 2
    for done, rows in enumerate(batches):
        rate = _LEARNING_RATE * min((done + 1) / _WARM_UP, 1 - done / len(batches))
        adam.step(gradients(weights, biases, features[rows], Outcomes(*table[rows].T)), rate)
        for layer in weights:
            layer *= 1 - rate * decay
        if done >= skipped:
            for average, each in zip(averages, (*weights, *biases), strict=True):
                average += each
    averages = [each / (len(batches) - skipped) for each in averages]
    return Network([w.T.copy() for w in averages[: len(weights)]], averages[len(weights) :])


def drawn_towards(slices: Floats, quantiles: Floats, weight: Floats) -> Floats:
    """Move slice means part of the way to the network's quantiles; the tails keep their shape."""
    scores = ndtri(CHANCES)
    position = np.interp(scores, scores[_SLICES], np.arange(len(_SLICES)))
    below = np.minimum(position.astype(np.intp), len(_SLICES) - 2)
    curve = quantiles[:, below] + (position - below) * np.diff(quantiles, axis=1)[:, below]
    first, last = _SLICES[[0, -1]]
    curve[:, :first] *= (slices[:, :first] + 1e-9) / (slices[:, [first]] + 1e-9)
    curve[:, last:] *= (slices[:, last:] + 1e-9) / (slices[:, [last]] + 1e-9)
    return (1 - weight) * slices + weight * curve


def read_outputs(outputs: np.ndarray, noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The logit of any demand, and the ratio's quantiles if there is some."""
    gaps = np.exp(np.clip(outputs[:, 2:], -9, 3))
    offsets = outputs[:, 1:2] + np.einsum("ng,gl->nl", gaps, _STEPS.astype(gaps.dtype))
    return outputs[:, 0], np.exp(np.clip(np.log1p(noise)[:, None] * offsets, -9, 6))


def gradients(
    weights: Sequence[Matrix], biases: Sequence[Matrix], features: Matrix, outcomes: Outcomes
) -> list[Matrix]:
    """The loss against each of the weights and then each of the biases, by back-propagation."""
    signals = [features]
    for layer, bias in zip(weights[:-1], biases, strict=False):
        signals.append(np.maximum(signals[-1] @ layer + bias, 0))
    errors = [_loss_gradient(signals[-1] @ weights[-1] + biases[-1], outcomes)]
    for layer, signal in zip(weights[:0:-1], signals[:0:-1], strict=True):
        errors.insert(0, (errors[0] @ layer.T) * (signal > 0))
    return [s.T @ e for s, e in zip(signals, errors, strict=True)] + [e.sum(axis=0) for e in errors]


def _loss_gradient(outputs: Matrix, outcomes: Outcomes) -> Matrix:
    """Of the log loss of any demand, plus the pinball loss of its size in units of `noise`."""
    ratio, noise, weight, offset = outcomes
    odds, quantiles = read_outputs(outputs, noise)
    sold = ratio > 0
    slope = ((ratio[:, None] < quantiles) - LEVELS.astype(np.float32)) * _LEVEL_WEIGHTS * quantiles
    slope *= (sold * np.log1p(noise) / noise)[:, None]
    gradient = np.empty_like(outputs)
    gradient[:, 0] = _CHANCE_WEIGHT * (expit(odds + offset) - sold)
    gradient[:, 1] = slope.sum(axis=1)
    gradient[:, 2:] = (slope @ _STEPS.T) * np.exp(np.clip(outputs[:, 2:], -9, 3))
    gradient *= weight[:, None] / len(ratio)
    return gradient


class _Adam:
    """Kingma and Ba's optimiser. It changes the parameters in place."""

    def __init__(self, parameters: Sequence[Matrix]) -> None:
        self._parameters, self._steps = parameters, 0
        self._ends = np.cumsum([each.size for each in parameters])
        self._mean, self._square = np.zeros((2, self._ends[-1]), np.float32)

    def step(self, gradients: Sequence[Matrix], rate: float) -> None:
        gradient = np.concatenate([each.ravel() for each in gradients])
        self._steps += 1
        self._mean += 0.1 * (gradient - self._mean)
        self._square += 0.01 * (gradient**2 - self._square)
        change = rate * self._mean / (np.sqrt(self._square / (1 - 0.99**self._steps)) + 1e-7)
        for parameter, end in zip(self._parameters, self._ends, strict=True):
            parameter -= change[end - parameter.size : end].reshape(parameter.shape)
