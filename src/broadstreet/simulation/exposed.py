"""Spread over contacts that have weights or times.

A weight multiplies a contact's hazard. Where contacts have times, the law of the delays is how
infectious a case is at each age, and each meeting is a chance to infect in proportion.
"""

import heapq
from functools import cached_property

import numpy as np
from numpy.random import Generator

from broadstreet.data.clock import Clock
from broadstreet.data.network import LoadedNetwork
from broadstreet.options.scenario import Scenario
from broadstreet.simulation.spread import Epidemic, Starts
from broadstreet.support.arrays import Floats


def clock_of(network: LoadedNetwork) -> Clock:
    """What simulated times count in: the contacts' own numbers, or days."""
    own = network.clock
    if own is None or network.contacts is None:
        return Clock()
    if not own.on_calendar:
        return Clock(own.kind)
    moments = np.append(network.contacts.begin, network.contacts.end)
    return Clock("datetime", int(moments[np.isfinite(moments)].min()), own.zone)


def period_of(network: LoadedNetwork) -> tuple[float, float] | None:
    """From the first contact to the last, if they have times."""
    if network.contacts is None or not network.contacts.timed:
        return None
    moments = np.append(network.contacts.begin, network.contacts.end)
    moments = clock_of(network).place(moments[np.isfinite(moments)], network.clock or Clock())
    return float(moments.min()), float(max(moments.max(), moments.min() + 1e-9))


class Exposed:
    def __init__(self, network: LoadedNetwork, scenario: Scenario) -> None:
        self._scenario, self.period = scenario, period_of(network)
        self._rows = rows = network.contacts_from(np.arange(network.node_count), clock_of(network))
        self._start = np.searchsorted(rows.tail, np.arange(network.node_count + 1))
        usual = np.nanmedian(rows.weight) if rows.weighted else 1.0
        self._rates = np.nan_to_num(rows.weight / usual, nan=1.0)
        if self.period is not None:
            self._rates *= self._rate_of_meetings(*self.period)

    def _rate_of_meetings(self, first: float, last: float) -> Floats:
        """Scaled so that an average node, while it has contacts, would infect `infectees`."""
        rows, size = self._rows, len(self._start) - 1
        begin, end = rows.begin.clip(first, last), rows.end.clip(first, last)
        lasting = rows.end > rows.begin
        instant = np.median((end - begin)[lasting]) if lasting.any() else 1.0
        came, went = np.full(size, last), np.full(size, first)
        np.minimum.at(came, rows.tail, begin)
        np.maximum.at(went, rows.tail, end)
        present = (went - came)[went >= came].clip(self._scenario.mean_delay).sum()
        amount = (self._rates * np.where(lasting, end - begin, instant)).sum()
        found: Floats = np.where(lasting, 1.0, instant) * (
            self._scenario.infectees * present / amount
        )
        return found

    @cached_property
    def _law(self) -> tuple[Floats, Floats, Floats]:
        """Ages, and the density and the distribution of the delays at each."""
        from scipy import stats

        scenario = self._scenario
        mean, variance = scenario.mean_delay, (scenario.spread / scenario.mean_delay) ** 2
        log_variance = np.log1p(variance)
        family, parameters = {
            "gaussian": (stats.truncnorm, (-mean / scenario.spread, np.inf, mean, scenario.spread)),
            "exponential": (stats.expon, (0, mean)),
            "gamma": (stats.gamma, (1 / variance, 0, mean * variance)),
            "lognormal": (stats.lognorm, (log_variance**0.5, 0, mean * np.exp(-log_variance / 2))),
        }[scenario.model]
        ages = np.append(0, mean * np.geomspace(1e-5, 200, 1_500))
        density = np.append(0, family.pdf(ages[1:], *parameters))
        return ages, density, family.cdf(ages, *parameters)

    def spread(self, starts: Starts, infectious_for: Floats, rng: Generator) -> Epidemic:
        """One epidemic, stopped at the scenario's size. It may die out before that."""
        scenario, rows = self._scenario, self._rows
        queue = [
            (time, 0.0, node, -1) for node, time in zip(*(x.tolist() for x in starts), strict=True)
        ]
        heapq.heapify(queue)
        due, found = np.full(len(self._start) - 1, np.inf), dict[int, tuple[float, int]]()
        while queue and len(found) < scenario.size:
            now, _, node, infector = heapq.heappop(queue)
            if node in found:
                continue
            own = slice(self._start[node], self._start[node + 1])
            tries = scenario.boost if rng.random() < scenario.superspreaders else 1
            lots = rng.standard_exponential(own.stop - own.start) / (self._rates[own] * tries)
            times = now + self._delays(lots, rows.begin[own] - now, rows.end[own] - now)
            sooner = (times < due[rows.head[own]]) & (times <= now + infectious_for[len(found)])
            found[node], due[node] = (now, infector), -np.inf
            for time, other in zip(
                times[sooner].tolist(), rows.head[own][sooner].tolist(), strict=True
            ):
                due[other] = min(due[other], time)
                heapq.heappush(queue, (time, rng.random(), other, node))
        when, infectors = zip(*found.values(), strict=True)
        return Epidemic(np.array(list(found)), np.array(when), np.array(infectors))

    def _delays(self, lots: Floats, begin: Floats, end: Floats) -> Floats:
        """The age at which each contact's hazard has summed to its lot, or infinity."""
        ages, density, below = self._law
        if self.period is None:
            share = -np.expm1(-lots) / self._scenario.transmission
            return np.interp(share, below, ages, right=np.inf)
        lots = lots / self._scenario.transmission
        at_once = np.where(lots < np.interp(begin, ages, density, right=0), begin, np.inf)
        during = np.interp(np.interp(begin, ages, below) + lots, below, ages, right=np.inf)
        return np.where(begin == end, at_once, np.where(during <= end, during.clip(begin), np.inf))
