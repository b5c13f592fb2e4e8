"""Retrain the scorer of `auto`. With no options this makes the weights that ship."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

from broadstreet.batch.workers import start_workers
from broadstreet.methods.auto.scorer import WEIGHTS
from broadstreet.support.files import whole_file
from broadstreet.training.curriculum import LESSON, lesson
from broadstreet.training.learn import learn
from broadstreet.training.rows import Rows, rows_of


def lesson_rows(seed: int, cache: Path | None, number: int) -> list[Rows]:
    """Each lesson's seed depends only on its number, so the workers do not matter."""
    stored = cache and cache / f"{seed}-{number}.npz"
    if stored and stored.exists():
        with np.load(stored) as arrays:
            flat = [arrays[f"arr_{at}"] for at in range(len(arrays))]
        return list(map(Rows, flat[::3], flat[1::3], flat[2::3]))
    rng = np.random.default_rng([seed, number])
    found = rows_of(lesson(rng), rng)
    if stored:
        with whole_file(stored) as scratch:
            np.savez(scratch, *(array for rows in found for array in rows))
    return found


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m broadstreet.training", description=__doc__)
    parser.add_argument("--lessons", type=int, default=2_400, help=f"of up to {LESSON} outbreaks")
    parser.add_argument("--epochs", type=int, default=16)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--output", type=Path, default=WEIGHTS)
    parser.add_argument("--cache", type=Path, help="a folder that keeps the features between runs")
    options = parser.parse_args(arguments)
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)

    lessons = {}
    with start_workers(count=options.workers) as workers:
        work = partial(lesson_rows, options.seed, options.cache)
        for number, rows in workers.results(work, range(options.lessons)):
            if isinstance(rows, Exception):
                raise rows
            lessons[number] = rows
            if len(lessons) % 100 == 0:
                print(f"{len(lessons):,} of {options.lessons:,} lessons", flush=True)
    examples = [rows for number in sorted(lessons) for rows in lessons[number]]
    scorer = learn(examples, options.epochs, np.random.default_rng(options.seed))
    with whole_file(options.output) as scratch:
        scorer.save(scratch)
    print(f"Learned from {len(examples):,} outbreaks and wrote {options.output}")


if __name__ == "__main__":
    main()
