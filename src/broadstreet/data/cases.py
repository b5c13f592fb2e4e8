"""Who was infected, and what is known of each."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import polars as pl

from broadstreet.data.account import Account
from broadstreet.data.clock import Clock
from broadstreet.support.arrays import Floats


@dataclass(frozen=True)
class Cases:
    """One entry a case, in any order."""

    ids: pl.Series  # distinct text, spelled as the network spells it
    times: Floats  # on `clock`; NaN where unknown
    clock: Clock = field(default_factory=Clock)
    infectors: pl.Series | None = None  # text, null where unknown; need not be cases; no cycles
    priors: Floats | None = None  # weights of zero or more for being the source, not all zero
    labels: Mapping[str, Hashable] = field(default_factory=dict)  # id -> label, where they differ
    account: Account = field(default_factory=Account)
