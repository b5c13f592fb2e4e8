"""From each node's chance of being an introduction to its chance of being the first."""

from typing import NamedTuple

import numpy as np

from broadstreet.data.graph import components, from_zero
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.bayes.propagation.links import Links
from broadstreet.support.arrays import Floats, Ints, sums_by

_FLOOR = 1e-12


class Causes(NamedTuple):
    """When and how each node was infected. The first three are node × cell."""

    states: Floats
    introduced: Floats
    unknown: Floats  # through a contact that nobody listed
    infectors: Floats  # for each edge of `Links`, the chance that its other end infected its own


class Origins(NamedTuple):
    """What a method believes of how it began. One entry a node."""

    first: Floats  # It was the very first.
    behind: Floats  # The very first was outside the outbreak, and infected it. All these sum to 1.
    heir: Floats  # It was the first of the listed cases, given that the very first is unlisted.
    introduction: Floats  # at least `first + behind`
    typo: Floats

    def first_listed(self, outbreak: Outbreak) -> Floats:
        listed = self.first * outbreak.is_case
        return listed + max(1 - float(listed.sum()), 0.0) * self.heir


def further_share(start: Floats, introduction: Floats) -> Floats:
    """The chance of being a further introduction, given that it is not where it began."""
    share: Floats = (introduction - start).clip(0) / np.maximum(1 - start, 1e-9)
    return share.clip(0, 1 - 1e-9)


def with_odds(chances: Floats, factor: float) -> Floats:
    found: Floats = chances * factor / (1 - chances + chances * factor)
    return found


def very_first(outbreak: Outbreak, links: Links, causes: Causes) -> Floats:
    """The candidates of one branch of the likeliest forest exclude one another, and branches begin
    independently. That is exact for one source, and for several that lie well apart."""
    branch = _branches(links, causes)
    starts = causes.introduced + _FLOOR * causes.states * (outbreak.infector < 0)[:, None]
    starts /= min(float(starts.sum()), 1.0)
    begins = _summed(branch, starts)

    # What comes after one of its cases was surely infected is a further introduction.
    order = np.argsort(branch, kind="stable")
    earlier = _before(causes.states * outbreak.is_case[:, None])[order]
    room = 1 - np.maximum.reduceat(earlier, np.searchsorted(branch[order], np.arange(len(begins))))
    onward = np.cumsum(begins[:, ::-1], axis=1)[:, ::-1]
    excess = np.maximum.accumulate((onward - room - _FLOOR)[:, ::-1].clip(0), axis=1)[:, ::-1]
    kept = -np.diff(onward - excess, append=0).clip(None, 0)
    kept /= np.maximum(kept.sum(axis=1, keepdims=True), 1)

    # There is always one source, so branches can begin together only as far as more are expected.
    together = min(2 * max(float(kept.sum()) - 1, 0.0), 1.0)
    lead = _unopposed(kept) ** together * kept / (begins + 1e-300)
    first: Floats = np.einsum("vk,vk->v", starts, lead[branch]) + 1e-200 * starts.sum(axis=1)
    found: Floats = first / first.sum()
    return found


def first_heir(outbreak: Outbreak, links: Links, causes: Causes) -> Floats:
    """The first of the cases that no listed case infected, if the very first is unlisted."""
    entries = _entries(outbreak, links, causes, introduced=0.05)
    heir: Floats = (entries * _unopposed(entries)).sum(axis=1) + 1e-200 * outbreak.may_be_first
    found: Floats = heir / heir.sum()
    return found


def first_in_cluster(outbreak: Outbreak, links: Links, causes: Causes) -> Floats:
    entries = _entries(outbreak, links, causes, introduced=1.0)
    logs = _log_later(entries)
    others = np.add.reduceat(logs, outbreak.cluster_start[:-1])[outbreak.cluster] - logs
    first = (entries * np.exp(others.clip(-300))).sum(axis=1) + 1e-200 * outbreak.may_be_first
    found: Floats = first / np.maximum(outbreak.cluster_total(first), 1e-300)
    return found


def _entries(outbreak: Outbreak, links: Links, causes: Causes, introduced: float) -> Floats:
    """Case × cell: the chance that it was infected then, and not along a contact with a case."""
    by_unlisted = sums_by(
        links.own, causes.infectors * ~outbreak.is_case[links.other], outbreak.size
    )
    entries = causes.states * (by_unlisted + _FLOOR)[:, None]
    entries += introduced * (causes.introduced + causes.unknown)
    return entries * outbreak.may_be_first[:, None]


def _branches(links: Links, causes: Causes) -> Ints:
    """Each node goes with its likeliest infector, unless it likelier had none."""
    best = (causes.introduced + causes.unknown).sum(axis=1) * 1.0001 + _FLOOR
    np.maximum.at(best, links.own, causes.infectors)
    likeliest = causes.infectors >= best[links.own] * 0.99999
    return from_zero(components(len(best), links.own[likeliest], links.other[likeliest]))


def _summed(groups: Ints, rows: Floats) -> Floats:
    cells = rows.shape[1]
    return sums_by((groups[:, None] * cells + np.arange(cells)).ravel(), rows.ravel()).reshape(
        -1, cells
    )


def _before(chances: Floats) -> Floats:
    return np.cumsum(chances, axis=1) - chances


def _log_later(chances: Floats) -> Floats:
    return np.log(np.maximum(1 - _before(chances) - chances / 2, 1e-6))


def _unopposed(chances: Floats) -> Floats:
    """For each row and cell, the chance that no other row comes first, if all are independent."""
    logs = _log_later(chances)
    unopposed: Floats = np.exp((logs.sum(axis=0) - logs).clip(-300))
    return unopposed
