"""An example as the few rows of features that learning needs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from broadstreet.methods.auto.features import feature_table
from broadstreet.methods.bayes import fit_models
from broadstreet.methods.bayes.data import Data
from broadstreet.options.settings import Settings
from broadstreet.studies.example import Example
from broadstreet.support.arrays import Floats

_RIVALS, _SAMPLED = 28, 14


class Rows(NamedTuple):
    """The source first, then its likeliest rivals, then a sample that stands for all the rest."""

    table: Floats
    log_count: Floats  # of the cases that each row stands for
    weight: Floats  # one number: the chance that an epoch uses this example


def rows_of(examples: Iterable[tuple[Example, float]], rng: Generator) -> list[Rows]:
    found = []
    for (outbreak, source), weight in examples:
        fits = fit_models(Data.of(outbreak, Settings()))
        degrees = outbreak.forward.degrees + 1.0
        promise = sum(fit.first.overall for fit in fits) + 0.3 * (degrees / degrees.max()) ** 2
        others = np.flatnonzero(outbreak.may_be_first & (np.arange(outbreak.size) != source))
        if not len(others):
            continue
        others = others[np.argsort(-promise[others], kind="stable")]
        rest = others[_RIVALS:]
        sampled = rng.permutation(rest)[:_SAMPLED]
        chosen = np.concatenate([[source], others[:_RIVALS], sampled])
        log_count = np.zeros(len(chosen), np.float32)
        log_count[1 + _RIVALS :] = np.log(max(len(rest), 1) / max(len(sampled), 1))
        found.append(Rows(feature_table(fits)[chosen], log_count, np.array(weight)))
    return found
