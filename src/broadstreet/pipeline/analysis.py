"""Run a method on an outbreak that has been cut out, and put the user's labels on its answer."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np
import polars as pl

from broadstreet.cut import Cut
from broadstreet.data.account import Account
from broadstreet.data.answer import UNREPORTED_COLUMNS, label_columns
from broadstreet.data.clock import Clock
from broadstreet.data.estimate import Caveat, Estimate
from broadstreet.methods import choose_method
from broadstreet.methods.ranks import rank_cases
from broadstreet.options.settings import DEFAULT_LEVEL, Settings
from broadstreet.pipeline.result import Result
from broadstreet.support.arrays import Bools, Floats, Ints
from broadstreet.support.errors import InputError
from broadstreet.support.words import counted, listed

VERSION = version("broadstreet")
_SECOND_OPINIONS = ("tr", "cr", "gau", "netsleuth", "ecce", "rum")
_LARGEST_FOR_SECOND_OPINIONS = 5_000


@dataclass(frozen=True)
class Job:
    """All that one analysis needs. It is as small as the outbreak, and can go to a worker."""

    cut: Cut
    method: str
    settings: Settings = field(default_factory=Settings)
    clock: Clock = field(default_factory=Clock)
    network_account: Account = field(default_factory=Account)
    cases_account: Account = field(default_factory=Account)
    options: dict[str, Any] = field(default_factory=dict)  # the reading options given, as JSON


def analyse(job: Job) -> Result:
    """Run the job's method and label what it finds."""
    cut, outbreak = job.cut, job.cut.outbreak
    _refuse_if_nothing_to_go_on(cut)
    estimate = choose_method(job.method).run(outbreak, job.settings)
    ranks = rank_cases(outbreak, estimate)
    ranking, unreported = _tables(job, estimate, ranks)
    caveats = [*_input_caveats(cut), *estimate.caveats]
    has_probabilities = estimate.probability is not None
    given = {name: value for name, value in asdict(job.settings).items() if value is not None}
    return Result(
        method=job.method,
        ranking=ranking,
        unreported=unreported,
        mean_delay=None if estimate.mean_delay is None else float(estimate.mean_delay),
        time_unit=job.clock.unit,
        level=(job.settings.level or DEFAULT_LEVEL) if has_probabilities else None,
        warnings=[
            *job.network_account.warnings,
            *job.cases_account.warnings,
            *(_worded(caveat, cut) for caveat in caveats),
        ],
        inputs=_inputs(job),
        options={"method": job.method, **given, **job.options},
        version=VERSION,
        _contacts=partial(_contacts, cut),
        _compare=partial(_second_opinions, job),
    )


def _refuse_if_nothing_to_go_on(cut: Cut) -> None:
    outbreak = cut.outbreak
    if outbreak.size > 1 and not len(outbreak.contacts.nodes) and not outbreak.timed.any():
        raise InputError(
            "No case has a time and no two cases are linked, so there is nothing to go on. Check "
            "that the cases and the network use the same ids, and name the times with "
            "--time-column."
        )


def _input_caveats(cut: Cut) -> list[Caveat]:
    outbreak, found = cut.outbreak, []
    missing = np.flatnonzero(outbreak.is_case & ~cut.in_network & (outbreak.contacts.degrees == 0))
    if len(missing):
        text = (
            f"The network lacks {counted(len(missing), 'case')}: {{nodes}}. Each stands as a "
            "cluster of its own, with only its time to go on."
        )
        found.append(Caveat(text, missing))
    if clusters := int(outbreak.cluster[-1]):
        largest = int(outbreak.is_case[outbreak.cluster == 0].sum())
        text = (
            f"The cases fall into {clusters + 1:,} unconnected clusters, the largest of "
            f"{counted(largest, 'case')}. Each has its own likeliest source; which of them came "
            "first rests on their times and sizes alone."
        )
        found.append(Caveat(text))
    if connectors := int((~outbreak.is_case).sum()):
        text = (
            f"The cases alone do not connect, so paths may run through "
            f"{counted(connectors, 'node')} not listed as cases. The ranking is for the first "
            "listed case; the true source may be unreported."
        )
        found.append(Caveat(text))
    return found


def _worded(caveat: Caveat, cut: Cut) -> str:
    names = sorted(str(cut.labels[node]) for node in caveat.nodes)
    return caveat.text.replace("{nodes}", listed(names, most=10))


