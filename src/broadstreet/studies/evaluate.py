"""How well each method does on the user's own network."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import polars as pl

from broadstreet.batch.workers import start_workers
from broadstreet.methods import METHODS, choose_method
from broadstreet.options.declare import flag_of
from broadstreet.options.reading import Reading
from broadstreet.options.scenario import Scenario, scenario_from
from broadstreet.simulation.simulate import generator, simulator_for
from broadstreet.studies import measures
from broadstreet.studies.example import Example, simulated_example
from broadstreet.studies.real import real_examples
from broadstreet.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

USUAL_METHODS = tuple(name for name in METHODS if name != "exact")
USUAL_RUNS = 200
QUICK_RUNS = 20


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`table` has one row a method, with 95% intervals; `grades` one a method and outbreak."""

    table: pl.DataFrame
    grades: pl.DataFrame

    def figure(self) -> Figure:
        """Each method's γ%-accuracy against γ."""
        from broadstreet.studies.figures import line_panels

        curves = measures.accuracy_by_gamma(self.grades, [], [1, 2, 3, 5, 7, 10, 15, 20, 25, 30])
        title = pl.lit(
            f"How often the source is among the first γ% ({self.table['runs'][0]:,} outbreaks)"
        )
        return line_panels(
            curves, x=("gamma", "γ (% of the cases)"), y=("accuracy", "γ%-accuracy"), panel=title
        )


def evaluate(
    network: Any,
    cases: Any = None,
    *,
    methods: str | Sequence[str] = USUAL_METHODS,
    runs: int | None = None,
    gamma: float | Sequence[float] = (5, 10),
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Evaluation:
    """Grade methods on outbreaks simulated on `network`, or on the real ones in `cases`.

    Further keywords are those of `simulate` and those by which `locate` reads its input. Real
    outbreaks need `outbreak_column` and `source_column`, and may be thinned by `timed` and
    `source_time`.
    """
    methods = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    gammas = list(dict.fromkeys(gamma if isinstance(gamma, Sequence) else [gamma]))
    for method in methods:
        choose_method(method)
    if (
        not methods
        or (runs is not None and runs < 1)
        or not all(0 < each <= 100 for each in gammas)
    ):
        raise InputError(
            "Give at least one method, --runs of 1 or more, and each --gamma above 0 and up to 100."
        )
    simulating = {
        each.name: value
        for each in fields(Scenario)
        if options.get(each.name) is not True or each.name != "watched"
        if (value := options.pop(each.name, None)) is not None
    }
    reading, scenario = Reading.of(**options), scenario_from(simulating)

    with start_workers(scheduler, workers) as pool:
        if cases is None:
            names: Sequence[object] = range(runs or USUAL_RUNS)
            if network is None and reading.stays is None:
                raise InputError("Give --network to simulate on, or real outbreaks with --cases.")
            simulator = simulator_for(network, reading, simulating)
            examples: Iterator[Example] = (
                simulated_example(simulator, generator(seed, run)) for run in range(len(names))
            )
        else:
            if ignored := sorted(set(simulating) - {"timed", "source_time"}):
                raise InputError(
                    f"{flag_of(ignored[0])} applies to simulated outbreaks. Leave it "
                    "out, or leave out --cases."
                )
            names, examples = real_examples(
                network, cases, reading, simulating.get("timed"), scenario.source_time, runs, seed
            )
        trials = (
            measures.Trial({"outbreak": name}, example, methods)
            for name, example in zip(names, examples, strict=True)
        )
        grades = measures.grade_all(trials, len(names), pool, "Grading the methods")
    return Evaluation(measures.scores(grades, [], gammas), grades)
