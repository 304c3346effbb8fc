"""Logistic regression with a Gaussian prior. It judges both hosts and members."""

import numpy as np
from scipy.special import expit

from crawler.strategies.arrays import Floats

_NEWTON_STEPS = 6
_LONGEST_STEP = 2.0
"""The most that one step may change any row's log odds. Unchecked, Newton's method can overshoot."""


def fit_logistic(
    predictors: Floats, *, successes: Floats, trials: Floats, prior_odds: Floats, precision: Floats
) -> Floats:
    """The likeliest weights, if each row's chance of success is `expit(prior_odds + predictors @ weights)`.

    Each weight has a Gaussian prior around 0 with the given `precision`, so with no rows all weights are 0.
    `successes` and `trials` may be fractions, which makes a row count for less.
    """
    weights = np.zeros(len(precision))
    for _ in range(_NEWTON_STEPS):
        chance = expit(prior_odds + predictors @ weights)
        slope = predictors.T @ (successes - trials * chance) - precision * weights
        variance = trials * chance * (1 - chance)
        curvature = (predictors.T * variance) @ predictors + np.diag(precision)

        step = np.linalg.solve(curvature, slope)
        largest_change = np.abs(predictors @ step).max(initial=0)
        weights += step / max(1, largest_change / _LONGEST_STEP)
    return weights
