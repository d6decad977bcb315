"""One hidden layer of sigmoid units and ten classes of probability, trained by back-propagation (Eqs. 3 and 5-9)."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from sercat.models.arrays import Floats, Indices, Mask

CLASSES = 10
_BATCH, _STEPS, _FIRST_RATE = 256, 2500, 0.03
_WEIGHT_DECIMALS = 8


class Weights(NamedTuple):
    """A row for each unit of the layer before, and a last one for the bias."""

    hidden: Floats
    output: Floats


class Network(NamedTuple):
    """Inputs are centred and scaled first. `highest` is the most that training saw of each."""

    mean: Floats
    scale: Floats
    highest: Floats
    weights: Weights

    def is_unfamiliar(self, inputs: Floats) -> Mask:
        return np.asarray((inputs > self.highest + self.scale).any(axis=1))

    def shares(self, inputs: Floats) -> Floats:
        """Of each class."""
        return forward(self.weights, (inputs - self.mean) / self.scale)[1]


def class_of(probability: Floats) -> Indices:
    """From 0. A class ends at its tenth, and the first also holds zero.

    >>> class_of(np.array([0, 0.1, 0.11, 0.5, 1])).tolist()
    [0, 0, 1, 4, 9]
    """
    return np.asarray(np.clip(np.ceil(probability * CLASSES - 1e-9) - 1, 0, CLASSES - 1).astype(np.intp))


def forward(weights: Weights, inputs: Floats) -> tuple[Floats, Floats]:
    """The hidden units, and each class's share. The paper's Eqs. 5-6 leave out the activation that its text states."""
    hidden = expit(inputs @ weights.hidden[:-1] + weights.hidden[-1])
    sums = hidden @ weights.output[:-1] + weights.output[-1]
    odds = np.exp(sums - sums.max(axis=1, keepdims=True))
    return hidden, odds / odds.sum(axis=1, keepdims=True)


def loss_and_gradient(weights: Weights, inputs: Floats, classes: Indices) -> tuple[float, Weights]:
    """Eq. 7, as a mean over the samples, with 1 as the target of the true class and 0 as that of the others."""
    hidden, shares = forward(weights, inputs)
    error = shares - np.eye(CLASSES)[classes]
    at_output = shares * (error - (error * shares).sum(axis=1, keepdims=True)) / len(inputs)
    at_hidden = at_output @ weights.output[:-1].T * hidden * (1 - hidden)
    layers = (np.vstack([before.T @ at, at.sum(axis=0)]) for before, at in ((inputs, at_hidden), (hidden, at_output)))
    return float((error**2).sum() / 2 / len(inputs)), Weights(*layers)


def train(inputs: Floats, classes: Indices, hidden: int, rng: np.random.Generator) -> Network:
    """Eqs. 8-9, with the steps of Adam (Kingma and Ba, 2015) at a rate that falls to zero."""
    mean, scale = inputs.mean(axis=0), np.maximum(inputs.std(axis=0), 0.01)
    scaled, shapes = (inputs - mean) / scale, ((inputs.shape[1] + 1, hidden), (hidden + 1, CLASSES))
    weights = Weights(*(rng.normal(0, shape[0] ** -0.5, shape) for shape in shapes))
    slopes, squares = ([np.zeros(shape) for shape in shapes] for _ in range(2))
    for step, batch in enumerate(rng.integers(len(inputs), size=(_STEPS, _BATCH)), 1):
        rate = _FIRST_RATE * (1 - step / _STEPS) * (1 - 0.999**step) ** 0.5 / (1 - 0.9**step)
        gradients = loss_and_gradient(weights, scaled[batch], classes[batch])[1]
        for layer, gradient, slope, square in zip(weights, gradients, slopes, squares, strict=True):
            slope += 0.1 * (gradient - slope)
            square += 0.001 * (gradient**2 - square)
            layer -= rate * slope / (np.sqrt(square) + 1e-6)
    kept = [values.round(_WEIGHT_DECIMALS) for values in (mean, scale, inputs.max(axis=0), *weights)]
    return Network(kept[0], kept[1], kept[2], Weights(*kept[3:]))
