"""The flags that several commands share. Each becomes the library's keyword of the same name."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer

from broadstreet.options.declare import Group, Option, declared, flag_of
from broadstreet.options.reading import Reading
from broadstreet.options.scenario import Scenario
from broadstreet.options.settings import Settings
from broadstreet.options.workers import WORKER_OPTIONS

Command = TypeVar("Command", bound=Callable[..., None])
Flag = inspect.Parameter


_OPTIONS = declared(Settings, Reading) | WORKER_OPTIONS


def parsed(name: str, option: Option | None = None, panel: str | None = None) -> Any:
    """How Typer is to read a declared option, and under which heading `--help` lists it."""
    option = option or _OPTIONS[name]
    return typer.Option(
        option.flag or flag_of(name),
        help=option.help,
        metavar=option.value or None,
        rich_help_panel=panel,
        show_default=False,
    )


def _flag(name: str, option: Option, panel: str | None) -> Flag:
    annotation = Annotated[option.typed | None, parsed(name, option, panel)]  # type: ignore[name-defined]
    return Flag(name, Flag.KEYWORD_ONLY, default=None, annotation=annotation)


def _flags(options: dict[str, Option], *groups: Group) -> list[Flag]:
    return [
        _flag(name, option, option.group.value)
        for name, option in options.items()
        if option.group and option.group in groups
    ]


def with_flags(*groups: list[Flag], leading: tuple[str, ...] = ()) -> Callable[[Command], Command]:
    """Add flags to a command that ends in `**options`. `--help` lists those in `leading` first,
    after the command's two inputs."""

    def decorate(command: Command) -> Command:
        own = list(inspect.signature(command).parameters.values())[:-1]
        own = [each.replace(kind=Flag.KEYWORD_ONLY) for each in own]
        first = [_flag(name, _OPTIONS[name], None) for name in leading]
        others = [flag for group in groups for flag in group if flag.name not in leading]
        parameters = [*own[:2], *first, *own[2:], *others]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def method_option(panel: str | None = None) -> Any:
    return typer.Option(
        metavar="NAME",
        help="auto, bayes, tr, cr, exact, gau, rum, ecce, netsleuth, pearson or degree.",
        rich_help_panel=panel,
    )


NetworkFile = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="Who can infect whom: a table of links, a graph file, or a folder of edge files.",
    ),
]
MethodName = Annotated[str, method_option()]
Seed = Annotated[int, typer.Option(help="The same seed gives the same output.")]

KNOWLEDGE = _flags(_OPTIONS, Group.KNOWLEDGE)
EVIDENCE = _flags(_OPTIONS, Group.EVIDENCE)
# What `simulate` and `evaluate` can use of it.
CONTACTS = [flag for flag in EVIDENCE if flag.name.startswith(("weight", "contact", "stays"))]
NETWORK = _flags(_OPTIONS, Group.NETWORK)
CASES = _flags(_OPTIONS, Group.CASES)
TEXT = _flags(_OPTIONS, Group.TEXT)
WORKERS = _flags(_OPTIONS, Group.WORKERS)
SPREAD = _flags(declared(Scenario), Group.SPREAD, Group.SEEN)
