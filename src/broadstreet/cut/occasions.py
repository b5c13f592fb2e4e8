"""The kinds, weights and times of an outbreak's contacts."""

import numpy as np

from broadstreet.cut.members import Members
from broadstreet.data.cases import Cases
from broadstreet.data.contacts import UNLISTED, WELL, Contacts, Kind
from broadstreet.data.graph import places_among, places_in
from broadstreet.data.network import LoadedNetwork
from broadstreet.support.arrays import Floats, Ints, sums_by


def occasions_among(
    network: LoadedNetwork, cases: Cases, members: Members, well: Ints
) -> Contacts | None:
    """Each member's contacts, on the cases' clock. None if they say no more than bare links."""
    if network.contacts is None:
        return None
    rows = network.contacts_from(members.nodes[members.nodes >= 0], cases.clock)
    rows = summed(_steady_if_ever_present(rows, cases.best_times))
    if len(np.unique(rows.weight[~np.isnan(rows.weight)])) == 1:
        rows = rows._replace(weight=np.full(len(rows.weight), np.nan))
    if rows.alike:
        return None

    tail, head = (places_among(members.nodes, end) for end in (rows.tail, rows.head))
    outside = np.where(places_in(well, rows.head) >= 0, WELL, UNLISTED)
    rows = rows._replace(tail=tail, head=np.where(head >= 0, head, outside))
    return _under_known_infectors(rows, members.infector)


def _steady_if_ever_present(rows: Contacts, times: Floats) -> Contacts:
    """Times tell nothing if every contact began long before the cases and outlasted them."""
    known = times[~np.isnan(times)]
    if not len(known) or not (span := np.ptp(known)):
        return rows
    if (rows.begin > known.min() - span).any() or (rows.end < known.max()).any():
        return rows
    return rows.untimed(np.where(rows.kind == Kind.SPAN, int(Kind.LINK), rows.kind))


def summed(rows: Contacts) -> Contacts:
    """A pair's steady contacts of one kind are one contact, with the sum of their weights."""
    steady = rows.take(rows.steady)
    steady = steady.take(np.lexsort([steady.weight, steady.kind, steady.head, steady.tail]))
    new = np.zeros(len(steady.tail), bool)
    for column in steady[:3]:
        new |= np.diff(column, prepend=-1) != 0
    total = sums_by(np.cumsum(new) - 1, np.nan_to_num(steady.weight))
    merged = steady.take(new)._replace(weight=np.where(total > 0, total, np.nan))
    return Contacts.joined([merged, rows.take(~rows.steady)])


def _under_known_infectors(rows: Contacts, infector: Ints) -> Contacts:
    """Only a known infector can infect its case, and it needs no listed contact to do so."""
    if (infector < 0).all():
        return rows
    known = np.where(rows.head >= 0, infector[np.maximum(rows.head, 0)], -1)
    backward = (infector[rows.tail] == rows.head) & (rows.head >= 0)
    lacking = np.setdiff1d(np.flatnonzero(infector >= 0), rows.head[known == rows.tail])
    allowed = rows.take(((known < 0) & ~backward) | (known == rows.tail))
    return Contacts.joined([allowed, Contacts.always(infector[lacking], lacking)])
