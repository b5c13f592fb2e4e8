"""An example as the few rows of features that learning needs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from broadstreet.methods.auto.features import allowed_heads, feature_table
from broadstreet.methods.bayes import fit_models
from broadstreet.methods.bayes.data import Data
from broadstreet.studies.example import Example
from broadstreet.support.arrays import Bools, Floats
from broadstreet.training.curriculum.drawing import Lesson

ROWS = 48
_SAMPLED = 14  # of them


class Rows(NamedTuple):
    """For each outbreak, its right answers and their likeliest rivals, and then a sample that
    stands for all its other nodes. The first axis is the outbreak."""

    table: Floats  # × row × feature
    stands_for: Floats  # × row: so many nodes; 0 to fill up
    allowed: Bools  # × row × head
    right: Bools  # × row × head
    even: Bools

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def rows_of(lesson: Lesson, rng: Generator) -> Rows:
    example, outbreak = lesson.example, lesson.example.outbreak
    fits = fit_models(Data.of(outbreak, example.settings))
    table, allowed = feature_table(fits), allowed_heads(fits[0].data)
    right = _right(example, allowed)

    degrees, marks = outbreak.forward.degrees + 1.0, np.nan_to_num(fits[0].data.stamps.marks, nan=9)
    promise = 0.1 * (degrees / degrees.max()) ** 2 * (0.1 + outbreak.is_case)
    promise += 0.1 / (1 + np.searchsorted(np.sort(marks), marks)) ** 2 * (marks < 9)
    for fit in fits:
        origins = fit.origins
        promise += origins.first + 0.3 * (origins.introduction + origins.typo) + 0.05 * origins.heir
    order = np.argsort(-promise - 9 * right.any(axis=1), kind="stable")
    rest = rng.permutation(order[ROWS - _SAMPLED :])
    chosen = np.resize(np.append(order[: ROWS - _SAMPLED], rest[:_SAMPLED]), ROWS)
    count = (np.arange(ROWS) < outbreak.size).astype(np.float32)
    count[ROWS - _SAMPLED :] *= max(len(rest) / _SAMPLED, 1)
    allowed = allowed[chosen] & (count > 0)[:, None]
    parts = (
        table[chosen].astype(np.float16),
        count,
        allowed,
        right[chosen] & allowed,
        np.array(lesson.even),
    )
    return Rows._make(np.array(each)[None] for each in parts)


def _right(example: Example, allowed: Bools) -> Bools:
    """Node × head. If no file could name the very first, whom it came in through stands for it."""
    truth, is_case = example.truth, example.outbreak.is_case
    assert truth is not None
    first, behind, heir = np.zeros((3, len(is_case)), bool)
    (first if truth.is_origin or not allowed[truth.entry, 1] else behind)[truth.entry] = True
    heir[example.source] = not (first & is_case).any()
    further = truth.introduced & ~first & ~behind & truth.led_to_a_case(is_case)
    return np.stack([first, behind, heir, further, truth.mistyped], axis=1)
