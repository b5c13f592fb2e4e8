"""The answer as plain data, under the user's own labels: all that a view sees."""

from __future__ import annotations

import copy
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import polars as pl

from broadstreet.options.settings import check_level
from broadstreet.support.arrays import Floats
from broadstreet.support.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

SCHEMA = 1
PLAUSIBLE = 0.001  # the least probability of a transmission that is listed
_WORTH_ASKING = 0.02  # bits
_LONG_SHOT, _LIKELY_MISSED = 0.05, 0.5  # chances of having been infected
UNREPORTED_COLUMNS = ("node", "cluster", "time", "infector", "infector_probability")
ORIGIN_COLUMNS = ("node", "listed", "probability", "introduction")
BEGINNING_FIGURES = ("unlisted_probability", "expected_introductions", "reported_share")
# The ranking has these only where the input did, under names that are read back without a flag.
BOUND_COLUMNS = {
    "earliest": "earliest_infection",
    "latest": "latest_infection",
    "removed": "removed_at",
}
INFECTION_COLUMNS = ("infection_time", "infection_low", "infection_high")
TIME_COLUMNS = ("time", "time_low", "time_high", *BOUND_COLUMNS.values(), *INFECTION_COLUMNS)
TIME_COLUMNS += ("met_from", "met_until", "start", "end")
LABEL_COLUMNS = ("node", "infector")


class Details(NamedTuple):
    """The further tables, which are made only when one is asked for."""

    transmissions: pl.DataFrame
    unlisted: pl.DataFrame
    stays: pl.DataFrame


