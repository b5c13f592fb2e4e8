"""Whether the times of the contacts and those of the cases can be put on one clock."""

from dataclasses import replace

import numpy as np

from broadstreet.data.cases import Cases
from broadstreet.data.clock import Clock
from broadstreet.data.network import LoadedNetwork
from broadstreet.support.errors import InputError

_KINDS = {"number": "plain numbers", "date": "dates", "datetime": "dates with times"}
_KINDS |= {"time of day": "times of day"}


def on_one_clock(network: LoadedNetwork, cases: Cases, what: str) -> Cases:
    """The cases, which take the clock of the contacts if they have no times of their own."""
    theirs, own = network.clock, cases.clock
    if theirs is None or network.contacts is None:
        return cases
    if not cases.has_times and not (own.on_calendar and theirs.on_calendar):
        return replace(cases, clock=Clock(theirs.kind, zone=theirs.zone))
    column = network.account.columns.get("time") or network.account.columns.get("start")
    if not (own.kind == theirs.kind or (own.on_calendar and theirs.on_calendar)) and not (
        own.kind == "number" and theirs.per_figure
    ):
        raise InputError(
            f"The times of the {what} in {column!r} are {_KINDS[theirs.kind]}, and those of "
            f"the cases are {_KINDS[own.kind]}. Write both the same way, or say how to read "
            "the numbers with --time-format."
        )
    if own.kind == theirs.kind == "datetime" and bool(own.zone) != bool(theirs.zone):
        with_zone, without = ("cases", what) if own.zone else (what, "cases")
        raise InputError(
            f"The times of the {with_zone} have a time zone, and those of the {without} have none. "
            "Give theirs with --time-zone."
        )
    return cases


def apart_in_time(network: LoadedNetwork, cases: Cases) -> list[str]:
    """A warning if the cases' contacts all lie on one side of their times, as with another unit."""
    times, nodes = cases.best_times, network.numbers(cases.ids)
    if network.contacts is None or np.isnan(times).all():
        return []
    rows = network.contacts_from(nodes[nodes >= 0], cases.clock)
    first, last = np.nanmin(times), np.nanmax(times)
    late, early = rows.begin > last + 1, rows.end < first - 10 * (last - first + 1)
    if not len(rows.tail) or not (late | early).all():
        return []
    return [
        f"Every contact of the cases lies {'after' if late.all() else 'far from'} their times, so "
        "none can explain them. Check that both count in the same unit from the same zero."
    ]
