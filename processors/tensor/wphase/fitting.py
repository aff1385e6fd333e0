"""Robust least squares in which a whole channel, not a sample, is what may be wrong.

Each channel has an unknown error variance of at least floor^2. The most likely parameters then minimise
the sum over channels of log(mean squared residual + floor^2), so a noisy, reversed or wrongly scaled channel
has little say. All that is needed of a channel is one small matrix of products, so a bootstrap is cheap.
"""

from dataclasses import dataclass

import numpy as np

from tocsin.processors.arrays import Array

# Errors of the Earth model run through a whole window, so a channel is worth few independent samples.
_SAMPLES_PER_CHANNEL = 4.0
# The floor is lowered step by step, or the first channels that happen to fit would shut the others out.
_FLOOR_STEPS = (6.0, 3.0, 1.7, 1.0, 1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Fit:
    """Each array has a row for each set of votes."""

    parameters: Array
    squared_residuals: Array
    cost: Array
    """Minus the log of the posterior probability, but for a constant."""


def robust_fit(products: Array, votes: Array, floor: float, prior_sigma: Array, prior_mean: Array) -> Fit:
    """Iteratively reweighted least squares, for many sets of votes at once.

    `products` is [channel, n + 1, n + 1]: the mean products of n columns and, last, the data. `votes` is
    [set, channel]. The Gaussian prior has a `prior_sigma` for each parameter. Further axes before those of
    `products` are separate problems, and stand first in the result too.
    """
    size = products.shape[-1]
    flat, votes = products.reshape(*products.shape[:-2], -1), votes * _SAMPLES_PER_CHANNEL
    precision, squared = prior_sigma**-2.0, products[..., None, :, -1, -1]
    whole, held = np.full((*products.shape[:-3], len(votes), size), -1.0), np.diag(precision)
    for raised in _FLOOR_STEPS:
        summed = ((votes / (squared + (raised * floor) ** 2)) @ flat).reshape(*whole.shape, size)
        pull = summed[..., :-1, -1] + precision * prior_mean
        whole[..., :-1] = parameters = np.linalg.solve(summed[..., :-1, :-1] + held, pull[..., None])[..., 0]
        pairs = (whole[..., None] * whole[..., None, :]).reshape(*whole.shape[:-1], -1)
        squared = np.maximum(pairs @ flat.mT, 0)
    cost = np.sum(votes * np.log(squared + floor**2), axis=-1) + (parameters - prior_mean) ** 2 @ precision
    return Fit(whole[..., :-1], squared, cost / 2)