DETAIL_COLUMNS = {
    "transmissions": (
        "infector", "node", "probability", "in_tree", "observed",
        "meetings", "met_from", "met_until", "place",
    ),
    "unlisted": ("node", "infected", "testing_gain", "time"),
    "stays": ("node", "place", "start", "end"),
}  # fmt: skip
# Any other column holds labels, times or floats.
COLUMN_TYPES: dict[str, type[pl.DataType]] = {
    **dict.fromkeys(("rank", "cluster", "meetings"), pl.Int64),
    **dict.fromkeys(("listed", "time_observed", "infector_observed"), pl.Boolean),
    **dict.fromkeys(("in_tree", "observed"), pl.Boolean),
    "place": pl.String,
}


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """What a `Result` holds, and all that follows from it without drawing or writing."""

    method: str
    ranking: pl.DataFrame
    unreported: pl.DataFrame
    mean_delay: float | None
    time_unit: str | None
    level: float | None
    warnings: list[str]
    inputs: dict[str, Any]
    options: dict[str, Any]
    version: str
    # Neither of these is stored in JSON.
    _contacts: Callable[[], list[tuple[Hashable, Hashable]]] = field(default=list)
    _compare: Callable[[], dict[str, pl.DataFrame]] = field(default=dict)
    # None of these is known to the paper's methods, or in a result stored before they were added.
    unlisted_probability: float | None = None
    expected_introductions: float | None = None
    reported_share: float | None = None
    _origins: pl.DataFrame | None = None
    _details: Callable[[], Details] | None = None
    _explain: Callable[[], str] | None = None  # not stored in JSON

    @property
    def source(self) -> Any:
        """The best candidate. Others may share its rank: see `ranking`."""
        return self.ranking["node"][0]

    def credible_set(self, level: float | None = None) -> list[Any]:
        """The fewest cases that hold the source with probability `level`. Ties stay together."""
        level = self._level(level)
        held = np.cumsum(self.ranking["probability"].to_numpy())
        last = min(int(np.searchsorted(held, level - 1e-9)), len(held) - 1)
        ranks = self.ranking["rank"]
        return self.ranking["node"].head(int((ranks <= ranks[last]).sum())).to_list()

    @property
    def origins(self) -> pl.DataFrame:
        """All cases and any other node worth naming, the likeliest to be the very first on top."""
        if self._origins is not None:
            return self._origins
        ranking = self.ranking
        listed = pl.repeat(True, len(ranking), eager=True)
        columns = (ranking["node"], listed, ranking["probability"], ranking["cluster_probability"])
        return pl.DataFrame(dict(zip(ORIGIN_COLUMNS, columns, strict=True)))

    def origin_set(self, level: float | None = None) -> list[Any]:
        """As `credible_set`, over `origins`. If all of them together fall short of `level`, it is
        taken as a share of what they hold."""
        size = set_size(self.origins["probability"].to_numpy(), self._level(level))
        return self.origins["node"].head(size).to_list()

    def _level(self, given: float | None) -> float:
        if self.level is None:
            raise InputError(
                f"The method {self.method!r} gives no probabilities, so it has no credible set. "
                "Use the method 'auto' or 'bayes'."
            )
        return self.level if given is None else check_level(given)

    @property
    def clusters(self) -> list[dict[str, Any]]:
        """Each unconnected cluster from the largest: its size, likeliest source, and chances."""
        found: dict[int, dict[str, Any]] = {}
        columns = ("cluster", "node", "probability", "cluster_probability")
        for cluster, node, overall, within in zip(
            *(self.ranking[name].to_list() for name in columns), strict=True
        ):
            entry = found.get(cluster)
            if entry is None:
                entry = found[cluster] = {
                    "cluster": cluster,
                    "cases": 0,
                    "source": node,
                    "source_probability": within,
                    "probability": None if overall is None else 0.0,
                }
            entry["cases"] += 1
            if overall is not None:
                entry["probability"] += overall
                if within > entry["source_probability"]:
                    entry["source"], entry["source_probability"] = node, within
        return [found[cluster] for cluster in sorted(found)]

    def date_next(self, count: int = 5) -> list[Any]:
        """The undated cases whose times would tell most about the source, best first."""
        gains = self.ranking["dating_gain"].fill_null(0.0).to_numpy()
        best = np.argsort(-gains, kind="stable")[:count]
        return [self.ranking["node"][int(row)] for row in best if gains[row] >= _WORTH_ASKING]

    def test_next(self, count: int = 5) -> list[Any]:
        """The unlisted nodes most worth testing and dating, best first: those that would tell most
        about the source, and then those that were probably infected and missed."""
        gains, chances = (self.unlisted[name].to_numpy() for name in ("testing_gain", "infected"))
        telling = np.where((gains >= _WORTH_ASKING) & (chances >= _LONG_SHOT), gains, 0)
        best = np.lexsort([-chances, -telling])
        best = best[((telling > 0) | (chances >= _LIKELY_MISSED))[best]]
        return [self.unlisted["node"][int(row)] for row in best[:count]]

    @property
    def transmissions(self) -> pl.DataFrame:
        """Every plausible link from an infector, with its probability and when the two met.

        The paper's methods and results of release 0.1 have only the links of their tree.
        """
        return self._tables.transmissions

    @property
    def unlisted(self) -> pl.DataFrame:
        """The nodes that are no cases but may well have been infected, the likeliest first."""
        return self._tables.unlisted

    @property
    def stays(self) -> pl.DataFrame:
        """Where the cases and those nodes stayed. Empty unless stays were given."""
        return self._tables.stays

    @cached_property
    def _tables(self) -> Details:
        return self._details() if self._details else _from_the_tree(self.ranking, self.unreported)

    @cached_property
    def why(self) -> str | None:
        """Why the best candidate leads. When first asked for, it runs the method again with each
        kind of evidence left out. None for the paper's methods, and after reading from JSON."""
        return self._explain() if self._explain else None

    @cached_property
    def contacts(self) -> list[tuple[Hashable, Hashable]]:
        """The network's edges within the outbreak. Empty for a result read back from JSON."""
        return self._contacts()

    @cached_property
    def second_opinions(self) -> dict[str, pl.DataFrame]:
        """The rankings of the paper's methods on the same data, computed when first asked for.

        Methods too slow for the outbreak's size are left out, as are all after reading from JSON.
        """
        return self._compare()

    def to_networkx(self) -> nx.DiGraph:
        """The spreading forest, a tree for each root. Nodes carry the ranking's columns."""
        import networkx as nx

        tree = nx.DiGraph()
        for reported, table in ((True, self.ranking), (False, self.unreported)):
            for row in table.iter_rows(named=True):
                node, infector = row.pop("node"), row.pop("infector")
                tree.add_node(node, reported=reported, **row)
                if infector is not None:
                    tree.add_edge(infector, node, probability=row["infector_probability"])
        return tree

    def to_dict(self) -> dict[str, Any]:
        """Plain data that is strict JSON. `read_result` reads it back."""
        credible = None
        if self.level is not None:
            credible = {"level": self.level, "nodes": _plain(self.credible_set())}
        return {
            "schema": SCHEMA,
            "method": self.method,
            "source": _plain([self.source])[0],
            "mean_delay": self.mean_delay,
            "time_unit": self.time_unit,
            "ranking": records(self.ranking),
            "credible_set": credible,
            "warnings": list(self.warnings),
            "clusters": [each | {"source": _plain([each["source"]])[0]} for each in self.clusters],
            "date_next": _plain(self.date_next()),
            "unreported": records(self.unreported),
            "inputs": copy.deepcopy(self.inputs),
            "options": copy.deepcopy(self.options),
            "version": self.version,
        } | self._beginning()

    def _beginning(self) -> dict[str, Any]:
        if "introduction" not in self.ranking.columns:  # It was stored without these keys.
            return {}
        known = self._origins is not None
        members = {"level": self.level, "nodes": _plain(self.origin_set())} if known else None
        details = self._tables._asdict() if self._details else {}
        return {
            "origins": records(self.origins) if known else None,
            "origin_set": members,
            **{name: getattr(self, name) for name in BEGINNING_FIGURES},
            **{name: records(table) for name, table in details.items()},
        } | ({"test_next": _plain(self.test_next())} if details else {})


