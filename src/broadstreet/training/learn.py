"""Fit the scorer by Adam, with a softmax over each outbreak's cases."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from broadstreet.methods.auto.scorer import SKIP, Scorer
from broadstreet.support import progress
from broadstreet.support.arrays import Floats, Ints
from broadstreet.training.rows import Rows

HIDDEN = (128, 64)
_BATCH = 96  # outbreaks
_RATE = 3e-3
_DECAY = 0.3
_JITTER = 0.08  # noise on the scaled features, so that no one of them is leaned on too finely


def learn(examples: list[Rows], epochs: int, rng: Generator) -> Scorer:
    sample = np.concatenate([rows.table for rows in examples[:: 1 + len(examples) // 10_000]])
    scaling = [*np.quantile(sample, [1e-4, 1 - 1e-4], axis=0), sample.mean(0), sample.std(0) + 1e-3]
    layers = [
        np.vstack([rng.normal(0, np.sqrt(1 / fan_in), (fan_in, fan_out)), np.zeros(fan_out)])
        for fan_in, fan_out in pairwise((sample.shape[1], *HIDDEN, 1))
    ]
    layers[-1] *= 0.1
    scorer = Scorer(np.array(scaling, np.float32), [layer.astype(np.float32) for layer in layers])
    inputs = [scorer.scaled(rows.table) for rows in examples]
    offsets = [rows.log_count + SKIP * rows.table[:, 0] for rows in examples]
    noise = _JITTER * rng.standard_normal((50_000, sample.shape[1]), np.float32)

    means = [np.zeros_like(layer) for layer in scorer.layers]
    squares = [np.zeros_like(layer) for layer in scorer.layers]
    weights, batches = np.array([rows.weight for rows in examples]), []
    for _ in range(epochs):
        used = rng.permutation(np.flatnonzero(rng.random(len(examples)) < weights))
        batches += np.array_split(used, max(1, len(used) // _BATCH))
    with progress.task("Learning", len(batches)) as advance:
        for step, batch in enumerate(batches, start=1):
            values = np.concatenate([inputs[at] for at in batch])
            values += noise[(start := rng.integers(len(noise) - len(values))) : start + len(values)]
            sizes = np.array([len(inputs[at]) for at in batch])
            _, slopes = gradients(
                scorer.layers, values, np.concatenate([offsets[at] for at in batch]), sizes
            )
            rate = _RATE * min(step / 100, 1 - step / (len(batches) + 1))
            for layer, slope, mean, square in zip(
                scorer.layers, slopes, means, squares, strict=True
            ):
                mean += 0.1 * (slope - mean)
                square += 0.01 * (slope**2 - square)
                layer -= rate * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-7)
                layer[:-1] *= 1 - rate * _DECAY
            advance(1)
    return scorer


def gradients(
    layers: list[Floats], values: Floats, offsets: Floats, sizes: Ints
) -> tuple[float, list[Floats]]:
    """The mean log loss of outbreaks whose rows follow one another, and its slope by layer."""
    outputs = [values]
    for layer in layers[:-1]:
        outputs.append(np.maximum(outputs[-1] @ layer[:-1] + layer[-1], 0))
    log_odds = (outputs[-1] @ layers[-1][:-1])[:, 0] + offsets
    starts = np.cumsum(sizes) - sizes
    log_odds -= np.repeat(np.maximum.reduceat(log_odds, starts), sizes)
    chances = np.exp(np.maximum(log_odds, -30))
    chances /= np.repeat(np.add.reduceat(chances, starts), sizes)
    loss = float(-np.log(chances[starts]).mean())

    chances[starts] -= 1
    error, slopes = chances[:, None] / len(sizes), []
    for layer, output in zip(layers[::-1], outputs[::-1], strict=True):
        slopes.append(np.vstack([output.T @ error, error.sum(axis=0)]))
        if output is not values:
            error = (error @ layer[:-1].T) * (output > 0)
    return loss, slopes[::-1]
