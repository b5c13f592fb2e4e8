"""Who was infected, and what is known of each."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import polars as pl

from broadstreet.data.account import Account
from broadstreet.data.clock import Clock
from broadstreet.data.outbreak import best_times
from broadstreet.support.arrays import Bools, Floats

BOUNDS = ("earliest", "latest", "removed")


class Reach(Enum):
    """Which nodes beside the cases belong to their outbreak."""

    LISTED = auto()  # none: the list is whole
    CONNECTORS = auto()  # those that join cases, as the paper's methods need
    AROUND = auto()  # also any near them that may have been infected unseen


class Well(NamedTuple):
    """The nodes that are known to have stayed well."""

    ids: pl.Series
    until: Floats  # the last time that each was seen so; NaN for the end of observation

    def only_until(self, cases: "Cases") -> Bools:
        """Which were last seen before the last case."""
        found: Bools = self.until < np.fmax.reduce(cases.best_times)
        return found


@dataclass(frozen=True)
class Cases:
    """One entry a case, in any order. All times are on `clock`, and NaN where unknown."""

    ids: pl.Series  # distinct text, spelled as the network spells it
    times: Floats
    clock: Clock = field(default_factory=Clock)
    infectors: pl.Series | None = None  # text, null where unknown; need not be cases; no cycles
    priors: Floats | None = None  # weights of zero or more for being the source, not all zero
    labels: Mapping[str, Hashable] = field(default_factory=dict)  # id -> label, where they differ
    account: Account = field(default_factory=Account)
    earliest: Floats | None = None  # bounds on the infection
    latest: Floats | None = None
    removed: Floats | None = None  # when it could infect no more
    well: Well | None = None
    watched: bool = False  # whether nothing is known of the nodes that are neither cases nor well
    reach: Reach = Reach.CONNECTORS

    @property
    def has_times(self) -> bool:
        columns = (self.times, *(getattr(self, name) for name in BOUNDS))
        return any(each is not None and not np.isnan(each).all() for each in columns)

    @property
    def best_times(self) -> Floats:
        blank = np.full(len(self.times), np.nan)
        bounds = (self.earliest, self.latest, self.removed)
        return best_times(self.times, *(blank if each is None else each for each in bounds))
