"""`broadstreet locate`."""

import sys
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
    MethodName,
    NetworkFile,
    given,
    parsed,
    with_flags,
)
from broadstreet.locate import locate
from broadstreet.methods import DEFAULT_METHOD
from broadstreet.support import progress
from broadstreet.support.errors import InputError
from broadstreet.support.files import check_output, whole_file
from broadstreet.views.text import printable


@with_flags(KNOWLEDGE, EVIDENCE, NETWORK, CASES, TEXT)
def command(
    network: NetworkFile = None,
    cases: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="One row a case, with its time where known; - for standard input."
        ),
    ] = None,
    method: MethodName = DEFAULT_METHOD,
    outbreak: Annotated[str | None, parsed("outbreak")] = None,
    top: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="Rows to show. Default: 10 in the table, all otherwise."
        ),
    ] = None,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="F",
            help="table, csv, json, xlsx or graphml. Default: as --output ends, else table.",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the result here.")
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="Also write a report that works offline."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE.png", help="Also draw the tree, as png, svg or pdf."),
    ] = None,
    **options: Any,
) -> None:
    """Find where an outbreak began, how sure that is, and who likely infected whom."""
    from broadstreet.views import export, terminal
    from broadstreet.views.plot import check_picture, save_figure, tree_figure

    output = None if str(output) == "-" else output
    ending = output.suffix.lower()[1:] if output else None
    form = form or (ending if ending in export.FORMATS else "table")
    if form not in ("table", *export.FORMATS):
        raise InputError(f"--format is {form!r}. Give table or one of {', '.join(export.FORMATS)}.")
    if form == "xlsx" and not output:
        raise InputError("A workbook cannot go to the terminal. Name a file with --output.")
    targets = [
        check_output(path, (network, cases, options["stays"])).resolve()
        for path in (output, report, plot)
        if path
    ]
    if len(set(targets)) < len(targets):
        raise InputError("--output, --report and --plot name the same file. Give each its own.")
    if plot:
        check_picture(plot)

    with progress.needing(f"the method {method!r}"):
        result = locate(network, cases, method, outbreak=outbreak, **given(options))
    console.warn(result.warnings)
    if report:
        with progress.needing("the other methods, which the report compares"):
            result.to_html(report)
    if plot:
        save_figure(tree_figure(result), plot)
    if form == "table" and not output:
        console.show(terminal.render(result, top))
        return
    content = (
        console.rendered(terminal.render(result, top)).encode()
        if form == "table"
        else export.encoded(result, form, top)
    )
    if output:
        with whole_file(output) as scratch:
            scratch.write_bytes(content)
    elif sys.stdout.isatty():
        print(*map(printable, content.decode().removesuffix("\n").split("\n")), sep="\n")
    else:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
