"""Everyone whom a view may name, under one numbering."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from broadstreet.data.answer import LABEL_COLUMNS, Answer
from broadstreet.data.estimate import SUSPECT
from broadstreet.data.introductions import ways_in
from broadstreet.support.arrays import Bools, Floats, Ints, sums_by

WORTH_A_MENTION = 0.01
SERIOUS, _POSSIBLE_WAY_IN = 0.1, 0.2  # chances of being an introduction
_MANY, _MOST_SPREADERS = 3.5, 5  # infectees, and those who have them


class Links(NamedTuple):
    """The rows of `Answer.transmissions`. A link that has no probability counts as certain."""

    infector: Ints
    node: Ints
    chance: Floats
    observed: Bools


@dataclass(frozen=True)
class Cast:
    """The cases and the unlisted suspects come first, the likeliest source on top. Then come the
    other unlisted nodes of the tree, those that may well be infected, and the further infectors."""

    result: Answer
    labels: list[Hashable]
    number: dict[Hashable, int]
    table: pl.DataFrame  # the ranking's columns but for the labels, and those that `cast_of` adds
    parent: Ints
    ranked: int  # how many are cases or suspects
    links: Links

    def row(self, node: int) -> dict[str, Any]:
        infector = self.labels[self.parent[node]] if self.parent[node] >= 0 else None
        return self.table.row(node, named=True) | {"node": self.labels[node], "infector": infector}

    def figures(self, column: str) -> Floats:
        """Zero where there is none."""
        if column not in self.table.columns:
            return np.zeros(len(self.labels))
        return self.table[column].cast(pl.Float64).fill_null(0).to_numpy()

    def numbers(self, labels: list[Any]) -> list[int]:
        return [self.number[label] for label in labels]

    @cached_property
    def listed(self) -> Bools:
        return self.table["listed"].to_numpy()

    @cached_property
    def in_tree(self) -> Bools:
        return self.table["in_tree"].to_numpy()

    @cached_property
    def suspect(self) -> Bools:
        return ~self.listed & (np.arange(len(self.labels)) < self.ranked)

    @cached_property
    def typo(self) -> Bools:
        return self.figures("typo_probability") >= SUSPECT

    @cached_property
    def unknown_contact(self) -> Bools:
        """The roots that were likelier infected by another case than from outside."""
        return (self.parent < 0) & (self.figures("unknown_contact") > self.figures("introduction"))

    @cached_property
    def brought_in(self) -> Bools:
        """The other roots, if the method tells the two apart."""
        known = self.result.expected_introductions is not None
        return (self.parent < 0) & self.in_tree & ~self.unknown_contact & known

    @cached_property
    def ways_in(self) -> list[Ints]:
        """The rivals for each introduction that is expected, and then for any that may be."""
        chances, count = self.figures("introduction"), self.introductions
        # A suspect outside the tree is a rival within the tree that it would have started.
        parent, links = self.parent.copy(), self.links
        rising = np.argsort(links.chance, kind="stable")
        outside = rising[~self.in_tree[links.infector[rising]]]
        parent[links.infector[outside]] = links.node[outside]
        groups = ways_in(parent, chances * (np.arange(len(chances)) < self.ranked), count)
        return sorted(groups[:count], key=np.min) + [
            group for group in groups[count:] if chances[group[0]] >= _POSSIBLE_WAY_IN
        ]

    @property
    def introductions(self) -> int:
        return max(round(self.result.expected_introductions or 0), 1)

    @cached_property
    def infectees(self) -> Floats:
        """How many cases each is expected to have infected."""
        links = self.links
        return sums_by(links.infector, links.chance * self.listed[links.node], len(self.labels))

    @cached_property
    def spreaders(self) -> list[int]:
        """Those who infected many, the most first."""
        most = np.argsort(-self.infectees.round(6), kind="stable")[:_MOST_SPREADERS]
        return [node for node in most.tolist() if self.infectees[node] > _MANY]


def cast_of(result: Answer) -> Cast:
    """Adds `listed`, `in_tree`, `first` (the chance of being the source) and `infected`. `rank`
    counts the suspects too."""
    ranking, origins, links = result.ranking, result.origins, result.transmissions
    labels = list(dict.fromkeys(_ranked(result)))
    ranked = len(labels)
    others = (result.unreported["node"], result.unlisted["node"], links["infector"], links["node"])
    labels += ranking["infector"].drop_nulls().to_list()  # `--top` may have cut their rows off.
    labels += result.unreported["infector"].drop_nulls().to_list()
    labels = list(dict.fromkeys(labels + [label for each in others for label in each.to_list()]))
    number = {label: at for at, label in enumerate(labels)}

    def numbered(column: pl.Series) -> Ints:
        return np.array([number.get(label, -1) for label in column.to_list()], np.int64)

    def spread_out(table: pl.DataFrame) -> pl.DataFrame:
        """A row for each of the cast, of nulls where the table has none."""
        rows, nodes = np.full(len(labels) + 1, -1), numbered(table["node"])
        rows[nodes] = np.arange(len(nodes))
        plain = table.drop(LABEL_COLUMNS, strict=False).with_columns(present=True)
        return plain.select(pl.all().gather(pl.Series(rows[:-1]).replace(-1, None)))

    cases, extra, named, unlisted = map(
        spread_out, (ranking, result.unreported, origins, result.unlisted)
    )
    parent = np.full(len(labels), -1)
    for table in (ranking, result.unreported):
        parent[numbered(table["node"])] = numbered(table["infector"])
    in_tree = cases["present"].fill_null(extra["present"]).fill_null(False).to_numpy().copy()
    in_tree[parent[parent >= 0]] = True
    known = result.expected_introductions is not None
    table = cases.drop("present").with_columns(
        *(cases[name].fill_null(extra[name]) for name in ("cluster", "infector_probability")),
        pl.col("time_observed", "infector_observed").fill_null(False),
        time=cases["time"].fill_null(extra["time"]).fill_null(unlisted["time"]),
        listed=cases["present"].fill_null(named["listed"]).fill_null(False),
        in_tree=pl.Series(in_tree),
        first=named["probability"],
        introduction=named["introduction"] if known else pl.lit(None, pl.Float64),
        infected=unlisted["infected"],
    )
    if known:
        table = table.with_columns(rank=_ranks(named["probability"].to_numpy(), ranked))
    numbers = Links(
        numbered(links["infector"]),
        numbered(links["node"]),
        links["probability"].fill_null(1).to_numpy(),
        links["observed"].to_numpy(),
    )
    return Cast(result, labels, number, table, parent, ranked, numbers)


def _ranked(result: Answer) -> list[Hashable]:
    """An unlisted node with next to no chance is not put among the candidates."""
    origins = result.origins
    if result.expected_introductions is None:
        return result.ranking["node"].to_list()
    in_set = np.arange(len(origins)) < len(result.origin_set())
    likely = (origins["probability"] >= WORTH_A_MENTION) | (origins["introduction"] >= SERIOUS)
    worth = in_set | (origins["listed"] | likely).to_numpy()
    return [label for label, kept in zip(origins["node"].to_list(), worth, strict=True) if kept]


def _ranks(chances: Floats, ranked: int) -> pl.Series:
    """Of falling chances. Ties share a rank, and those after `ranked` have none."""
    falls = np.r_[True, chances[1:ranked] < chances[: ranked - 1] * (1 - 1e-8)]
    ranks = pl.Series(np.maximum.accumulate(falls * np.arange(1, ranked + 1)))
    return ranks.extend_constant(None, len(chances) - ranked)
