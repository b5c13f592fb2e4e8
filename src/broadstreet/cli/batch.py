"""`broadstreet batch`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from broadstreet.cli import console
from broadstreet.cli.options import (
    CASES,
    EVIDENCE,
    KNOWLEDGE,
    NETWORK,
    TEXT,
    WORKERS,
    MethodName,
    NetworkFile,
    given,
    with_flags,
)
from broadstreet.methods import DEFAULT_METHOD
from broadstreet.views.text import printable

_FAILURES_SHOWN = 5


@with_flags(WORKERS, KNOWLEDGE, EVIDENCE, NETWORK, CASES, TEXT)
def command(
    cases: Annotated[
        str,
        typer.Option(
            metavar="FILE", help="The cases of all the outbreaks, with an outbreak column."
        ),
    ],
    output: Annotated[
        Path, typer.Option(metavar="DIR", help="A new folder, or that of a run to resume.")
    ],
    network: NetworkFile = None,
    method: MethodName = DEFAULT_METHOD,
    form: Annotated[str, typer.Option("--format", metavar="F", help="parquet or csv.")] = "parquet",
    **options: Any,
) -> None:
    """Locate the sources of many outbreaks. Exits 1 if any of them got no answer."""
    from broadstreet.batch.run import run_batch
    from broadstreet.views.wording import reading_summary

    batch = run_batch(network, cases, output, method=method, format=form, **given(options))
    console.warn(batch.warnings)
    for name, read in batch.inputs.items():
        print(printable(f"{name.capitalize()}: {reading_summary(read)}"))
    failed = batch.failed
    print(
        f"{len(batch.summary) - len(failed):,} outbreaks answered, {len(failed):,} failed. See "
        f"summary.{form} and rankings.{form} in {output}."
    )
    for name, reason in failed.select("outbreak", "error").head(_FAILURES_SHOWN).iter_rows():
        console.say("Failed: ", f"{name}: {reason}", "bold red")
    if len(failed):
        raise typer.Exit(1)
