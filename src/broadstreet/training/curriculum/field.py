"""Lessons in epidemics as they come to be recorded: among places, and by contact tracing."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from broadstreet.data.network import LoadedNetwork
from broadstreet.simulation import places
from broadstreet.simulation.drawn import traced_cluster
from broadstreet.simulation.networks import log_uniform
from broadstreet.simulation.spread import Epidemic
from broadstreet.training.curriculum.drawing import LESSON, Lesson, on_record, timed_share


def among_places(rng: Generator) -> Iterator[Lesson]:
    """Those that come to be studied mostly begin in large, busy places."""
    exact = rng.random() < 0.33
    world = places.draw_world(rng, exact=exact)
    count, busy = len(world.people), world.traffic.sum(axis=1)
    for _ in range(LESSON):
        pull = 0.0 if rng.random() < (0.85 if exact else 0.15) else rng.uniform(0.5, 1.8)
        source = int(rng.choice(count, p=busy**pull / (busy**pull).sum()))
        size = int(log_uniform(rng, 12, min(count * 0.85, 130)))
        epidemic = places.spread_among(world, source, size, rng, exact=exact)
        if len(epidemic.nodes) >= 10:
            recorded = epidemic.times if exact else places.noticed(epidemic, rng)
            lesson = on_record(world.network, epidemic, recorded, max(timed_share(rng), 0.1), rng)
            yield lesson._replace(even=not pull)


def traced(rng: Generator) -> Iterator[Lesson]:
    for _ in range(LESSON):
        infector, infected, recorded = traced_cluster(int(log_uniform(rng, 5, 250)), rng)
        size = len(infector)
        linked = (infector >= 0) & (rng.random(size) >= rng.uniform(0, 0.6) * (rng.random() < 0.35))
        # Besides infectors, tracing may list other cases and contacts who stayed well.
        chance_met = rng.integers(size, size=(2, int(size * rng.random() * (rng.random() < 0.15))))
        well = rng.integers(size, size=int(size * log_uniform(rng, 0.5, 10) * (rng.random() < 0.2)))
        network = LoadedNetwork.from_numbers(
            size + len(well),
            np.concatenate([infector[linked], chance_met[0], well]),
            np.concatenate([np.flatnonzero(linked), chance_met[1], size + np.arange(len(well))]),
            directed=rng.random() < 0.1,
        )
        share = 1.0 if rng.random() < 0.4 else rng.uniform(0.2, 1)
        yield on_record(
            network, Epidemic(np.arange(size), infected, infector), recorded, share, rng
        )
