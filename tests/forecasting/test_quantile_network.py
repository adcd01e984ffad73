import numpy as np
from numpy.testing import assert_allclose
from scipy.special import expit
from scipy.stats import norm

from forecasting.learning.quantile_network import LEVELS, fit_quantiles, read_outputs


def test_it_finds_known_chances_and_quantiles():
    rng = np.random.default_rng(0)
    features = rng.choice([-1, 1], (20_000, 1)).astype(np.float32)
    chance, sigma = np.where(features[:, 0] > 0, [[0.9], [0.2]], [[0.4], [0.6]])
    ratio = rng.lognormal(0, sigma) * (rng.random(len(chance)) < chance)
    network = fit_quantiles(features, ratio, np.ones(len(ratio)), seed=0)
    odds, quantiles = read_outputs(network.outputs(np.array([[1], [-1]])), np.ones(2))
    assert_allclose(expit(odds), [0.9, 0.4], atol=0.02)
    assert_allclose(quantiles, np.exp(np.outer([0.2, 0.6], norm.ppf(LEVELS))), rtol=0.08)
