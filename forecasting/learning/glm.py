"""Ridge logistic and Tweedie regressions with an offset and with sign constraints.

scikit-learn's generalised linear models offer neither.
"""

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls
from scipy.special import expit

from forecasting.distributions import Floats
from forecasting.learning.task import TWEEDIE_POWER, Matrix, Task

_MOST_STEPS = 8
_LEAST_GAIN = 2e-4
_LARGEST_SCORE = 12


def fit_glm(
    task: Task, design: Matrix, penalty: Floats, offset: Floats | float = 0.0, nonnegative: int = 0
) -> Floats:
    """The b that minimises n task.loss(offset + design b) + sum(penalty b^2) / 2, by Newton steps.

    The last `nonnegative` coefficients are kept at 0 or above.
    """

    def evaluate(coefficients: Floats) -> tuple[Floats, float]:
        score: Floats = offset + (design @ coefficients.astype(np.float32)).astype(float)
        score = np.clip(score, -_LARGEST_SCORE, _LARGEST_SCORE)
        return score, task.loss(score) + float(penalty @ coefficients**2) / 2 / len(design)

    coefficients = np.zeros(design.shape[1])
    score, loss = evaluate(coefficients)
    for _ in range(_MOST_STEPS):
        slope, curvature = (each * task.weight for each in _derivatives(task, score))
        rooted = design * np.sqrt(curvature).astype(np.float32)[:, None]
        hessian = (rooted.T @ rooted).astype(float)
        # The last term keeps the matrix positive definite in single precision.
        hessian += np.diag(penalty + 1e-5 * np.diag(hessian))
        descent = slope.astype(np.float32) @ design - penalty * coefficients
        step = _solve(hessian, hessian @ coefficients + descent, nonnegative) - coefficients
        before = loss
        while (trial := evaluate(coefficients + step))[1] > before and np.abs(step).max() > 1e-3:
            step /= 2
        coefficients += step
        score, loss = trial
        if before - loss < _LEAST_GAIN * min(loss, 0.5):
            break
    return coefficients


def _derivatives(task: Task, score: Floats) -> tuple[Floats, Floats]:
    """Each example's loss against its score: minus the slope, and the curvature."""
    if task.binary:
        chance = expit(score)
        return task.target - chance, chance * (1 - chance)
    mean, scale = np.exp(score), np.exp((1 - TWEEDIE_POWER) * score)
    curvature = (2 - TWEEDIE_POWER) * mean + (TWEEDIE_POWER - 1) * task.target
    return scale * (task.target - mean), scale * curvature


def _solve(matrix: Floats, right: Floats, nonnegative: int) -> Floats:
    """The x that minimises x'Mx / 2 - right'x, whose last `nonnegative` entries are 0 or more."""
    factor, free = cholesky(matrix), len(right) - nonnegative
    target = solve_triangular(factor, right, trans="T")
    bound = nnls(factor[free:, free:], target[free:])[0] if nonnegative else np.zeros(0)
    rest = target[:free] - factor[:free, free:] @ bound
    return np.r_[solve_triangular(factor[:free, :free], rest), bound]