def _connectors_used(is_case: Bools, parent: Ints) -> Bools:
    used = is_case.copy()
    front = np.flatnonzero(is_case)
    while len(front):
        above = parent[front]
        front = above[(above >= 0) & ~used[above]]
        used[front] = True
    return used & ~is_case


def _tables(job: Job, estimate: Estimate, ranks: Ints) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The ranking of the cases, and the connectors that the tree runs through."""
    outbreak, labels = job.cut.outbreak, job.cut.labels
    parent = outbreak.infector if estimate.parent is None else estimate.parent
    blank = np.full(outbreak.size, np.nan)
    by_id = np.argsort(job.cut.ids.arg_sort().to_numpy())
    order = np.lexsort([by_id, parent >= 0, ranks])
    cases = order[outbreak.is_case[order]]
    rows = np.concatenate([cases, order[_connectors_used(outbreak.is_case, parent)[order]]])

    def numbers(name: str, values: Floats | None) -> pl.Series:
        chosen = (blank if values is None else values)[rows].astype(np.float64)
        return pl.Series(name, np.where(np.isfinite(chosen), chosen, np.nan), nan_to_null=True)

    def times(name: str, inferred: Floats | None, observed: Floats) -> pl.Series:
        values = np.where(outbreak.timed, observed, blank if inferred is None else inferred)
        return job.clock.column(values[rows]).rename(name)

    named: dict[str, list[Any]] = {
        "node": [labels[row] for row in rows.tolist()],
        "infector": [None if row < 0 else labels[row] for row in parent[rows].tolist()],
    }
    node, infector = label_columns(named, named["node"])
    table = pl.DataFrame(
        [
            pl.Series("rank", ranks[rows]),
            node,
            numbers("score", estimate.score),
            numbers("probability", estimate.probability),
            pl.Series("cluster", outbreak.cluster[rows] + 1),
            times("time", estimate.times, outbreak.times),
            pl.Series("time_observed", outbreak.timed[rows]),
            infector,
            pl.Series("infector_observed", outbreak.infector[rows] >= 0),
            numbers("infector_probability", estimate.parent_probability),
            numbers("cluster_probability", estimate.cluster_probability),
            times("time_low", estimate.time_low, blank),
            times("time_high", estimate.time_high, blank),
            numbers("dating_gain", estimate.dating_gain),
        ]
    )
    unreported = pl.DataFrame([table[name][len(cases) :] for name in UNREPORTED_COLUMNS])
    return table.head(len(cases)), unreported


def _inputs(job: Job) -> dict[str, Any]:
    outbreak = job.cut.outbreak
    return {
        "network": job.network_account.to_dict() | {"directed": job.cut.directed},
        "cases": job.cases_account.to_dict()
        | {"time_kind": job.clock.kind, "time_zone": job.clock.zone},
        "outbreak": {
            "cases": int(outbreak.is_case.sum()),
            "timed": int(outbreak.timed.sum()),
            "known_infectors": int((outbreak.infector >= 0).sum()),
            "not_in_network": int((outbreak.is_case & ~job.cut.in_network).sum()),
            "connectors": int((~outbreak.is_case).sum()),
            "links": len(outbreak.contacts.nodes) // 2,
            "clusters": int(outbreak.cluster[-1]) + 1,
        },
    }


def _contacts(cut: Cut) -> list[tuple[Hashable, Hashable]]:
    by_id = np.argsort(cut.ids.arg_sort().to_numpy())
    tails, heads = (cut.outbreak.forward if cut.directed else cut.outbreak.contacts).edges()
    edges = np.lexsort([by_id[heads], by_id[tails]])
    if not cut.directed:
        edges = edges[by_id[tails[edges]] < by_id[heads[edges]]]
    pairs = zip(tails[edges].tolist(), heads[edges].tolist(), strict=True)
    return [(cut.labels[tail], cut.labels[head]) for tail, head in pairs]


def _second_opinions(job: Job) -> dict[str, pl.DataFrame]:
    if job.cut.outbreak.size > _LARGEST_FOR_SECOND_OPINIONS:
        return {}
    settings = Settings(mean_delay=job.settings.mean_delay)
    opinions = {}
    for method in _SECOND_OPINIONS:
        if method != job.method:
            opinions[method] = analyse(replace(job, method=method, settings=settings)).ranking
    return opinions
