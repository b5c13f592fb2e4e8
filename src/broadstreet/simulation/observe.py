"""What an investigator sees of an epidemic."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from broadstreet.options.scenario import Scenario
from broadstreet.options.settings import USUAL_INCUBATION_SPREAD
from broadstreet.support.arrays import Floats, Ints


class Sighting(NamedTuple):
    """The reported cases in order of infection: the first is the one to find."""

    rows: Ints  # places in the epidemic
    stamps: Floats  # NaN where hidden


def observe(times: Floats, scenario: Scenario, rng: Generator) -> Sighting:
    """Report a share of the cases, and show a share of their times. `times` never falls."""
    count = max(1, round(scenario.reported * len(times)))
    rows = np.sort(rng.permutation(len(times))[:count])

    # Sorting by exponential lots over weights draws one by one without replacement.
    lots = rng.standard_exponential(count)
    if scenario.time_biased:
        lots /= np.maximum(times[rows] - times[0], 1e-300)
    wanted = round(scenario.timed * count)
    if scenario.source_time == "hidden":
        lots[0], wanted = np.inf, min(wanted, count - 1)
    elif scenario.source_time == "shown":
        lots[0], wanted = -np.inf, max(wanted, 1)
    shown = np.argsort(lots)[:wanted]

    stamps = np.full(count, np.nan)
    stamps[shown] = times[rows[shown]] + _errors(scenario, wanted, rng)
    if mean := scenario.incubation:
        scale = (scenario.incubation_sd or USUAL_INCUBATION_SPREAD * mean) ** 2 / mean
        stamps += rng.gamma(mean / scale, scale, count)
    if scenario.round_to:
        stamps = np.floor(stamps / scenario.round_to) * scenario.round_to
    return Sighting(rows, stamps)


def _errors(scenario: Scenario, count: int, rng: Generator) -> Floats:
    """Gaussian around zero or, as from infection to onset, log-normal around a lag."""
    if not scenario.lag:
        return rng.normal(0, scenario.noise, count)
    variance = np.log1p((scenario.noise / scenario.lag) ** 2)
    return scenario.lag * rng.lognormal(-variance / 2, np.sqrt(variance), count)
