"""What there is to say about one option."""

from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, Literal

Form = Literal[
    "column", "input", "span", "span or zero", "moment", "level", "share", "count", "choice"
]

WITH_PROBABILITIES = ("auto", "bayes")


class Group(StrEnum):
    """The headings of `--help`."""

    KNOWLEDGE = "What you may know"
    EVIDENCE = "Further evidence"
    NETWORK = "Reading the network"
    CASES = "Reading the cases"
    TEXT = "Reading any file"
    SPREAD = "How it spreads"
    SEEN = "What is seen"
    WORKERS = "Where to run"


@dataclass(frozen=True)
class Option:
    group: Group | None  # None for one that only a single command has, among its own arguments
    value: str  # what `--help` calls its value; empty for a switch
    help: str
    typed: Any = str  # what the command line parses it as
    flag: str | None = None  # where that is more than the name with hyphens
    methods: tuple[str, ...] | None = None  # those that use it; None for all
    form: Form | None = None  # how the value is understood; a column is one of the cases
    choices: tuple[str, ...] = ()


def option(
    group: Group | None, value: str, help: str, *, default: Any = None, **details: Any
) -> Any:
    """A dataclass field that is an option. `details` are the further fields of `Option`."""
    if not value:
        details["typed"] = bool
    elif default == ():
        details["typed"] = list[str]
    return field(default=default, metadata={Option: Option(group, value, help, **details)})


def declared(*classes: type) -> dict[str, Option]:
    """The options of these dataclasses, by name."""
    return {each.name: each.metadata[Option] for cls in classes for each in fields(cls)}


def flag_of(name: str) -> str:
    """
    >>> flag_of("mean_delay")
    '--mean-delay'
    """
    return f"--{name.replace('_', '-')}"
