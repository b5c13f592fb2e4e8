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
    NetworkFile,
    given,
    method_option,
    parsed,
    with_flags,
)
from broadstreet.locate import locate
from broadstreet.methods import DEFAULT_METHOD
from broadstreet.support import progress
from broadstreet.support.errors import InputError
from broadstreet.support.files import check_output, whole_file
from broadstreet.views.text import printable

_OUTPUT, _METHOD = "Other output", "Which analysis"


@with_flags(KNOWLEDGE, EVIDENCE, NETWORK, CASES, TEXT, leading=("stays", "time_column"))
def command(
    network: NetworkFile = None,
    cases: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="One row a case, with its time where known; - for standard input."
        ),
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="Also write a report that works offline."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the result here, as csv, json, xlsx or graphml."),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.png", help="Also draw it, as png, svg or pdf.", rich_help_panel=_OUTPUT
        ),
    ] = None,
    chart: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="What --plot draws: tree or wards. Default: wards if there are stays.",
            rich_help_panel=_OUTPUT,
        ),
    ] = None,
    transmissions: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.csv",
            help="Also write every plausible link, for epicontacts or Gephi.",
            rich_help_panel=_OUTPUT,
        ),
    ] = None,
    top: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="N",
            help="Rows to show. Default: 10 in the table, all otherwise.",
            rich_help_panel=_OUTPUT,
        ),
    ] = None,
    form: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="F",
            help="table, csv, json, xlsx or graphml. Default: as --output ends, else table.",
            rich_help_panel=_OUTPUT,
        ),
    ] = None,
    method: Annotated[str, method_option(_METHOD)] = DEFAULT_METHOD,
    outbreak: Annotated[str | None, parsed("outbreak", panel=_METHOD)] = None,
    **options: Any,
) -> None:
    """Find where an outbreak began, how sure that is, and who likely infected whom.

    Most runs need only the first few flags:

    broadstreet locate --network contacts.csv --cases cases.csv --report report.html
    """
    from broadstreet.views import export, terminal
    from broadstreet.views.pictures import check_picture, save_figure
    from broadstreet.views.plot import check_chart, result_figure

    output = None if str(output) == "-" else output
    ending = output.suffix.lower()[1:] if output else None
    form = form or (ending if ending in export.FORMATS else "table")
    if form not in ("table", *export.FORMATS):
        raise InputError(f"--format is {form!r}. Give table or one of {', '.join(export.FORMATS)}.")
    if form == "xlsx" and not output:
        raise InputError("A workbook cannot go to the terminal. Name a file with --output.")
    targets = [
        check_output(path, (network, cases, options["stays"])).resolve()
        for path in (output, report, plot, transmissions)
        if path
    ]
    if len(set(targets)) < len(targets):
        raise InputError(
            "Two of --output, --report, --plot and --transmissions name the same file. Give each "
            "its own."
        )
    if plot:
        check_picture(plot)
        check_chart(chart, options["stays"] is not None)
    elif chart:
        raise InputError("--chart says what --plot draws. Name a file with --plot as well.")
    if transmissions:
        export.check_edge_list(transmissions)

    with progress.needing(f"the method {method!r}"):
        result = locate(network, cases, method, outbreak=outbreak, **given(options))
    console.warn(result.warnings)
    if report:
        with progress.needing("the other methods, which the report compares"):
            result.to_html(report)
    if plot:
        save_figure(result_figure(result, chart), plot)
    if transmissions:
        result.save_transmissions(transmissions)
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
