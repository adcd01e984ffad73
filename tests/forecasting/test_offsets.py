import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.special import expit

from forecasting.learning.glm import fit_glm
from forecasting.learning.offsets import class_weights
from forecasting.learning.task import Task


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("nonnegative", [0, 2])
def test_a_glm_agrees_with_a_general_optimiser(binary, nonnegative):
    rng = np.random.default_rng(0)
    design, offset = rng.normal(size=(500, 4)).astype(np.float32), rng.normal(0, 0.3, 500)
    truth = offset + design @ [-0.5, 0.2, 0.4, -0.3]
    target = rng.random(500) < expit(truth) if binary else rng.gamma(2, np.exp(truth) / 2)
    weight, penalty = np.tile([0.5, 1.5], 250), np.array([1.0, 30, 1, 1])

    def loss(coefficients):
        score = offset + design @ coefficients
        if binary:
            each = -np.log(np.where(target, expit(score), expit(-score)))
        else:
            each = 2 * np.exp(score / 2) + 2 * target * np.exp(-score / 2)
        return weight @ each + penalty @ coefficients**2 / 2

    bounds = [(None, None)] * (4 - nonnegative) + [(0, None)] * nonnegative
    found = fit_glm(
        Task(design, 1.0 * target, weight, binary), design, penalty, offset, nonnegative
    )
    assert_allclose(found, minimize(loss, np.zeros(4), bounds=bounds).x, atol=2e-3)
    assert (found[-1] == 0) == bool(nonnegative)


def test_class_weights_take_the_offset_out_of_the_odds():
    offset = np.array([-3.0, 0, 2])
    chance = expit(offset + 0.7)
    sale, none = (class_weights(offset, np.full(3, sold)) for sold in (True, False))
    assert_allclose(np.log(chance * sale / ((1 - chance) * none)), 0.7)
