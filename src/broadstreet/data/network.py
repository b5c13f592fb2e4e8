"""Who can infect whom."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np
import polars as pl

from broadstreet.data.account import Account
from broadstreet.data.cases import Cases
from broadstreet.data.clock import Clock
from broadstreet.data.contacts import Contacts
from broadstreet.data.graph import adjacency, places_among, ranges
from broadstreet.data.stays import Stays
from broadstreet.support.arrays import Ints

_MOST_INDEXED = 500_000  # Up to here a dictionary of the ids is quick to build, and quicker to ask.


class Network(ABC):
    """A network that has been read once and can serve many outbreaks. See `read_network`."""

    directed: bool

    @abstractmethod
    def _excerpt(self, outbreaks: Sequence[Cases]) -> "LoadedNetwork":
        """A network in memory from which each outbreak is cut as from the whole."""

    @abstractmethod
    def _whole(self) -> "LoadedNetwork":
        """All of the network in memory, as a simulation needs it."""


class LoadedNetwork(Network):
    """A network held in memory. Nodes are numbered in the order of their ids, which are text."""

    def __init__(
        self,
        ids: pl.Series,
        tails: Ints,
        heads: Ints,
        *,
        directed: bool,
        account: Account | None = None,
        labels: Mapping[str, Hashable] | None = None,
        contacts: Contacts | None = None,
        clock: Clock | None = None,
        stays: Stays | None = None,
    ) -> None:
        """`ids` is sorted and distinct. `labels` has the user's objects that are no text.

        `contacts` says more of each edge, and `stays` where they met. Their times are as `clock`
        read them or, without one, already on the clock of the cases.
        """
        self.ids = ids.rechunk()
        self.directed = directed
        self.account = account or Account()
        self.labels = labels or {}
        self.forward = adjacency(len(ids), tails, heads, both_ways=not directed)
        self.backward = adjacency(len(ids), heads, tails) if directed else self.forward
        self.clock, self.stays, self.contacts = clock, stays, None
        self.times_asked_for = False  # whether the user named the column of the contacts' times
        if contacts is not None:
            contacts = contacts.take(contacts.tail != contacts.head)
            if not directed:
                contacts = Contacts.joined([contacts, contacts.turned()])
            self.contacts = contacts.take(np.argsort(contacts.tail, kind="stable"))

    @classmethod
    def from_ids(
        cls,
        tails: pl.Series,
        heads: pl.Series,
        *,
        directed: bool,
        more_nodes: pl.Series | None = None,
        account: Account | None = None,
        labels: Mapping[str, Hashable] | None = None,
        contacts: Contacts | None = None,
        clock: Clock | None = None,
    ) -> "LoadedNetwork":
        """Build from two columns of ids, and any nodes that may have no edge.

        `contacts` has an entry for each row of those columns, whose ends take the place of its own.
        """
        mentions = pl.concat([tails, heads, *([] if more_nodes is None else [more_nodes])])
        ids = mentions.unique().sort().rename("id")
        numbers = mentions.replace_strict(ids, np.arange(len(ids)), return_dtype=pl.Int64)
        ends = numbers.cast(pl.Int64).to_numpy()[: 2 * len(tails)].reshape(2, len(tails))
        return cls(
            ids,
            *ends,
            directed=directed,
            account=account,
            labels=labels,
            contacts=contacts and contacts._replace(tail=ends[0], head=ends[1]),
            clock=clock,
        )

    @classmethod
    def from_numbers(
        cls, size: int, tails: Ints, heads: Ints, *, directed: bool, **more: Any
    ) -> "LoadedNetwork":
        """Build from numbered nodes, whose ids are those numbers padded with zeros."""
        ids = pl.int_range(size, eager=True).cast(pl.String).str.zfill(len(str(size)))
        return cls(ids, tails, heads, directed=directed, **more)

    @property
    def node_count(self) -> int:
        return len(self.ids)

    @property
    def edge_count(self) -> int:
        return len(self.forward.nodes) // (1 if self.directed else 2)

    def numbers(self, ids: pl.Series) -> Ints:
        """Each id's node, or -1 where the network has none."""
        if not self.node_count or ids.is_empty():
            return np.full(len(ids), -1)
        if self.node_count <= _MOST_INDEXED:
            return np.fromiter(map(self._index.get, ids.to_list(), repeat(-1)), np.int64, len(ids))
        places = self.ids.search_sorted(ids).clip(upper_bound=self.node_count - 1)
        found = (self.ids.gather(places) == ids).fill_null(False).to_numpy()
        return np.where(found, places.to_numpy().astype(np.int64), -1)

    def without_details(self, warning: str | None) -> "LoadedNetwork":
        """The bare links."""
        bare = copy.copy(self)
        bare.contacts = bare.clock = bare.stays = None
        if warning:
            bare.account = self.account.warned(warning)
        return bare

    def contacts_from(self, nodes: Ints, clock: Clock | None = None) -> Contacts:
        """All the occasions on which `nodes` could infect, with their times on `clock` if given."""
        if self.contacts is None:
            places, heads = self.forward.edges_from(nodes)
            return Contacts.always(nodes[places], heads)
        bounds = (np.searchsorted(self.contacts.tail, each) for each in (nodes, nodes + 1))
        rows = self.contacts.take(ranges(*bounds)[1])
        if clock is None or self.clock is None:
            return rows
        return rows._replace(
            begin=clock.place(rows.begin, self.clock), end=clock.place(rows.end, self.clock)
        )

    def each_contact(self, clock: Clock | None = None) -> Contacts:
        """The same for all nodes, with a contact that runs both ways listed once."""
        rows = self.contacts_from(np.arange(self.node_count), clock)
        return rows.take(self.directed | (rows.tail < rows.head))

    def with_contacts(self, rows: Contacts, *, directed: bool | None = None) -> "LoadedNetwork":
        """The same nodes, with only these of `each_contact`."""
        return LoadedNetwork(
            self.ids,
            rows.tail,
            rows.head,
            directed=self.directed if directed is None else directed,
            account=self.account,
            labels=self.labels,
            contacts=self.contacts and rows,
            clock=self.clock,
            stays=self.stays,
        )

    def stays_of(self, nodes: Ints, clock: Clock) -> Stays | None:
        """By their places in `nodes`, and on `clock`."""
        if self.stays is None:
            return None
        own = self.stays.renumbered(places_among(nodes, self.stays.node))
        if self.clock is None:
            return own
        return own._replace(
            begin=clock.place(own.begin, self.clock), end=clock.place(own.end, self.clock)
        )

    @cached_property
    def _index(self) -> dict[str, int]:
        return dict(zip(self.ids.to_list(), range(self.node_count), strict=True))

    def _excerpt(self, outbreaks: Sequence[Cases]) -> "LoadedNetwork":
        return self

    def _whole(self) -> "LoadedNetwork":
        return self

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Network: {self.node_count:,} nodes, {self.edge_count:,} {kind} edges>"
