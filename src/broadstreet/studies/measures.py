"""Grade methods on outbreaks whose source is known, and sum up the grades."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from broadstreet.batch.workers import Workers
from broadstreet.data.answer import set_size
from broadstreet.data.estimate import Estimate
from broadstreet.data.graph import breadth_first
from broadstreet.methods import choose_method
from broadstreet.methods.ranks import rank_cases
from broadstreet.options.declare import WITH_PROBABILITIES
from broadstreet.options.settings import DEFAULT_LEVEL
from broadstreet.studies.example import Example
from broadstreet.support import progress
from broadstreet.support.arrays import Floats

_Z = 1.96  # for 95% intervals
_NODES_A_TASK = 3_000
_OF_ORIGINS = (
    "origin_top1",
    "origin_covered",
    "origin_set_size",
    "introductions_found",
    "introductions_off",
    "infectors",
)


class Trial(NamedTuple):
    """One outbreak to grade. `keys` say where it stands in its study, and come back with it."""

    keys: dict[str, Any]
    example: Example
    methods: Sequence[str]


def grade(example: Example, method: str) -> dict[str, Any]:
    """Where the method put the source: how many cases are `ahead` of it, and how many `level`."""
    seen = example if method in WITH_PROBABILITIES else example.narrow
    outbreak, source = seen.outbreak, seen.source
    estimate = choose_method(method).run(outbreak, seen.settings)
    ranks = rank_cases(outbreak, estimate)
    hops = breadth_first(outbreak.contacts, np.array([source]))[1][ranks == 1]
    grades: dict[str, Any] = {
        "method": method,
        "cases": int(outbreak.is_case.sum()),
        "ahead": int(ranks[source] - 1),
        "level": int((ranks == ranks[source]).sum()),
        "hops": float(hops[hops >= 0].mean()) if (hops >= 0).any() else None,
    }
    if estimate.probability is None:
        return grades | dict.fromkeys(("covered", "set_size", "stated", *_OF_ORIGINS))
    order = np.argsort(-estimate.probability)
    last = order[np.searchsorted(np.cumsum(estimate.probability[order]), DEFAULT_LEVEL - 1e-9)]
    return grades | {
        "covered": float(ranks[source] <= ranks[last]),
        "set_size": float(((ranks > 0) & (ranks <= ranks[last])).sum()),
        "stated": float(estimate.probability.max()),
        **_grade_origins(example, estimate),
    }


def _grade_origins(example: Example, estimate: Estimate) -> dict[str, float | None]:
    """How well it found the very first, listed or not, the introductions and the infectors."""
    truth, beginning = example.truth, estimate.beginning
    if truth is None or beginning is None or estimate.parent is None:
        return dict.fromkeys(_OF_ORIGINS)

    def among_best(values: Floats, node: int, places: int) -> float:
        ahead, level = (values > values[node]).sum(), (values == values[node]).sum()
        return float(np.clip((places - ahead) / level, 0, 1))

    chances, ordered = beginning.probability, np.sort(beginning.probability)[::-1]
    members = chances >= ordered[set_size(ordered, DEFAULT_LEVEL) - 1]
    found = [
        among_best(beginning.introduction, node, truth.introductions)
        for node in np.flatnonzero(truth.introduced).tolist()
    ]
    infected = example.outbreak.is_case & (truth.infector != -1)
    figures = (
        truth.is_origin * among_best(chances, truth.entry, 1),
        float(truth.is_origin and members[truth.entry]),
        float(members.sum()),
        sum(found) / truth.introductions,
        abs(float(beginning.introduction.sum()) - truth.introductions),
        float((estimate.parent == truth.infector)[infected].mean()) if infected.any() else None,
    )
    return dict(zip(_OF_ORIGINS, figures, strict=True))


def grade_all(trials: Iterable[Trial], count: int, workers: Workers, label: str) -> pl.DataFrame:
    """One row for each trial and method, in the order of the trials whatever the workers."""
    graded: list[tuple[int, list[dict[str, Any]]]] = []
    with progress.task(label, count) as advance:
        for bundle in workers.map(_grade_some, _bundles(enumerate(trials))):
            graded += bundle
            advance(len(bundle))
    rows = [row for _, own in sorted(graded, key=lambda each: each[0]) for row in own]
    floats = dict.fromkeys(("hops", "covered", "set_size", "stated", *_OF_ORIGINS), pl.Float64)
    return pl.DataFrame(rows, schema_overrides=floats, infer_schema_length=None)


def _bundles(trials: Iterator[tuple[int, Trial]]) -> Iterator[list[tuple[int, Trial]]]:
    for first in trials:
        yield [first, *islice(trials, min(15, _NODES_A_TASK // first[1].example.outbreak.size))]


def _grade_some(trials: list[tuple[int, Trial]]) -> list[tuple[int, list[dict[str, Any]]]]:
    return [
        (at, [trial.keys | grade(trial.example, method) for method in trial.methods])
        for at, trial in trials
    ]


def within(places: pl.Expr | int) -> pl.Expr:
    """The chance that the source is among the first `places`, with ties split evenly."""
    return ((places - pl.col("ahead")) / pl.col("level")).clip(0, 1)


def within_percent(gamma: pl.Expr | float) -> pl.Expr:
    """The paper's γ%-accuracy. At least one place always counts."""
    return within((pl.col("cases") * gamma / 100 + 1e-9).floor().clip(lower_bound=1))


