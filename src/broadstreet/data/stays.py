"""Who was where, and when."""

from typing import NamedTuple

import numpy as np
import polars as pl

from broadstreet.support.arrays import Floats, Ints


class Stays(NamedTuple):
    """One entry a stay."""

    node: Ints
    place: pl.Series
    begin: Floats  # minus infinity if it was there from the start
    end: Floats  # infinity if it went on

    def renumbered(self, numbers: Ints) -> "Stays":
        """`numbers` has an entry for each stay. One with -1 is left out."""
        kept = np.flatnonzero(numbers >= 0)
        return Stays(numbers[kept], self.place.gather(kept), self.begin[kept], self.end[kept])

    def admissions(self, size: int) -> Floats:
        """When the first stay of each of `size` nodes began. NaN if that is not known."""
        first = np.full(size, np.inf)
        np.minimum.at(first, self.node, self.begin)
        return np.where(np.isfinite(first), first, np.nan)
