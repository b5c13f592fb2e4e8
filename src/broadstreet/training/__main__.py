"""Retrain the scorer of `auto`. With only --data, this makes the weights that ship."""

import argparse
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from broadstreet.batch.workers import start_workers
from broadstreet.methods.auto.features import SHARED
from broadstreet.methods.auto.scorer import WEIGHTS
from broadstreet.support.files import whole_file
from broadstreet.training.curriculum import lesson
from broadstreet.training.rows import Rows, rows_of


def lesson_rows(seed: int, data: Path | None, cache: Path | None, number: int) -> Rows | None:
    """Each lesson's seed depends only on its number, so the workers do not matter."""
    stored = cache and cache / f"{seed}-{number}.npz"
    if stored and stored.exists():
        with np.load(stored, allow_pickle=False) as arrays:
            return Rows(*(arrays[name] for name in Rows._fields))
    rng = np.random.default_rng([seed, number])
    kind, lessons = lesson(rng, data)
    if not (parts := [rows_of(each, rng) for each in lessons]):
        return None
    rows = Rows.joined(parts)
    if stored:
        with whole_file(stored) as scratch:
            np.savez(scratch, kind=kind, **rows._asdict())
    return rows


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m broadstreet.training", description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder with the real cascades to learn from")
    parser.add_argument("--lessons", type=int, default=2_400, help="of up to 12 outbreaks each")
    parser.add_argument("--epochs", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--output", type=Path, default=WEIGHTS)
    parser.add_argument("--cache", type=Path, help="a folder that keeps the features between runs")
    options = parser.parse_args(arguments)
    if not (find_spec("jax") and find_spec("optax")):
        parser.error("Training needs JAX and Optax. Install the extra: pip install '.[train]'")
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)

    lessons: dict[int, Rows | None] = {}
    with start_workers(count=options.workers) as workers:
        work = partial(lesson_rows, options.seed, options.data, options.cache)
        for number, rows in workers.results(work, range(options.lessons)):
            if isinstance(rows, Exception):
                raise rows
            lessons[number] = rows
            if len(lessons) % 100 == 0:
                print(f"{len(lessons):,} of {options.lessons:,} lessons", flush=True)
    examples = Rows.joined([rows for _, rows in sorted(lessons.items()) if rows is not None])

    from broadstreet.training.learn import learn

    scorer = learn(examples, SHARED, options.epochs, np.random.default_rng(options.seed))
    with whole_file(options.output) as scratch:
        scorer.save(scratch)
    print(f"Learned from {len(examples.table):,} outbreaks and wrote {options.output}")


if __name__ == "__main__":
    main()
