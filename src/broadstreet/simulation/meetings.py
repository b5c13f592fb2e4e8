"""Generated networks whose contacts have times, weights or kinds."""

import numpy as np
import polars as pl
from numpy.random import Generator

from broadstreet.data.clock import Clock
from broadstreet.data.contacts import Contacts, Kind
from broadstreet.data.network import LoadedNetwork
from broadstreet.simulation import networks
from broadstreet.simulation.networks import Shape, log_uniform
from broadstreet.support.arrays import Ints

PERIOD = 100.0


def logged(shape: Shape, size: int, rng: Generator) -> LoadedNetwork:
    """Bursts of meetings or messages, by people who come and go and may keep hours."""
    tails, heads = shape(size, rng)
    count = int(size * log_uniform(rng, 0.3, 14) * (rng.random() < 0.6))
    tails, heads = (np.append(end, rng.integers(size, size=count)) for end in (tails, heads))
    bursts = 1 + np.minimum(
        rng.pareto(rng.uniform(1, 2), len(tails)) * log_uniform(rng, 0.5, 5), 40
    )
    pair = np.repeat(np.arange(len(tails)), bursts.astype(np.int64))
    around, keeps = rng.uniform(0, PERIOD, size), PERIOD * log_uniform(rng, 0.08, 2)
    begins = (around[tails[pair]] + rng.normal(0, keeps, len(pair))) % PERIOD
    if rng.random() < 0.6:
        day = PERIOD / log_uniform(rng, 8, 100)
        begins = begins // day * day + begins % day * rng.uniform(0.3, 0.7)

    directed, style = (
        rng.random() < 0.4,
        rng.choice(["instants", "spans", "days"], p=[0.65, 0.2, 0.15]),
    )
    lengths = 1 + np.minimum(rng.pareto(1.4, len(pair)) * log_uniform(rng, 0.2, 3), 30)
    kind, ends = Kind.SPAN, begins + lengths * log_uniform(rng, 0.01, 2)
    if style == "instants":
        kind, burst = Kind.INSTANT, np.repeat(np.arange(len(pair)), lengths.astype(np.int64))
        pair = pair[burst]
        ends = begins = begins[burst] + rng.exponential(log_uniform(rng, 0.003, 0.3), len(burst))
    elif style == "days":
        begins = np.floor(begins)
        ends = begins + 1
    turned = rng.random(len(pair)) < rng.uniform(0.1, 0.5)
    tails, heads = (
        np.where(turned, heads[pair], tails[pair]),
        np.where(turned, tails[pair], heads[pair]),
    )
    rows = Contacts.always(tails, heads, kind)._replace(begin=begins, end=ends)
    if rng.random() < 0.1:
        rows = rows._replace(weight=rng.lognormal(0, 1, len(tails)))
    return LoadedNetwork.from_numbers(
        size, tails, heads, directed=directed, contacts=rows, clock=Clock()
    )


def ward_stays(rng: Generator) -> pl.DataFrame:
    """Patients who arrive, move between wards a few times, and leave."""
    wards, beds = int(log_uniform(rng, 3, 16)), log_uniform(rng, 4, 18)
    length, shape, moving = log_uniform(rng, 2.5, 14), rng.uniform(1, 3), rng.uniform(0.15, 0.6)
    patients = int(min(wards * beds * PERIOD / length * (1 - moving), 1_500))
    counts = rng.geometric(1 - moving, patients)
    patient, first = np.repeat(np.arange(patients), counts), np.cumsum(counts) - counts
    lengths = rng.gamma(shape, length / shape, len(patient))
    ends = np.cumsum(lengths)
    ends += (rng.uniform(0, PERIOD, patients) - (ends - lengths)[first])[patient]
    ward = rng.integers(wards, size=len(patient))
    return pl.DataFrame({"id": patient, "place": ward, "start": ends - lengths, "end": ends})


def weighted(shape: Shape, size: int, rng: Generator) -> tuple[LoadedNetwork, LoadedNetwork]:
    """With the weights by which it truly spreads, and with those on record."""
    tails, heads = shape(size, rng)
    weights = rng.lognormal(0, rng.uniform(0.5, 2), len(tails))
    truly = weights ** rng.choice([1, 1, 1, 0.5, 0]) * rng.lognormal(
        0, rng.choice([0, 0.7]), len(tails)
    )
    rows = Contacts.always(tails, heads)
    true, shown = (
        LoadedNetwork.from_numbers(
            size, tails, heads, directed=False, contacts=rows._replace(weight=each)
        )
        for each in (truly, weights)
    )
    return true, shown


def in_settings(size: int, rng: Generator) -> tuple[LoadedNetwork, LoadedNetwork]:
    """Homes and classes. It spreads by chance meetings too, which are not on record."""
    class_size = min(size / 1.5, log_uniform(rng, 8, 70))
    homes = _setting(networks.groups(size, 1.0, rng.uniform(2, 6), rng), 0)
    classes = _setting(networks.groups(size, rng.uniform(0.4, 1), class_size, rng), 1)
    chance = Contacts.always(*rng.integers(size, size=(2, 3 * size)))
    strengths = (1.0, log_uniform(rng, 1.5, 12) / class_size, log_uniform(rng, 0.003, 0.1))
    true = Contacts.joined(
        [
            rows._replace(weight=np.full(len(rows.tail), strength))
            for rows, strength in zip((homes, classes, chance), strengths, strict=True)
        ]
    )
    one, other = (
        LoadedNetwork.from_numbers(size, rows.tail, rows.head, directed=False, contacts=rows)
        for rows in (true, Contacts.joined([homes, classes]))
    )
    return one, other


def _setting(pairs: Ints, number: int) -> Contacts:
    return Contacts.always(pairs[0], pairs[1], Kind.GROUP + number)
