from itertools import pairwise

import numpy as np
from numpy.testing import assert_allclose
from scipy.special import expit
from scipy.stats import norm

from forecasting.learning.quantile_network import (
    LEVELS,
    Outcomes,
    fit_quantiles,
    gradients,
    read_outputs,
)


def test_it_finds_known_chances_and_quantiles():
    rng = np.random.default_rng(0)
    features = rng.choice([-1, 1], (20_000, 1)).astype(np.float32)
    chance, sigma = np.where(features[:, 0] > 0, [[0.9], [0.2]], [[0.4], [0.6]])
    ratio = rng.lognormal(0, sigma) * (rng.random(len(chance)) < chance)
    ones = np.ones(len(ratio))
    network = fit_quantiles(features, Outcomes(ratio, ones, ones, 0 * ones), density=1, seed=0)
    odds, quantiles = read_outputs(network.outputs(np.array([[1], [-1]])), np.ones(2))
    assert_allclose(expit(odds), [0.9, 0.4], atol=0.02)
    assert_allclose(quantiles, np.exp(np.outer([0.2, 0.6], norm.ppf(LEVELS))), rtol=0.08)


def test_the_gradients_are_those_of_the_loss():
    rng = np.random.default_rng(0)
    sizes, rows = (3, 5, 4, len(LEVELS) + 1), 40
    weights = [rng.normal(0, 0.5, shape) for shape in pairwise(sizes)]
    biases = [rng.normal(0, 0.3, size) for size in sizes[1:]]
    features, sold = rng.normal(size=(rows, 3)), rng.random(rows) < 0.7
    ratio, noise, weight = rng.lognormal(0, 0.5, (3, rows))
    outcomes = Outcomes(ratio * sold, noise, weight, rng.normal(size=rows))

    def loss():
        signal = features
        for layer, bias in zip(weights, biases, strict=True):
            outputs = signal @ layer + bias
            signal = np.maximum(outputs, 0)
        logit, quantiles = read_outputs(outputs, noise)
        chance, error = expit(logit + outcomes.offset), ratio[:, None] - quantiles
        log_loss = -np.log(np.where(sold, chance, 1 - chance))
        pinball = np.maximum(LEVELS * error, (LEVELS - 1) * error)
        by_level = [0.3, 0.3, 0.5, 0.7, 1.0, 1.0, 1.3, 2.0]
        return np.mean(weight * (0.4 * log_loss + sold * (pinball @ by_level) / noise))

    found = gradients(weights, biases, features, outcomes)
    for parameter, gradient in zip([*weights, *biases], found, strict=True):
        expected = np.zeros_like(parameter)
        for at in np.ndindex(parameter.shape):
            for step in (1e-6, -1e-6):
                parameter[at] += step
                expected[at] += loss() / (2 * step)
                parameter[at] -= step
        assert np.abs(expected).max() > 1e-3
        assert_allclose(gradient, expected, rtol=1e-4, atol=1e-6)
