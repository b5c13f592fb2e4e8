"""Study 7: real repost cascades, prepared as the paper prepares them."""

import heapq
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from broadstreet.data.network import LoadedNetwork
from broadstreet.options.reading import Reading
from broadstreet.readers.cases.line_list import LineList
from broadstreet.readers.outbreaks import read_outbreak_rows, split_outbreaks
from broadstreet.simulation.simulate import generator
from broadstreet.studies.example import example
from broadstreet.studies.figures import line_panels
from broadstreet.studies.measures import Trial, accuracy_by_gamma, grade_all
from broadstreet.studies.paper.bench import Bench, Finding, beside_the_paper
from broadstreet.studies.paper.synthetic import GAMMAS, SIX
from broadstreet.studies.real import keep_some_times
from broadstreet.support import progress
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.errors import InputError

PAPER_REPOSTS = 1_500
_LEAST_TIMED = 0.3
_BINS, _DRAWN_FROM_A_BIN = 5, 30
_SHARE_IN_LAST_BIN = 317 / 1_170


class Cascade(NamedTuple):
    """Users as nodes of the network, the author first."""

    nodes: Ints
    times: Floats


def study(bench: Bench) -> Finding:
    network, cascades = load_cascades(bench)
    resampled = resample_by_degree(
        np.array([network.forward.degrees[each.nodes[0]] for each in cascades]), bench.seed
    )
    trials = (
        Trial(
            {"timestamps": percent, "resampled": place in resampled},
            example(
                network,
                nodes,
                keep_some_times(
                    times, 0, percent / 100, "hidden", generator(bench.seed, 7, place, percent)
                ),
            ),
            (*SIX, "degree", "auto"),
        )
        for percent in (10, 30)
        for place, (nodes, times) in enumerate(cascades)
    )
    grades = grade_all(trials, 2 * len(cascades), bench.workers, "weibo")
    samples = [
        grades.with_columns(sample=pl.lit("all")),
        grades.filter("resampled").with_columns(sample=pl.lit("resampled by degree")),
    ]
    table = accuracy_by_gamma(pl.concat(samples), ["sample", "timestamps"], GAMMAS)
    stated: list[tuple[object, ...]] = [
        ("resampled by degree", 30, method, 10, value)
        for method, value in (("tr", 0.64), ("cr", 0.53), ("netsleuth", 0.4))
    ]
    table = beside_the_paper(table, ["sample", "timestamps", "method", "gamma"], stated)
    panel = pl.format("{} cascades ({}), {}% timed", "runs", "sample", "timestamps")
    return Finding(
        table,
        line_panels(
            table,
            x=("gamma", "γ (% of the cases)"),
            y=("accuracy", "γ%-accuracy"),
            panel=panel,
            columns=2,
        ),
    )


def load_cascades(bench: Bench) -> tuple[LoadedNetwork, list[Cascade]]:
    """The network is the friendships, if any, and every repost link of the file, undirected."""
    reading = Reading(directed=False)
    rows = read_outbreak_rows(bench.find("cascades"), reading)
    frame = rows.frame
    if "infector" not in frame.columns:
        raise InputError(
            f"{rows.origin} must say whom each user reposted, in a column 'parent' or as paths."
        )
    reposts = frame.drop_nulls("infector")
    sizes = reposts.group_by("outbreak").len().sort("len", "outbreak", descending=True)
    least = bench.min_reposts
    if least is None and (sizes["len"] > PAPER_REPOSTS).sum() >= bench.runs:
        least = PAPER_REPOSTS
    large = sizes.head(bench.runs) if least is None else sizes.filter(pl.col("len") > least)
    frame = frame.join(large, on="outbreak", how="semi")
    authors = dict(
        frame.filter(pl.col("infector").is_null())
        .sort("time", "id", descending=True)
        .select("outbreak", "id")
        .iter_rows()
    )
    outbreaks = split_outbreaks(replace(rows, frame=frame.drop("infector")), reading)

    tails, heads = reposts["infector"], reposts["id"]
    if friends := outbreaks.excerpt(bench.friendships, reading):
        tails, heads = (
            pl.concat([own, friends.ids.gather(ends)])
            for own, ends in zip((tails, heads), friends.forward.edges(), strict=True)
        )
    network = LoadedNetwork.from_ids(tails, heads, directed=False, more_nodes=frame["id"])
    cascades = []
    for name, line_list in outbreaks.line_lists.items():
        if isinstance(line_list, LineList) and name in authors:
            users = line_list.cases.ids
            first = np.argsort((users != authors[name]).to_numpy(), kind="stable")
            cascade = reachable_in_time(
                network, Cascade(network.numbers(users)[first], line_list.cases.times[first])
            )
            if len(cascade.nodes) > 1 and np.mean(~np.isnan(cascade.times)) >= _LEAST_TIMED:
                cascades.append(cascade)
    if not cascades:
        raise InputError(f"No cascade of {rows.origin} passes the filters. Lower --min-reposts.")
    progress.notice(
        f"{len(cascades):,} cascades are used, of {len(large):,} with {large['len'][-1]:,} to "
        f"{large['len'][0]:,} reposts; the file has {len(sizes):,}."
    )
    return network, cascades


def reachable_in_time(network: LoadedNetwork, cascade: Cascade) -> Cascade:
    """Only the users that a path from the author reaches with times that never fall."""
    nodes, times = cascade
    contacts: list[list[int]] = [[] for _ in nodes]
    for tail, head in zip(*(end.tolist() for end in network.forward.among(nodes)), strict=True):
        contacts[tail].append(head)
    reached, queue = np.zeros(len(nodes), bool), [(-math.inf, 0)]
    while queue:
        now, user = heapq.heappop(queue)
        if reached[user] or times[user] < now:
            continue
        reached[user] = True
        for other in contacts[user]:
            heapq.heappush(queue, (now if math.isnan(times[user]) else times[user], other))
    return Cascade(nodes[reached], times[reached])


def resample_by_degree(degrees: Ints, seed: int) -> set[int]:
    """Up to 30 cascades from each of five equal bins of the author's degree, the last open-ended.

    The paper's bins are 8,000 wide. Here they are scaled so that the last has the paper's share.
    """
    width = max(np.quantile(degrees, 1 - _SHARE_IN_LAST_BIN), 1) / (_BINS - 1)
    bins, rng = np.minimum(degrees // width, _BINS - 1), generator(seed, 7)
    return {
        int(at)
        for each in range(_BINS)
        for at in rng.permutation(np.flatnonzero(bins == each))[:_DRAWN_FROM_A_BIN]
    }
