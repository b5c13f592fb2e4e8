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
from broadstreet.data.clock import Clock
from broadstreet.data.estimate import Caveat, Estimate
from broadstreet.data.outbreak import Outbreak, Role
from broadstreet.methods import choose_method
from broadstreet.options.declare import WITH_PROBABILITIES
from broadstreet.options.settings import DEFAULT_LEVEL, Settings
from broadstreet.pipeline.details import details_of
from broadstreet.pipeline.labelling import label_estimate
from broadstreet.pipeline.result import Result
from broadstreet.pipeline.why import explain
from broadstreet.support.arrays import Bools, Ints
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
    _refuse_the_impossible(cut, job.settings)
    estimate = choose_method(job.method).run(outbreak, job.settings)
    tables = label_estimate(cut, job.clock, estimate)
    caveats = [*_input_caveats(cut), *estimate.caveats]
    has_probabilities = estimate.probability is not None
    given = {name: value for name, value in asdict(job.settings).items() if value is not None}
    return Result(
        method=job.method,
        ranking=tables.ranking,
        unreported=tables.unreported,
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
        _contacts=partial(_contacts, cut, tables.shown),
        _compare=partial(_second_opinions, job),
        _origins=tables.origins,
        **_of_the_beginning(job, estimate, tables.named),
    )


def _of_the_beginning(job: Job, estimate: Estimate, named: Ints) -> dict[str, Any]:
    """The fields that only a method with probabilities fills. `named` are those of `origins`."""
    if (beginning := estimate.beginning) is None:
        return {}
    cut, leader = job.cut, int(named[0])
    return {
        "_details": partial(details_of, cut, job.clock, estimate, named),
        "_explain": partial(explain, cut, job.clock, job.method, job.settings, estimate, leader),
        "unlisted_probability": max(
            1 - float(beginning.probability[cut.outbreak.is_case].sum()), 0.0
        ),
        "expected_introductions": float(beginning.introduction.sum()),
        "reported_share": float(beginning.reported_share),
    }


def _refuse_the_impossible(cut: Cut, settings: Settings) -> None:
    outbreak = cut.outbreak
    if (settings.sources or 0) > (most := int(outbreak.may_be_first.sum())):
        raise InputError(
            f"--sources is {settings.sources:,}, but only {counted(most, 'case')} could have come "
            "from an introduction. Give fewer, or leave it out to have it fitted."
        )
    named = outbreak.records.role != Role.AROUND
    tails, heads = outbreak.contacts.edges()
    linked, timed = named[tails] & named[heads], ~np.isnan(outbreak.best_times)
    if named.sum() > 1 and not linked.any() and not timed.any():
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
            "cluster of its own, with only its time to go on. Check how their ids are spelled."
        )
        found.append(Caveat(text, missing))
    if (clusters := int(outbreak.cluster[-1])) > len(missing):  # Else that has said it all.
        largest = int(outbreak.is_case[outbreak.cluster == 0].sum())
        text = (
            f"The cases fall into {clusters + 1:,} unconnected clusters, the largest of "
            f"{counted(largest, 'case')}. Each has its own likeliest source; which of them came "
            "first rests on their times and sizes alone."
        )
        found.append(Caveat(text))
    if connectors := _connectors(outbreak) * (not outbreak.watched):
        text = (
            f"The cases alone do not connect, so paths may run through "
            f"{counted(connectors, 'node')} not listed as cases. The true source may be "
            "unreported."
        )
        found.append(Caveat(text))
    return found


def _connectors(outbreak: Outbreak) -> int:
    return int(np.isin(outbreak.records.role, (Role.NAMED, Role.CONNECTOR)).sum())


def _worded(caveat: Caveat, cut: Cut) -> str:
    names = sorted(str(cut.labels[node]) for node in caveat.nodes)
    return caveat.text.replace("{nodes}", listed(names, most=10))


def _inputs(job: Job) -> dict[str, Any]:
    outbreak = job.cut.outbreak
    named, (tails, heads) = outbreak.records.role != Role.AROUND, outbreak.contacts.edges()
    return {
        "network": job.network_account.to_dict() | {"directed": job.cut.directed},
        "cases": job.cases_account.to_dict()
        | {"time_kind": job.clock.kind, "time_zone": job.clock.zone},
        "outbreak": {
            "cases": int(outbreak.is_case.sum()),
            "timed": int(outbreak.timed.sum()),
            "known_infectors": int((outbreak.infector >= 0).sum()),
            "not_in_network": int((outbreak.is_case & ~job.cut.in_network).sum()),
            "connectors": _connectors(outbreak),
            "links": int((named[tails] & named[heads]).sum()) // 2,
            "clusters": int(outbreak.cluster[-1]) + 1,
        },
    }


def _contacts(cut: Cut, shown: Bools) -> list[tuple[Hashable, Hashable]]:
    by_id = cut.by_id
    tails, heads = (cut.outbreak.forward if cut.directed else cut.outbreak.contacts).edges()
    edges = np.lexsort([by_id[heads], by_id[tails]])
    edges = edges[shown[tails[edges]] & shown[heads[edges]]]
    if not cut.directed:
        edges = edges[by_id[tails[edges]] < by_id[heads[edges]]]
    pairs = zip(tails[edges].tolist(), heads[edges].tolist(), strict=True)
    return [(cut.labels[tail], cut.labels[head]) for tail, head in pairs]


def _second_opinions(job: Job) -> dict[str, pl.DataFrame]:
    cut = job.cut if job.method not in WITH_PROBABILITIES else job.cut.narrowed()
    if cut.outbreak.size > _LARGEST_FOR_SECOND_OPINIONS:
        return {}
    settings = Settings(mean_delay=job.settings.mean_delay)
    opinions = {}
    for method in _SECOND_OPINIONS:
        if method != job.method:
            opinions[method] = analyse(
                replace(job, cut=cut, method=method, settings=settings)
            ).ranking
    return opinions
