"""Whether it pays to test the nodes that `test_next` names: python -m benchmarks.advice

Three nodes are tested and, if they were infected, dated. The outbreak is then located again.
"""

import argparse
from itertools import pairwise

import numpy as np
import polars as pl

import broadstreet
from benchmarks.common import markdown
from broadstreet.batch.workers import start_workers
from broadstreet.simulation import networks

TESTS = 3
KINDS = {
    "A fifth watched": {"size": 150, "watched": 0.2, "timed": 1.0},
    "60% listed": {"size": 80, "reported": 0.6},
}
SHAPES = (networks.infrastructure, networks.small_world, networks.cliques)
BINS = (0.1, 0.3, 0.5, 0.7, 0.9, 1.01)


def with_tests(outbreak, nodes):
    times = dict(outbreak.truth.select("node", "time").rows())
    rows = [(node, times.get(node), node in times) for node in nodes]
    tested = pl.DataFrame(rows, schema={"node": str, "time": float, "infected": bool}, orient="row")
    return pl.concat([outbreak.cases, tested], how="diagonal")


def trial(task):
    kind, seed = task
    rng = np.random.default_rng([7, seed])
    network = networks.build(SHAPES[seed % len(SHAPES)], 1_500, rng)
    outbreak = broadstreet.simulate(network, seed=seed, model="gamma", **KINDS[kind])

    def located(nodes):
        return broadstreet.locate(network, with_tests(outbreak, nodes), **outbreak.options)

    result = located([])
    cases = network.numbers(result.ranking["node"])
    beside = set(network.ids.gather(network.forward.edges_from(cases)[1])) - set(
        outbreak.cases["node"]
    )
    plans = {
        "No test": [],
        "Contacts of cases, at random": rng.permutation(sorted(beside))[:TESTS].tolist(),
        "The likeliest to be infected": result.unlisted["node"].head(TESTS).to_list(),
        "`test_next`": result.test_next(TESTS),
    }
    grades = []
    for plan, nodes in plans.items():
        found = located(nodes) if nodes else result
        members = found.origin_set()
        grades.append(
            (kind, plan, members[0] == outbreak.source, outbreak.source in members, len(members))
        )
    truly = result.unlisted["node"].is_in(outbreak.truth["node"].implode())
    return grades, result.unlisted.select("infected", truly=truly, kind=pl.lit(kind))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=150)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    with start_workers(count=options.workers) as workers:
        tasks = [(kind, seed) for kind in KINDS for seed in range(options.runs)]
        found = [each for _, each in sorted(workers.results(trial, tasks), key=lambda x: x[0])]
    columns = ["kind", "plan", "first", "held", "size"]
    grades = pl.DataFrame([row for rows, _ in found for row in rows], schema=columns, orient="row")
    means = grades.group_by("kind", "plan", maintain_order=True).mean()
    rows = [(*row[:2], f"{row[2]:.2f}", f"{row[3]:.2f}", f"{row[4]:.1f}") for row in means.rows()]
    print(markdown(["Kind", "Tested", "Very first", "Set holds it", "Set size"], rows))
    stated = pl.concat(table for _, table in found)
    rows = []
    for kind in KINDS:
        own = stated.filter(kind=kind)
        parts = (
            own.filter(pl.col("infected").is_between(*ends, "left")) for ends in pairwise(BINS)
        )
        rows.append([kind, *(f"{each['truly'].mean():.2f}" for each in parts)])
    print(markdown(["Stated", *(f"{low} to {min(high, 1)}" for low, high in pairwise(BINS))], rows))


if __name__ == "__main__":
    main()
