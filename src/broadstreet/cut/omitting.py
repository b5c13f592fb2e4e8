"""An outbreak as it would be with one kind of evidence left out."""

from dataclasses import replace
from enum import Enum, auto

import numpy as np

from broadstreet.cut.numbering import part_of
from broadstreet.cut.occasions import summed
from broadstreet.data.cases import BOUNDS
from broadstreet.data.contacts import UNLISTED, WELL, Contacts, Kind
from broadstreet.data.outbreak import Outbreak, Role
from broadstreet.support.arrays import Ints


class Evidence(Enum):
    """All that is known beside the bare links."""

    TIMES = auto()
    BOUNDS = auto()
    MEETINGS = auto()  # the times of contacts and stays
    WEIGHTS = auto()
    PRIORS = auto()
    SPARED = auto()  # the contacts that are no cases or, if watched, that stayed well


def evidence_in(outbreak: Outbreak) -> list[Evidence]:
    rows, records = outbreak.occasions, outbreak.records
    others = outbreak.outside.any() or (records.role == Role.AROUND).any()
    present = {
        Evidence.TIMES: outbreak.timed.any(),
        Evidence.BOUNDS: any(not np.isnan(getattr(records, name)).all() for name in BOUNDS),
        Evidence.MEETINGS: rows is not None and rows.timed,
        Evidence.WEIGHTS: rows is not None and rows.weighted,
        Evidence.PRIORS: np.ptp(outbreak.prior[outbreak.is_case]) > 0,
        Evidence.SPARED: records.well.any() if outbreak.watched else others,
    }
    return [kind for kind, is_there in present.items() if is_there]


def without(outbreak: Outbreak, kinds: frozenset[Evidence]) -> tuple[Outbreak, Ints]:
    """What is left, and which of the outbreak's nodes that holds."""
    blank, none = np.full(outbreak.size, np.nan), np.zeros(outbreak.size, np.int64)
    rows, records = outbreak.occasions, outbreak.records
    if Evidence.TIMES in kinds:
        outbreak = replace(outbreak, times=blank)
    if Evidence.BOUNDS in kinds:
        records = records._replace(earliest=blank, latest=blank, removed=blank)
    if Evidence.PRIORS in kinds:
        outbreak = replace(outbreak, prior=outbreak.is_case * 1.0)
    if Evidence.WEIGHTS in kinds and rows is not None:
        rows = rows._replace(weight=np.full(len(rows.weight), np.nan))
    if Evidence.MEETINGS in kinds and rows is not None:
        records, rows = records._replace(admitted=blank), _always_there(rows)
    if Evidence.SPARED in kinds and outbreak.watched:
        records = records._replace(well=none)
        rows = rows and rows._replace(head=np.where(rows.head == WELL, UNLISTED, rows.head))
    wanted = np.ones(outbreak.size, bool)
    if Evidence.SPARED in kinds and not outbreak.watched:
        outbreak, wanted = replace(outbreak, outside=none), records.role != Role.AROUND
        records, rows = records._replace(well=none, behind=none), rows and rows.take(rows.head >= 0)
    # It is numbered anew, since the numbers and the likenesses would give the evidence away.
    return part_of(replace(outbreak, records=records, occasions=rows), wanted)


def _always_there(rows: Contacts) -> Contacts:
    """Meetings with those outside the outbreak cannot be told apart by pair, so stay as many."""
    steady = rows.untimed(np.where(rows.kind < Kind.GROUP, int(Kind.LINK), rows.kind))
    return Contacts.joined([summed(steady.take(rows.head >= 0)), steady.take(rows.head < 0)])
