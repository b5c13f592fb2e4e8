"""What all models of one outbreak share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.bayes.links import Links, link_up
from broadstreet.methods.bayes.timeline import Stamps, on_scale
from broadstreet.options.settings import Settings

_FEWEST_CELLS, _MOST_CELLS = 47, 127


@dataclass(frozen=True)
class Data:
    """The outbreak and the user's knowledge, with times on the stamps' scale."""

    outbreak: Outbreak
    links: Links
    stamps: Stamps
    mean_delay: float | None
    delay_sd: float | None
    time_error: float | None

    @classmethod
    def of(cls, outbreak: Outbreak, settings: Settings) -> "Data":
        stamps = Stamps.of(outbreak.times, settings)

        def scaled(value: float | None) -> float | None:
            if value is None or not stamps.scaled:
                return None
            return max(float(on_scale(np.array(value), stamps.unit)), 1e-8) if value else 0.0

        known = map(scaled, (settings.mean_delay, settings.delay_sd, settings.time_error))
        return cls(outbreak, link_up(outbreak), stamps, *known)

    @property
    def cells(self) -> int:
        """More generations need more cells."""
        return min(max(_FEWEST_CELLS, 16 * (int(self.links.depth.max()) // 16) + 15), _MOST_CELLS)

    @cached_property
    def typical_gap(self) -> float:
        """A first guess at the delay: the time between timed neighbours, or per generation."""
        if self.mean_delay:
            return self.mean_delay
        values, links = self.stamps.values, self.links
        gaps = np.abs(np.repeat(values, np.diff(links.start)) - values[links.other])
        gaps = np.sort(gaps[~np.isnan(gaps)])
        between = gaps[len(gaps) // 2] if len(gaps) else 0.0
        per_generation = 1.5 / (1 + np.sort(links.depth)[len(links.depth) * 9 // 10])
        return max(float(between * len(gaps) + per_generation * 6) / (len(gaps) + 6), 1e-4)
