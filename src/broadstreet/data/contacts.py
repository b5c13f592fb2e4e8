"""What is known of contacts beyond who met whom: their kind, strength and time."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from broadstreet.support.arrays import Bools, Floats, Ints

# In an outbreak, the head of a contact with someone outside it.
UNLISTED, WELL = -1, -2


class Kind(IntEnum):
    """Each kind of contact transmits at a rate of its own."""

    LINK = 0  # always there
    INSTANT = 1
    SPAN = 2
    STAY = 3
    GROUP = 4  # the first column of shared settings; each further one has the next number


class Contacts(NamedTuple):
    """One entry for each occasion on which `tail` could infect `head`. A pair may have many."""

    tail: Ints
    head: Ints
    kind: Ints
    weight: Floats  # above 0, or NaN where none is given
    begin: Floats  # minus infinity if it was there from the start
    end: Floats  # infinity if it went on; `begin` for an instant

    @classmethod
    def always(cls, tail: Ints, head: Ints, kind: int = Kind.LINK) -> "Contacts":
        fills = (int(kind), np.nan, -np.inf, np.inf)
        return cls(tail, head, *(np.full(len(tail), fill) for fill in fills))

    @classmethod
    def joined(cls, parts: Sequence["Contacts"]) -> "Contacts":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def steady(self) -> Bools:
        found: Bools = np.isinf(self.begin) & np.isinf(self.end)
        return found

    @property
    def timed(self) -> bool:
        return not self.steady.all()

    @property
    def weighted(self) -> bool:
        return not np.isnan(self.weight).all()

    @property
    def alike(self) -> bool:
        """Whether they say no more than bare links do."""
        return not (self.timed or self.weighted or (self.kind != self.kind[:1]).any())

    def take(self, rows: Ints | Bools) -> "Contacts":
        return Contacts(*(column[rows] for column in self))  # type: ignore[arg-type]

    def untimed(self, kind: Ints) -> "Contacts":
        """The same pairs and weights as contacts that were always there, of these kinds."""
        return Contacts.always(self.tail, self.head)._replace(kind=kind, weight=self.weight)

    def turned(self) -> "Contacts":
        return self._replace(tail=self.head, head=self.tail)

    def renumbered(self, numbers: Ints) -> "Contacts":
        """A head that is outside the outbreak stays so."""
        head = np.where(self.head < 0, self.head, numbers[np.maximum(self.head, 0)])
        return self._replace(tail=numbers[self.tail], head=head)
