"""Fit the scorer's networks with JAX and Optax."""

from itertools import pairwise
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.random import Generator

from broadstreet.methods.auto.scorer import HEADS, SKIP, Scorer
from broadstreet.support import progress
from broadstreet.support.arrays import Floats
from broadstreet.training.rows import Rows

Layers = list[jax.Array]

HIDDEN = (128, 64)
NETWORKS = 3
_BATCH = 64  # outbreaks
_RATE, _DECAY = 2.5e-3, 0.25
_JITTER = 0.1  # noise on the scaled features, so that no one of them is leaned on too finely
_TOLD_EVEN = 0.2  # how often an even source is said to be so
_HEAD_WEIGHTS = (1.0, 0.6, 0.6, 0.3)  # the first, the heir, further introductions, typos
_TYPICAL = 1_500
_FAMILIAR = 0.995  # the share of the training's outbreaks that count as like the rest


def learn(rows: Rows, shared: int, epochs: int, rng: Generator) -> Scorer:
    """`shared` counts the last features, which are those of the outbreak as a whole."""
    sample = rows.table[:: 1 + len(rows.table) // 8_000].astype(np.float32)
    sample = sample.reshape(-1, sample.shape[2])
    scaling = np.array(
        [*np.quantile(sample, [2e-4, 1 - 2e-4], axis=0), sample.mean(0), sample.std(0) + 0.02],
        np.float32,
    )
    scaling[:, -1] = 0, 1, 0, 1  # whether the source is said to be even
    networks = [_fitted(rows, scaling, epochs, rng) for _ in range(NETWORKS)]
    layers = [np.array(each, np.float16).astype(np.float32) for each in zip(*networks, strict=True)]

    # That last feature is drawn only while learning, and makes no outbreak strange.
    wholes = ((rows.table[:, 0] - scaling[2]) / scaling[3])[
        rng.permutation(len(rows.table)), -shared:-1
    ]
    count = min(_TYPICAL, len(wholes) // 2)
    typical, others = wholes[:count], wholes[count : count + 5_000]
    nearest = [np.sqrt(((typical - each) ** 2).sum(axis=1).min()) for each in others]
    return Scorer(scaling, layers, typical, float(np.quantile(nearest, _FAMILIAR)))


def _fitted(rows: Rows, scaling: Floats, epochs: int, rng: Generator) -> list[Floats]:
    layers: Any = [
        np.vstack([rng.normal(0, np.sqrt(1 / fan_in), (fan_in, fan_out)), np.zeros(fan_out)])
        for fan_in, fan_out in pairwise((rows.table.shape[2], *HIDDEN, len(HEADS)))
    ]
    layers[-1] *= 0.1
    layers = [jnp.asarray(each, jnp.float32) for each in layers]
    size = min(_BATCH, len(rows.table))
    steps = epochs * (len(rows.table) // size)
    schedule = optax.linear_onecycle_schedule(max(steps, 50), _RATE, 0.04, 0.97)
    optimiser = optax.chain(
        optax.clip_by_global_norm(2.0), optax.adamw(schedule, b2=0.99, weight_decay=_DECAY)
    )
    noise = jnp.asarray(
        _JITTER * rng.standard_normal((8 * size, *rows.table.shape[1:]), np.float32)
    )

    @jax.jit
    def step(layers: Layers, state: Any, batch: Rows, noise: jax.Array, at: int) -> Any:
        table = jnp.asarray(batch.table, jnp.float32).at[..., -1].set(batch.even[:, None])
        inputs = (jnp.clip(table, scaling[0], scaling[1]) - scaling[2]) / scaling[3]
        inputs += jax.lax.dynamic_slice_in_dim(noise, at, size)
        slopes = jax.grad(loss)(layers, inputs, SKIP * table[..., : len(HEADS)], batch)
        updates, state = optimiser.update(slopes, state, layers)
        return optax.apply_updates(layers, updates), state

    state = optimiser.init(layers)
    with progress.task("Learning", steps) as advance:
        for _ in range(epochs):
            order = rng.permutation(len(rows.table))
            for chosen in order[: len(order) // size * size].reshape(-1, size):
                batch = Rows(*(each[chosen] for each in rows))  # type: ignore[arg-type]
                batch = batch._replace(even=batch.even & (rng.random(size) < _TOLD_EVEN))
                layers, state = step(layers, state, batch, noise, rng.integers(7 * size))
                advance(1)
    return [np.asarray(each) for each in layers]


def loss(layers: Layers, inputs: jax.Array, offsets: jax.Array, batch: Rows) -> jax.Array:
    """The mean log loss of the four questions that the heads answer."""
    values = inputs.reshape(-1, inputs.shape[-1])
    for layer in layers[:-1]:
        values = jax.nn.relu(values @ layer[:-1] + layer[-1])
    log_odds = (values @ layers[-1][:-1] + layers[-1][-1]).reshape(offsets.shape) + offsets
    counts = jnp.where(batch.allowed, batch.stands_for[..., None], 0)

    def one_of(heads: slice) -> jax.Array:
        own, right = log_odds[..., heads], batch.right[..., heads]
        total = jax.nn.logsumexp(own + jnp.log(counts[..., heads] + 1e-20), axis=(1, 2))
        return jnp.where(right.any(axis=(1, 2)), total - (own * right).sum(axis=(1, 2)), 0)

    # Whoever is where it began is not asked whether it is a further introduction.
    asked = counts.at[..., 3].multiply(~batch.right[..., :2].any(axis=2))
    each = (optax.sigmoid_binary_cross_entropy(log_odds, batch.right) * asked).sum(axis=1)
    parts = (one_of(slice(0, 2)), one_of(slice(2, 3)), each[:, 3], each[:, 4])
    return jnp.mean(jnp.array(_HEAD_WEIGHTS) @ jnp.array(parts))
