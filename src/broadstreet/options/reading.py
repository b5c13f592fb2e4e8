"""What the user may say about how to read the input."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from broadstreet.support.errors import InputError

TIME_FORMATS = ("number", "excel", "epoch", "year-first")


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The keywords of `locate` that concern input. docs/reference.md explains each."""

    directed: bool | None = None
    reverse: bool = False
    from_column: str | None = None
    to_column: str | None = None
    network_sheet: str | None = None
    network_header: bool | None = None

    id_column: str | None = None
    time_column: str | None = None
    infector_column: str | None = None
    contacts_column: str | None = None
    path_column: str | None = None
    prior_column: str | None = None
    outbreak_column: str | None = None
    source_column: str | None = None  # only for `evaluate`
    outbreak: str | None = None
    group_column: Sequence[str] = ()
    ignore_column: Sequence[str] = ()
    sheet: str | None = None
    header: bool | None = None

    day_first: bool | None = None
    time_format: str | None = None
    time_zone: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    real_id: Sequence[str] = ()
    missing: Sequence[str] = ()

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
            if defaults[name] == ():
                values[name] = tuple(map(str, [value] if isinstance(value, str | int) else value))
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

    @property
    def case_columns(self) -> list[str]:
        """Every column of the cases that the user named."""
        single = (
            self.id_column,
            self.time_column,
            self.infector_column,
            self.contacts_column,
            self.path_column,
            self.prior_column,
            self.outbreak_column,
            self.source_column,
        )
        return [*filter(None, single), *self.group_column, *self.ignore_column]

    def to_dict(self) -> dict[str, Any]:
        """Those that were given, as JSON."""
        return {
            each.name: list(value) if isinstance(value, tuple) else value
            for each in fields(self)
            if (value := getattr(self, each.name)) != each.default
        }
