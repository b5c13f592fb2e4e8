"""What the user may say about how to read the input."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

from broadstreet.options.declare import WITH_PROBABILITIES, Group, declared, option
from broadstreet.support.errors import InputError

TIME_FORMATS = ("number", "excel", "epoch", "year-first")


_network = partial(option, Group.NETWORK)
_cases = partial(option, Group.CASES)
_column = partial(option, Group.CASES, "C", form="column")
_any_file = partial(option, Group.TEXT)
_evidence = partial(option, Group.EVIDENCE, methods=WITH_PROBABILITIES)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The keywords of `locate` that concern input. docs/reference.md explains each."""

    directed: bool | None = _network(
        "",
        "Whether links run one way. Default: as the file says, else both ways.",
        flag="--directed/--undirected",
    )
    reverse: bool = _network(
        "", "Links point against the spread, as in a list of followers.", default=False
    )
    from_column: str | None = _network("C", "The end that can infect.")
    to_column: str | None = _network("C", "The end that can be infected.")
    network_sheet: str | None = _network("NAME", "The network's sheet in a workbook.")
    network_header: bool | None = _network(
        "", "Whether its first row is a header.", flag="--network-header/--no-network-header"
    )

    id_column: str | None = _column("A column's name, or its number from 1.")
    time_column: str | None = _column("Times of infection or onset; empty where unknown.")
    infector_column: str | None = _column("Who infected each case, where known.")
    contacts_column: str | None = _column("Each case's contacts, as in '2; 3'.")
    path_column: str | None = _column("Repost paths, as in a/b/c.")
    prior_column: str | None = option(
        Group.KNOWLEDGE,
        "C",
        "Weights for being the source, from travel history, say.",
        form="column",
        methods=WITH_PROBABILITIES,
    )
    outbreak_column: str | None = _column("Tells several outbreaks apart.")
    source_column: str | None = option(
        None, "C", "Marks each real outbreak's source, or has its id.", form="column"
    )
    outbreak: str | None = option(None, "NAME", "Which one, if the cases hold several.")
    group_column: Sequence[str] = _column(
        "A shared setting, such as a household. May be repeated.", default=()
    )
    ignore_column: Sequence[str] = _column("Never use this column. May be repeated.", default=())
    sheet: str | None = _cases("NAME", "The sheet of a workbook.")
    header: bool | None = _cases(
        "", "Whether the first row is a header.", flag="--header/--no-header"
    )

    day_first: bool | None = _cases("", "How to read 03/04/2020.", flag="--day-first/--month-first")
    time_format: str | None = _cases(
        "F", "number, excel, epoch, year-first, or a pattern such as %d.%m.%Y."
    )
    time_zone: str | None = _cases("ZONE", "Of times that name none, such as Europe/Paris.")
    decimal: str | None = _cases("MARK", "The decimal mark, a point or a comma.")
    encoding: str | None = _any_file("NAME", "Of a file that is not UTF-8, such as cp1252.")
    real_id: Sequence[str] = _any_file(
        "TEXT", "An id that looks like 'unknown', such as NA. May be repeated.", default=()
    )
    missing: Sequence[str] = _any_file(
        "TEXT", "A further spelling of 'unknown'. May be repeated.", default=()
    )

    watched: bool = _evidence(
        "",
        "Only the nodes in the list were watched. Rows whose 'infected' is false stayed well.",
        default=False,
    )
    earliest_column: str | None = _evidence(
        "C",
        "No infection before this: a last negative test, or the start of exposure.",
        form="column",
    )
    latest_column: str | None = _evidence(
        "C", "No infection after this: a first positive test, or a report.", form="column"
    )
    removed_column: str | None = _evidence(
        "C", "When a case was isolated, recovered or patched.", form="column"
    )
    weight_column: str | None = _evidence("C", "Each link's strength, in any unit.")
    contact_time_column: str | None = _evidence(
        "C", "When a contact happened or began; empty for always."
    )
    contact_end_column: str | None = _evidence("C", "When it ended.")
    stays: Any = _evidence(
        "FILE", "Id, place, start and end. All who share a place meet.", form="input"
    )
    stays_sheet: str | None = _evidence("NAME", "The stays' sheet in a workbook.")
    stays_columns: Sequence[str] = _evidence(
        "A,B,C,D", "Their four columns, if the names are not usual ones.", default=()
    )

    @classmethod
    def of(cls, **given: Any) -> "Reading":
        """From a user's keywords, with `undirected` and `month_first` as opposites of two."""
        for opposite, name in (("undirected", "directed"), ("month_first", "day_first")):
            if given.pop(opposite, None):
                if given.get(name):
                    flags = f"--{name} and --{opposite}".replace("_", "-")
                    raise InputError(f"{flags} contradict each other. Give one of them.")
                given[name] = False
        defaults = {each.name: each.default for each in fields(cls)}
        if unknown := sorted(set(given) - set(defaults)):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        values: dict[str, Any] = {}
        for name, value in given.items():
            if value is None:
                continue
            if declared(cls)[name].form == "input":
                values[name] = value
            elif defaults[name] == ():
                values[name] = tuple(map(str, [value] if isinstance(value, str | int) else value))
            elif defaults[name] is False:
                values[name] = bool(value)
            else:
                values[name] = value if isinstance(value, bool) else str(value)
        return cls(**values)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is {self.decimal!r}. Give '.' or ','.")
        if self.time_format not in (None, *TIME_FORMATS) and "%" not in str(self.time_format):
            raise InputError(
                f"--time-format is {self.time_format!r}. Give one of {', '.join(TIME_FORMATS)}, "
                "or a pattern such as '%d.%m.%Y'."
            )
        if self.reverse and self.directed is False:
            raise InputError("--reverse turns directed edges round. Leave out --undirected.")
        if self.contact_end_column and not self.contact_time_column:
            raise InputError("--contact-end-column needs --contact-time-column. Name that too.")
        if self.stays is None and (self.stays_sheet or self.stays_columns):
            raise InputError("--stays-sheet and --stays-columns describe --stays. Give that too.")

    @property
    def stay_columns(self) -> list[str]:
        given = self.stays_columns
        return [each.strip() for each in given[0].split(",")] if len(given) == 1 else list(given)

    @property
    def link_columns(self) -> list[str]:
        """Every column of the network that the user named."""
        named = (self.weight_column, self.contact_time_column, self.contact_end_column)
        return list(filter(None, (self.from_column, self.to_column, *named)))

    @property
    def case_columns(self) -> list[str]:
        """Every column of the cases that the user named."""
        named: list[str] = []
        for name in _COLUMNS:
            value = getattr(self, name) or ()
            named += [value] if isinstance(value, str) else value
        return named

    def for_read_network(self) -> "Reading":
        """Without what has been applied once the network is read."""
        ends = replace(self, reverse=False, from_column=None, to_column=None)
        return replace(ends, weight_column=None, contact_time_column=None, contact_end_column=None)

    def to_dict(self) -> dict[str, Any]:
        """Those that were given, as JSON. Of a further input, only that there was one."""
        plain = replace(self, stays=None if self.stays is None else True)
        return {
            each.name: list(value) if isinstance(value, tuple) else value
            for each in fields(self)
            if (value := getattr(plain, each.name)) != each.default
        }


_COLUMNS = [name for name, each in declared(Reading).items() if each.form == "column"]
