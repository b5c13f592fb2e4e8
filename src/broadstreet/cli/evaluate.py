"""`broadstreet evaluate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from broadstreet.cli import console
from broadstreet.cli.options import (
    CASES,
    EVIDENCE,
    NETWORK,
    SPREAD,
    TEXT,
    WORKERS,
    NetworkFile,
    Seed,
    given,
    parsed,
    with_flags,
)
from broadstreet.support.errors import InputError
from broadstreet.support.files import check_output, whole_file


@with_flags(
    SPREAD, [flag for flag in EVIDENCE if flag.name != "watched"], NETWORK, CASES, TEXT, WORKERS
)
def command(
    network: NetworkFile = None,
    cases: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Real outbreaks to use in place of simulated ones."),
    ] = None,
    source_column: Annotated[str | None, parsed("source_column")] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="May be repeated, or a list with commas. Default: all but exact."
        ),
    ] = None,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Outbreaks. Default: 200, or all real ones.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="20 outbreaks.")] = False,
    gamma: Annotated[
        list[float] | None,
        typer.Option(metavar="G", help="For γ%-accuracy. May be repeated. Default: 5 and 10."),
    ] = None,
    seed: Seed = 0,
    form: Annotated[str, typer.Option("--format", metavar="F", help="table or csv.")] = "table",
    output: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Also write the figures as CSV.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Also draw accuracy against γ.")
    ] = None,
    **options: Any,
) -> None:
    """Measure how well each method does on your own network."""
    from broadstreet.studies.evaluate import QUICK_RUNS, evaluate
    from broadstreet.views.pictures import check_picture, save_figure

    if form not in ("table", "csv"):
        raise InputError(f"--format is {form!r}. Give table or csv.")
    for path in filter(None, (output, plot)):
        check_output(path, (network, cases, options["stays"]))
    if plot:
        check_picture(plot)
    options |= {
        "methods": method and [name.strip() for each in method for name in each.split(",")],
        "runs": QUICK_RUNS if quick and runs is None else runs,
        "gamma": gamma,
        "source_column": source_column,
    }
    evaluation = evaluate(network, cases, seed=seed, **given(options))
    if output:
        with whole_file(output) as scratch:
            evaluation.table.write_csv(scratch)
    if plot:
        save_figure(evaluation.figure(), plot)
    if form == "csv":
        print(evaluation.table.write_csv(), end="")
    else:
        _show(evaluation.table.to_dicts())


def _show(rows: list[dict[str, Any]]) -> None:
    from broadstreet.views.terminal import plain_table

    def figure(row: dict[str, Any], name: str) -> str:
        if row[name] is None or row[f"{name}_low"] is None:
            return "" if row[name] is None else f"{row[name]:.2f}"
        return f"{row[name]:.2f} ({row[f'{name}_low']:.2f}–{row[f'{name}_high']:.2f})"

    headings = {"top1": "First", "top5": "In first 5"}
    headings |= {name: f"In first {name[3:-3]}%" for name in rows[0] if name.endswith("pct")}
    headings["hops"] = "Hops off"
    print(
        f"Where each method put the source in {rows[0]['runs']:,} outbreaks, with 95% intervals:\n"
    )
    console.show(
        plain_table(
            ["Method", *headings.values()],
            ([row["method"], *(figure(row, name) for name in headings)] for row in rows),
        )
    )
    for row in rows:
        if row["covered"] is not None:
            print(
                f"The 90% sets of {row['method']} held the source in {figure(row, 'covered')} of "
                f"them, and {row['set_size']:.1f} cases on average."
            )
        if row["origin_top1"] is not None:
            print(
                f"  Listed or not, the very first came first in {figure(row, 'origin_top1')} and "
                f"was in the set in {figure(row, 'origin_covered')}. It found "
                f"{row['introductions_found']:.2f} of the introductions, and named "
                f"{row['infectors'] or 0:.2f} of the infectors rightly."
            )