def _from_the_tree(ranking: pl.DataFrame, unreported: pl.DataFrame) -> Details:
    rows = [
        row
        | {"probability": row["infector_probability"], "in_tree": True}
        | {"observed": row.get("infector_observed", False)}
        for table in (ranking, unreported)
        for row in table.iter_rows(named=True)
        if row["infector"] is not None
    ]
    labels = [*ranking["node"], *unreported["node"]]
    return Details._make(
        table_of(own, columns, labels, ranking["time"].dtype)
        for own, columns in zip((rows, [], []), DETAIL_COLUMNS.values(), strict=True)
    )


def table_of(
    rows: Sequence[Mapping[str, Any]], columns: Iterable[str], labels: list[Any], time: pl.DataType
) -> pl.DataFrame:
    """One of a result's tables. `time` is the type of its times, and `labels` are all its nodes."""
    found = []
    for name in columns:
        values = [row.get(name) for row in rows]
        dtype = time if name in TIME_COLUMNS else COLUMN_TYPES.get(name, pl.Float64)
        if name in LABEL_COLUMNS:
            found += label_columns({name: values}, labels)
        else:
            found.append(pl.Series(name, values, dtype=dtype))
    return pl.DataFrame(found)


def set_size(chances: Floats, level: float) -> int:
    """How many of these falling chances it takes to reach `level`. Ties stay together.

    >>> set_size(np.array([0.5, 0.2, 0.2, 0.1]), 0.6)
    3
    """
    held = np.cumsum(chances)
    wanted = level if level < held[-1] + 1e-9 else level * held[-1]
    last = min(int(np.searchsorted(held, wanted - 1e-9)), len(held) - 1)
    return int((chances >= chances[last] * (1 - 1e-8)).sum())


def label_columns(columns: Mapping[str, list[Any]], labels: Iterable[object]) -> list[pl.Series]:
    """Columns of labels, as text or integers where all `labels` are, and otherwise as objects."""
    labels = list(labels)
    kinds = set(map(type, labels))
    dtype: type[pl.DataType] = pl.Object
    if kinds <= {str}:
        dtype = pl.String
    elif kinds == {int} and all(abs(label) < 2**63 for label in labels):  # type: ignore[arg-type]
        dtype = pl.Int64
    return [pl.Series(name, values, dtype=dtype) for name, values in columns.items()]


def _plain(values: Iterable[Any]) -> list[Any]:
    return [
        value
        if value is None or type(value) in (str, int, float, bool)
        else value.isoformat()
        if isinstance(value, date)
        else str(value)
        for value in values
    ]


def records(table: pl.DataFrame) -> list[dict[str, Any]]:
    """A table's rows as strict JSON."""
    columns = [
        _plain(each.to_list())
        if each.dtype.is_temporal() or each.dtype == pl.Object
        else each.to_list()
        for each in table.iter_columns()
    ]
    names = table.columns
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