def share(hits: pl.Expr, name: str) -> list[pl.Expr]:
    """A mean of chances, with Wilson's interval."""
    mean, count = hits.mean(), hits.count()
    middle = mean + _Z**2 / (2 * count)
    half = _Z * (mean * (1 - mean) / count + _Z**2 / (4 * count**2)).sqrt()
    return _with_bounds(
        name, mean, (middle - half) / (1 + _Z**2 / count), (middle + half) / (1 + _Z**2 / count)
    )


def average(values: pl.Expr, name: str) -> list[pl.Expr]:
    """A mean, with the normal interval."""
    half = _Z * values.std() / values.count().sqrt()
    return _with_bounds(
        name, values.mean(), (values.mean() - half).clip(lower_bound=0), values.mean() + half
    )


def _with_bounds(name: str, *figures: pl.Expr) -> list[pl.Expr]:
    """Rounded, since the order in which threads add can move the last digits."""
    return [
        each.round(6).alias(name + end)
        for each, end in zip(figures, ("", "_low", "_high"), strict=True)
    ]


def accuracy_by_gamma(
    grades: pl.DataFrame, keys: Sequence[str], gammas: Sequence[float]
) -> pl.DataFrame:
    """One row for each of `keys`, method and γ."""
    crossed = grades.join(pl.DataFrame({"gamma": gammas}), how="cross", maintain_order="left_right")
    return crossed.group_by(*keys, "method", "gamma", maintain_order=True).agg(
        pl.len().alias("runs"), *share(within_percent(pl.col("gamma")), "accuracy")
    )


def scores(grades: pl.DataFrame, keys: Sequence[str], gammas: Sequence[float]) -> pl.DataFrame:
    """One row for each of `keys` and method, with every measure and its 95% interval."""
    return grades.group_by(*keys, "method", maintain_order=True).agg(
        pl.len().alias("runs"),
        *share(within(1), "top1"),
        *share(within(5), "top5"),
        *(each for gamma in gammas for each in share(within_percent(gamma), f"top{gamma:g}pct")),
        *average(pl.col("hops"), "hops"),
        *share(pl.col("covered"), "covered"),
        *average(pl.col("set_size"), "set_size"),
        *(each for name in _OF_ORIGINS[:2] for each in share(_floats(name), name)),
        *(each for name in _OF_ORIGINS[2:] for each in average(_floats(name), name)),
    )


def _floats(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Float64)
