"""Each node's own record, and those of its contacts."""

import numpy as np

from broadstreet.data.outbreak import Role
from broadstreet.methods.auto.features.columns import (
    Columns,
    Neighbours,
    filled,
    log_rank,
    signed_log,
    standing,
)
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.fit import Fit
from broadstreet.support.arrays import Floats

_EARLY = 6


def of_contacts(data: Data, around: Neighbours) -> Columns:
    outbreak, other = data.outbreak, around.other
    is_case, marks, well = outbreak.is_case, data.stamps.marks, outbreak.records.well
    to_case, from_case = around.gives & is_case[other], around.takes & is_case[other]
    infects, infected_by = around.over_edges(to_case), around.over_edges(from_case)
    total = outbreak.forward.degrees + outbreak.outside
    # Each case is credited in equal parts to those that could have infected it.
    in_time = to_case & ~(marks[other] < marks[around.own])
    credit = around.over_edges(in_time / np.maximum(infected_by[other] + ~is_case[around.own], 1))
    peers, cluster_size = np.minimum(total, 20), outbreak.cluster_total(is_case)
    return [
        is_case,
        outbreak.records.role == Role.CONNECTOR,
        outbreak.records.role == Role.NAMED,
        *standing(infects, is_case),
        *standing(credit, is_case, 0.2),
        *standing(total, is_case),
        log_rank(-infects, -infects[is_case & ~outbreak.timed]),
        np.log((infects + 0.5) / is_case.sum()),
        np.log1p(around.over_edges(to_case & (infected_by[other] == 1))),
        np.log1p(around.over_edges(around.gives * credit[other])),
        np.log1p(infected_by),
        np.log1p(around.over_edges(to_case & from_case)),
        np.log1p(outbreak.backward.degrees + outbreak.records.behind),
        np.minimum(total, 4),
        np.log((infects + 0.3) / (total + 1)),
        np.log(np.bincount(peers, is_case)[peers].clip(0.5) / is_case.sum()),
        np.log(np.bincount(outbreak.likeness)[outbreak.likeness]),
        np.log1p(around.total(infects) / np.maximum(outbreak.contacts.degrees, 1)),
        np.log1p(around.total(infects)),
        np.log1p(around.most(infects)),
        np.log1p(around.most(total)),
        np.log1p(around.total(outbreak.contacts.degrees == 1)),
        np.log1p(well),
        np.log1p(around.total(well)),
        np.log1p(np.bincount(outbreak.infector + 1, minlength=outbreak.size + 1)[1:]),
        np.log((cluster_size + 0.5) / is_case.sum()),
        np.log((cluster_size + 0.5) / cluster_size.max()),
    ]


def of_doses(fit: Fit, doses: Floats, around: Neighbours) -> Columns:
    """The same by strength of contact."""
    outbreak = fit.data.outbreak
    is_case, other = outbreak.is_case, around.other
    usual = doses.sum() / max(np.count_nonzero(doses), 1) or 1.0
    received = around.over_edges(doses[fit.data.links.back] * is_case[other])
    credit = around.over_edges(doses * is_case[other] / (received[other] + doses * 0.01 + 1e-9))
    return [
        *standing(fit.exposure.of_nodes() / usual, is_case, 0.1),
        *standing(credit, is_case, 0.1),
        np.log(received / usual + 0.1),
    ]


def of_times(data: Data, around: Neighbours) -> Columns:
    outbreak, stamps, gap = data.outbreak, data.stamps, data.typical_gap
    marks, known, records = stamps.marks, stamps.known, outbreak.records
    marked, count, (own, other) = ~np.isnan(marks), max(len(known), 1), (around.own, around.other)
    rank, last = np.where(marked, log_rank(marks, known), np.nan), np.log1p(count)
    share, soonest = np.expm1(rank) / count, around.least(marks, np.nan)
    following = np.append(known, np.nan)[known.searchsorted(marks, side="right")] - marks
    lower, upper = stamps.place(records.earliest), stamps.place(records.latest)
    admitted = stamps.place(records.admitted)
    by_then = np.fmin.reduce(np.fmin(upper, stamps.values), initial=1.0)
    return [
        outbreak.timed,
        marked,
        filled(rank),
        filled(share),
        marks == known.min(initial=np.inf),
        filled(signed_log(marks / gap)),
        filled(np.log1p(following / gap)),
        filled(np.log(following * count + 0.1)),
        np.log1p(around.total(marked)),
        around.least(rank, last),
        (around.total(filled(share)) + 0.25) / (around.total(marked) + 0.5),
        filled(signed_log(soonest / gap), 3.0),
        filled(signed_log((marks - soonest) / gap)),
        np.log1p(around.over_edges(around.takes & (marks[other] < marks[own]))),
        np.log1p(around.over_edges(around.gives & (marks[other] > marks[own]))),
        np.log1p(around.over_edges(around.gives & (rank[other] <= np.log(_EARLY)))),
        around.least(around.least(rank, last), last),
        filled(np.fmin.reduceat(rank, outbreak.cluster_start[:-1])[outbreak.cluster], last),
        filled(signed_log((lower - by_then) / gap), -2.0),
        filled(signed_log((upper - by_then) / gap), -1.0),
        filled(signed_log((admitted - by_then) / gap), -3.0),
        np.abs(admitted - stamps.values) <= stamps.blur,
    ]
