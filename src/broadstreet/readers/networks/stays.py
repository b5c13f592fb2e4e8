"""From a table of who was where when, to the contacts of all who shared a place."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from broadstreet.data.account import Account
from broadstreet.data.contacts import Contacts, Kind
from broadstreet.data.graph import ranges
from broadstreet.data.network import LoadedNetwork
from broadstreet.data.stays import Stays
from broadstreet.options.reading import Reading
from broadstreet.readers import ids, limits
from broadstreet.readers.documents import Role, frame_table, read_document
from broadstreet.readers.tables import names
from broadstreet.readers.tables.records import records_table
from broadstreet.readers.tables.sources import is_path
from broadstreet.readers.tables.table import Table
from broadstreet.readers.times.together import Cells, read_spans
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.errors import InputError
from broadstreet.support.words import counted, listed

_USUAL = {"id": names.ID, "place": names.PLACE, "start": names.STAY_START, "end": names.STAY_END}


def read_stays(reading: Reading) -> LoadedNetwork | None:
    """The undirected network that the user's stays give, if there are any."""
    if reading.stays is None:
        return None
    table = _table(reading.stays, reading)
    roles, rows_read = _columns(table, reading), len(table) + sum(table.set_aside.values())
    warnings = list(table.warnings)
    for role in ("id", "place"):
        lacking = ids.unknown(ids.id_column(table, roles[role]), reading)
        table = table.keep(~lacking, f"no {role}")
        if count := int(lacking.sum()):
            warnings.append(f"Set aside: {counted(count, 'row')} of the stays with no {role}.")
    if not len(table):
        raise InputError(f"{table.origin} has no stay with an id and a place. Add a row for each.")

    who, where = (ids.id_column(table, roles[role]) for role in ("id", "place"))
    warnings += _spelled_apart(who, "ids") + _spelled_apart(where, "places")
    starts, ends = (Cells.of(table, roles[role]) for role in ("start", "end"))
    spans = read_spans(table, starts, ends, reading, open_ended=True)
    everyone = who.unique().sort().rename("id")
    person = everyone.search_sorted(who).to_numpy().astype(np.int64)
    one, other = _overlaps(table.origin, where, spans.begin, spans.end)
    contacts = Contacts.always(person[one], person[other], Kind.STAY)._replace(
        begin=np.maximum(spans.begin[one], spans.begin[other]),
        end=np.minimum(spans.end[one], spans.end[other]),
    )

    notes = [*table.notes, *spans.notes, f"They give {counted(len(one), 'meeting')}."]
    if still := int(np.isinf(spans.end).sum()):
        notes.append(f"{counted(still, 'stay has', 'stays have')} no end, and went on.")
    if before := int(np.isinf(spans.begin).sum()):
        notes.append(f"{counted(before, 'stay has', 'stays have')} no start, and had always been.")
    shown = {role: table.names[at] for role, at in roles.items()}
    labels: dict[str, Hashable] = ids.own_labels(table, roles["id"], who)
    return LoadedNetwork(
        everyone,
        contacts.tail,
        contacts.head,
        directed=False,
        account=Account(
            rows_read, table.set_aside, shown, tuple(notes), (*warnings, *spans.warnings)
        ),
        labels=labels,
        contacts=contacts,
        clock=spans.clock,
        stays=Stays(person, where, spans.begin, spans.end),
    )


def _spelled_apart(values: pl.Series, what: str) -> list[str]:
    distinct = values.unique().sort()
    alike = distinct.filter(pl.select(ids.loose(pl.lit(distinct))).to_series().is_duplicated())
    text = (
        f"In the stays, some {what} differ only by letter case, spaces or leading zeros, and were "
        f"kept apart: {listed(map(repr, alike))}. If they are the same, spell them alike."
    )
    return [text] if len(alike) else []


def _table(thing: Any, reading: Reading) -> Table:
    role = Role.stays(reading)
    found = read_document(Path(thing), role) if is_path(thing) else frame_table(thing, role)
    if isinstance(thing, list | tuple):
        found = records_table("The stays", [list(x) if type(x) is tuple else x for x in thing])
    if not isinstance(found, Table):
        raise InputError("The stays are no table. Give a file or a frame of id, place, start, end.")
    return found


def _columns(table: Table, reading: Reading) -> dict[str, int]:
    if given := reading.stay_columns:
        if len(given) != len(_USUAL):
            raise InputError(
                f"--stays-columns names {counted(len(given), 'column')}. Give four, with commas "
                "between: the id, the place, the start and the end."
            )
        return {
            role: table.find(name, "--stays-columns")
            for role, name in zip(_USUAL, given, strict=True)
        }
    if not table.has_header and len(table.names) == len(_USUAL):
        return {role: at for at, role in enumerate(_USUAL)}
    roles: dict[str, int] = {}
    for role, usual in _USUAL.items():
        at = table.usual(usual, set(roles.values()))
        for word in usual if at is None else ():  # as in "date of admission"
            free = set(range(len(table.names))) - set(roles.values())
            if len(found := [at for at in free if word in names.words(table.names[at])]) == 1:
                at = found[0]
                break
        if at is None:
            raise InputError(
                f"{table.origin}: it is not clear which column is the {role} of a stay, among "
                f"{listed(map(repr, table.names), most=12)}. Name all four with --stays-columns "
                "ID,PLACE,START,END."
            )
        roles[role] = at
    return roles


def _overlaps(origin: str, places: pl.Series, begin: Floats, end: Floats) -> tuple[Ints, Ints]:
    """Each two stays that share a place and a time. They are counted before any is listed."""
    place = places.rank("dense").to_numpy().astype(np.int64)
    moments = np.unique(np.append(begin, end))
    first, last = (place * len(moments) + np.searchsorted(moments, each) for each in (begin, end))
    order = np.lexsort([-last, first])
    # Who leaves as another comes did not meet them, unless the stay had no length at all.
    after = np.arange(1, len(order) + 1)
    until = np.searchsorted(first[order], (last + (first == last))[order]).clip(after)
    if (pairs := int((until - after).sum())) > limits.STAY_PAIRS:
        busiest = np.bincount(place[order], until - after).argmax()
        raise InputError(
            f"{origin} gives {pairs:,} meetings, most of them in "
            f"{places[int((place == busiest).argmax())]!r}, and the limit is "
            f"{limits.STAY_PAIRS:,}. Use finer places, such as rooms, or keep only the stays "
            "around the outbreak. Check too that the stays have their ends."
        )
    one, other = ranges(after, until)
    return order[one], order[other]
