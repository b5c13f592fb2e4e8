"""Lessons in posts that are passed on, simulated and real."""

import zlib
from collections.abc import Iterator
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np
import polars as pl
from numpy.random import Generator

from broadstreet.data.network import LoadedNetwork
from broadstreet.simulation.drawn import follower_cascade, follower_graph, repost_cascades
from broadstreet.simulation.networks import log_uniform
from broadstreet.simulation.sight import without_links
from broadstreet.simulation.spread import Epidemic
from broadstreet.support.errors import InputError
from broadstreet.training.curriculum.drawing import LESSON, Lesson, on_record, within

Cascades = tuple[LoadedNetwork, list[Epidemic]]

_FEWEST_USERS = 10
_WEIBO_BELOW = 100  # users; the larger cascades are kept to measure on


def reposts(rng: Generator) -> Iterator[Lesson]:
    others = int(log_uniform(rng, 1, 500))
    sizes = np.array([int(log_uniform(rng, 12, 600)) for _ in range(LESSON + others)])
    network, cascades = repost_cascades(sizes, rng)
    for cascade in islice(cascades, LESSON):
        yield on_record(network, cascade, cascade.times, _share(rng), rng)


def among_followers(rng: Generator) -> Iterator[Lesson]:
    """Authors count by the size of the cascades that they can cause."""
    network = follower_graph(int(log_uniform(rng, 1_000, 5_000)), rng)
    reach = network.forward.degrees ** rng.uniform(0.7, 1.6)
    for source in rng.choice(len(reach), LESSON, p=reach / reach.sum()).tolist():
        cascade = follower_cascade(network, source, int(log_uniform(rng, 20, 250)), rng)
        if len(cascade.nodes) >= _FEWEST_USERS:
            yield on_record(
                _as_collected(network, cascade, rng), cascade, cascade.times, _share(rng), rng
            )


def real(rng: Generator, data: Path) -> Iterator[Lesson]:
    network, cascades = (_wico if rng.random() < 0.8 else _weibo)(data)
    for at in rng.integers(len(cascades), size=LESSON).tolist():
        seen = _as_collected(network, cascades[at], rng) if rng.random() < 0.35 else network
        yield on_record(seen, cascades[at], cascades[at].times, _share(rng), rng)


def _share(rng: Generator) -> float:
    return min(1.0, log_uniform(rng, 0.06, 1.3))


def _as_collected(network: LoadedNetwork, cascade: Epidemic, rng: Generator) -> LoadedNetwork:
    """Often only some links among those who took part are known, and not their direction."""
    if rng.random() < 0.3:
        return network
    network = within(network, cascade.nodes, directed=network.directed and rng.random() < 0.7)
    return without_links(network, rng.uniform(0, 0.5), rng) if rng.random() < 0.5 else network


@cache
def _wico(data: Path) -> Cascades:
    """The cascades whose name has an even CRC-32. The others are kept to measure on."""
    links, posts = (_table(data, f"wico_{name}.csv.gz") for name in ("followers", "retweets"))
    even = [name for name in posts["outbreak"].unique() if zlib.crc32(name.encode()) % 2 == 0]
    posts = posts.filter(pl.col("outbreak").is_in(even)).with_columns(pl.col("time").cast(float))
    network = LoadedNetwork.from_ids(
        links["source"], links["target"], directed=True, more_nodes=posts["id"]
    )
    return network, _cascades(network, posts)


@cache
def _weibo(data: Path) -> Cascades:
    posts = _table(data, "weibo_reposts.csv.gz").rename({"cascade": "outbreak", "user": "id"})
    posts = posts.filter(pl.col("id").n_unique().over("outbreak") < _WEIBO_BELOW)
    posts = posts.with_columns(pl.col("time").str.to_datetime().dt.epoch("s").cast(float))
    links = posts.drop_nulls("parent")
    network = LoadedNetwork.from_ids(
        links["parent"], links["id"], directed=False, more_nodes=posts["id"]
    )
    return network, _cascades(network, posts.drop_nulls("time"))


def _table(data: Path, name: str) -> pl.DataFrame:
    if not (found := sorted(data.rglob(name))):
        raise InputError(f"{data} has no {name}. docs/methods.md says what training reads.")
    return pl.read_csv(found[0], infer_schema=False)


def _cascades(network: LoadedNetwork, posts: pl.DataFrame) -> list[Epidemic]:
    """Who infected whom is not known, so all are put down to the author."""
    found = []
    posts = posts.sort("outbreak", pl.col("is_source") != "1", "time", "id")
    for rows in posts.unique(["outbreak", "id"], keep="first", maintain_order=True).partition_by(
        "outbreak"
    ):
        if len(rows) >= _FEWEST_USERS and rows["is_source"][0] == "1":
            nodes = network.numbers(rows["id"])
            infectors = np.append(-1, np.full(len(nodes) - 1, nodes[0]))
            found.append(Epidemic(nodes, rows["time"].to_numpy(), infectors))
    return found
