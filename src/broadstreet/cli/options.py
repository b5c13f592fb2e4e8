"""The flags that several commands share. Each becomes the library's keyword of the same name."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer

Command = TypeVar("Command", bound=Callable[..., None])
Flag = inspect.Parameter


def _flags(panel: str, *rows: tuple[str, Any, str, str]) -> list[Flag]:
    """Each row has the flag's spelling, its type, what its value is called, and its help."""
    flags = []
    for spelling, kind, value, text in rows:
        option = typer.Option(
            spelling, help=text, metavar=value or None, rich_help_panel=panel, show_default=False
        )
        name = spelling.partition("/")[0].removeprefix("--").replace("-", "_")
        flags.append(
            Flag(name, Flag.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, option])
        )
    return flags


def with_flags(*groups: list[Flag]) -> Callable[[Command], Command]:
    """Add flags to a command that ends in `**options`."""

    def decorate(command: Command) -> Command:
        own = list(inspect.signature(command).parameters.values())[:-1]
        parameters = own + [flag for group in groups for flag in group]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


NetworkFile = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="Who can infect whom: a table of links, a graph file, or a folder of edge files.",
    ),
]
MethodName = Annotated[
    str,
    typer.Option(
        metavar="NAME",
        help="auto, bayes, tr, cr, exact, gau, rum, ecce, netsleuth, pearson or degree.",
    ),
]
Seed = Annotated[int, typer.Option(help="The same seed gives the same output.")]

KNOWLEDGE = _flags(
    "What you may know",
    ("--level", float, "P", "Of the credible set and the time intervals. Default: 0.9."),
    (
        "--mean-delay",
        str,
        "X",
        "The mean delay between cases, in the times' unit; with dates in days, or as 90min.",
    ),
    ("--delay-sd", str, "X", "The standard deviation of that delay."),
    ("--time-error", str, "X", "The standard deviation of the errors in the times."),
    ("--observed-until", str, "TIME", "Until when contacts are known to have stayed uninfected."),
    ("--prior-column", str, "C", "Weights for being the source, from travel history, say."),
)
NETWORK = _flags(
    "Reading the network",
    (
        "--directed/--undirected",
        bool,
        "",
        "Whether links run one way. Default: as the file says, else both ways.",
    ),
    ("--reverse", bool, "", "Links point against the spread, as in a list of followers."),
    ("--from-column", str, "C", "The end that can infect."),
    ("--to-column", str, "C", "The end that can be infected."),
    ("--network-sheet", str, "NAME", "The network's sheet in a workbook."),
    ("--network-header/--no-network-header", bool, "", "Whether its first row is a header."),
)
CASES = _flags(
    "Reading the cases",
    ("--id-column", str, "C", "A column's name, or its number from 1."),
    ("--time-column", str, "C", "Times of infection or onset; empty where unknown."),
    ("--infector-column", str, "C", "Who infected each case, where known."),
    ("--contacts-column", str, "C", "Each case's contacts, as in '2; 3'."),
    ("--group-column", list[str], "C", "A shared setting, such as a household. May be repeated."),
    ("--path-column", str, "C", "Repost paths, as in a/b/c."),
    ("--outbreak-column", str, "C", "Tells several outbreaks apart."),
    ("--ignore-column", list[str], "C", "Never use this column. May be repeated."),
    ("--sheet", str, "NAME", "The sheet of a workbook."),
    ("--header/--no-header", bool, "", "Whether the first row is a header."),
    ("--day-first/--month-first", bool, "", "How to read 03/04/2020."),
    ("--time-format", str, "F", "number, excel, epoch, year-first, or a pattern such as %d.%m.%Y."),
    ("--time-zone", str, "ZONE", "Of times that name none, such as Europe/Paris."),
    ("--decimal", str, "MARK", "The decimal mark, a point or a comma."),
)
TEXT = _flags(
    "Reading any file",
    ("--encoding", str, "NAME", "Of a file that is not UTF-8, such as cp1252."),
    (
        "--real-id",
        list[str],
        "TEXT",
        "An id that looks like 'unknown', such as NA. May be repeated.",
    ),
    ("--missing", list[str], "TEXT", "A further spelling of 'unknown'. May be repeated."),
)
WORKERS = _flags(
    "Where to run",
    ("--workers", int, "N", "Local processes. Default: one a core."),
    ("--scheduler", str, "URL", "A Dask scheduler, such as tcp://127.0.0.1:8786."),
)
SPREAD = _flags(
    "How it spreads",
    ("--size", int, "N", "Cases. Default: 200."),
    (
        "--model",
        str,
        "NAME",
        "gaussian (default), ic, spikem, lt, exponential, gamma or lognormal.",
    ),
    ("--mean-delay", float, "X", "Of the delay along a contact. Default: 100."),
    (
        "--delay-sd",
        float,
        "X",
        "Default: the mean for gaussian, half of it for gamma and lognormal.",
    ),
    ("--transmission", float, "P", "The chance that a contact ever transmits. Default: 1."),
    ("--superspreaders", float, "P", "Their share of the cases. Default: 0."),
    ("--boost", int, "N", "The tries that a superspreader has at each contact. Default: 10."),
    ("--beta", float, "P", "SpikeM's infectiousness. Default: 0.5."),
    ("--activity-amplitude", float, "P", "SpikeM's daily dip. Default: 0.4."),
    ("--activity-phase", float, "X", "SpikeM's phase, in slots. Default: 0."),
    ("--activity-period", float, "X", "SpikeM's period, in slots. Default: 24."),
    ("--source", str, "ID", "Start from this node."),
    ("--source-rule", str, "RULE", "uniform (default), degree-bins or degree."),
    ("--degree-bins", int, "N", "Default: 10."),
) + _flags(
    "What is seen",
    ("--timed", float, "P", "The share of reported cases that have a time. Default: 0.5."),
    ("--time-biased", bool, "", "Later cases are likelier to have one."),
    ("--source-time", str, "RULE", "hidden, shown, or by chance like any other (default: chance)."),
    ("--reported", float, "P", "The share of cases that are reported. Default: 1."),
    ("--noise", float, "X", "The standard deviation of errors in the times."),
    ("--lag", float, "X", "The mean lag from infection to the recorded time."),
    ("--round-to", float, "X", "Round times down to multiples of this."),
)
