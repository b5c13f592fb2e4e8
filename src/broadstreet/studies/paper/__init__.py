"""The experiments of Zhu, Chen and Ying's paper."""

from collections.abc import Callable, Sequence
from pathlib import Path

import polars as pl

from broadstreet.batch.workers import start_workers
from broadstreet.studies.paper import approximation, synthetic, weibo
from broadstreet.studies.paper.bench import Bench, Finding
from broadstreet.support.errors import InputError
from broadstreet.support.files import PathLike, make_folder, whole_file
from broadstreet.views.pictures import save_figure

PAPER_RUNS = 500
QUICK_RUNS = 10

# Each study, with the data that it needs.
STUDIES: dict[str, tuple[Callable[[Bench], Finding], tuple[str, ...]]] = {
    "approximation": (approximation.study, ()),
    "comparison": (synthetic.comparison, ("IAS", "grid")),
    "timestamps": (synthetic.timestamps, ("IAS", "grid")),
    "models": (synthetic.models, ("IAS", "grid")),
    "topology": (synthetic.topology, ("IAS",)),
    "partial": (synthetic.partial_reports, ("IAS", "grid")),
    "weibo": (weibo.study, ("cascades",)),
}


def reproduce(
    studies: str | Sequence[str] = "all",
    *,
    data: PathLike | None = None,
    output: PathLike = "reproduction",
    runs: int | None = None,
    quick: bool = False,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    cascades: PathLike | None = None,
    friendships: PathLike | None = None,
    min_reposts: int | None = None,
) -> dict[str, pl.DataFrame]:
    """Run the named studies. Each writes a CSV and a figure to `output`, and returns its table."""
    names = _study_names([studies] if isinstance(studies, str) else studies)
    if runs is not None and (runs < 1 or quick):
        raise InputError("Give either --quick or --runs, and that of 1 or more.")
    data, cascades, friendships = (
        None if each is None else Path(each) for each in (data, cascades, friendships)
    )
    bench = Bench(
        data,
        runs or (QUICK_RUNS if quick else PAPER_RUNS),
        seed,
        cascades=cascades,
        friendships=friendships,
        min_reposts=min_reposts,
    )
    for name in names:
        for needed in STUDIES[name][1]:
            bench.find(needed)

    folder, tables = make_folder(output), {}
    with start_workers(scheduler, workers) as bench.workers:
        for name in names:
            tables[name], figure = STUDIES[name][0](bench)
            with whole_file(folder / f"{name}.csv") as scratch:
                tables[name].write_csv(scratch, float_precision=4)
            save_figure(figure, folder / f"{name}.png")
    return tables


def _study_names(wanted: Sequence[str]) -> list[str]:
    known = {"all": list(STUDIES)} | {
        key: [name] for at, name in enumerate(STUDIES, start=1) for key in (name, str(at))
    }
    for name in wanted:
        if name not in known:
            raise InputError(
                f"There is no study {name!r}. Choose among {', '.join(STUDIES)}, or all."
            )
    return list(dict.fromkeys(name for key in wanted for name in known[key]))
