"""`broadstreet reproduce`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from broadstreet.cli import console
from broadstreet.cli.options import WORKERS, Seed, with_flags


@with_flags(WORKERS)
def command(
    studies: Annotated[
        list[str] | None,
        typer.Argument(
            help="approximation, comparison, timestamps, models, topology, partial, weibo, or all "
            "(default).",
            show_default=False,
        ),
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Holds the networks and cascades, in any subfolder."),
    ] = None,
    output: Annotated[
        Path, typer.Option(metavar="DIR", help="Gets a CSV and a figure for each study.")
    ] = Path("reproduction"),
    runs: Annotated[
        int | None,
        typer.Option(metavar="N", help="For each setting. Default: 500, as in the paper."),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="10 runs.")] = False,
    seed: Seed = 0,
    cascades: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For weibo: reposts with parents or paths.")
    ] = None,
    friendships: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For weibo: a friendship graph.")
    ] = None,
    min_reposts: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="For weibo: use all cascades with more reposts. Default: 1,500 if enough pass, "
            "else the largest.",
        ),
    ] = None,
    **options: Any,
) -> None:
    """Run the experiments of Zhu, Chen and Ying's paper."""
    from broadstreet.studies.paper import reproduce
    from broadstreet.views.terminal import plain_table

    tables = reproduce(
        studies or "all",
        data=data,
        output=output,
        runs=runs,
        quick=quick,
        seed=seed,
        cascades=cascades,
        friendships=friendships,
        min_reposts=min_reposts,
        **options,
    )
    for name, table in tables.items():
        print(f"{name}: {output / name}.csv and .png")
        if len(stated := table.drop_nulls("paper")):
            rows = (
                [f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row]
                for row in stated.rows()
            )
            console.show(plain_table(stated.columns, rows))
            print()
