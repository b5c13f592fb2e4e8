"""Whether the columns taken for the ids and for the ends of the links meet, and which would."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import polars as pl

from broadstreet.data.cases import Cases
from broadstreet.data.network import LoadedNetwork, Network
from broadstreet.options.reading import Reading
from broadstreet.readers import ids
from broadstreet.readers.networks.streaming import StreamedNetwork
from broadstreet.readers.tables import names
from broadstreet.readers.tables.table import Table
from broadstreet.support.errors import InputError
from broadstreet.support.words import listed

_MOST_COLUMNS = 60  # of each table that are tried
_MOST_PASSES = 6  # over a streamed network
_ENOUGH = 0.5  # of the cases must be in the network


Pairs = dict[tuple[int, int] | None, tuple[pl.Series, pl.Series]]  # ends, by their columns


class Choice(NamedTuple):
    """Places of columns. None keeps what was read."""

    id: int | None
    ends: tuple[int, int] | None


def links_among(network: LoadedNetwork, cases: Cases) -> bool:
    """Whether two of the cases are linked, or there are not two."""
    return len(cases.ids) < 2 or len(network.forward.among(network.numbers(cases.ids))[0]) > 0


def better_reading(
    links: Table | Network, cases: Table | pl.Series, reading: Reading, present: Choice
) -> tuple[Reading, str] | None:
    """For a reading that links no two cases: the one that does, and a warning that says so.

    Of several, it keeps the columns that were guessed from their names. What the user named stays.
    """
    if isinstance(cases, pl.Series):
        id_columns: dict[int | None, pl.Series] = {None: cases}
    else:
        tried = [present.id] if reading.id_column or reading.path_column else None
        id_columns = dict(_candidates(cases, reading, tried).items())
    if isinstance(links, LoadedNetwork):
        if len(id_columns) < 2:  # Its ends are settled, so there is no other reading.
            return None
        tails, heads = links.forward.edges()
        found = _that_meet(id_columns, {None: (links.ids.gather(tails), links.ids.gather(heads))})
    elif isinstance(links, StreamedNetwork):
        found = _that_meet(id_columns, _streamed_pairs(links, id_columns, reading))
        links = links.sample
    else:
        assert isinstance(links, Table)
        found = _that_meet(id_columns, _end_pairs(links, reading))
    if present in found:  # These columns meet, so the fault is another.
        return None
    kept = {each: count for each, count in found.items() if each.ends == present.ends}
    kept = kept or {each: count for each, count in found.items() if each.id == present.id} or found
    best = [each for each, count in kept.items() if count == max(kept.values())]
    if not best:
        return None
    described = [_described(each, links, cases) for each in best]
    if len(best) > 1:
        raise InputError(
            "The columns that were guessed link no two cases. These would: "
            f"{'; or '.join(described[:4])}. Choose with --id-column, --from-column and "
            "--to-column."
        )
    if best[0].id is not None:
        reading = replace(reading, id_column=_name(cases, best[0].id))
    if best[0].ends is not None:
        tail, head = (_name(links, at) for at in best[0].ends)
        reading = replace(reading, from_column=tail, to_column=head)
    return reading, (
        f"The columns that were guessed linked no two cases, so these were taken: {described[0]}. "
        "To choose others, give --id-column, --from-column and --to-column."
    )


def _candidates(
    table: Table, reading: Reading, only: list[int | None] | None = None
) -> dict[int, pl.Series]:
    """The columns that could hold ids. Weights, ages and the like meet by chance."""
    ignored, found = set(map(names.key, reading.ignore_column)), {}
    for at, name in enumerate(table.names[:_MOST_COLUMNS]):
        measure = set(names.words(name)) & (
            names.NEVER_TIME_WORDS | names.TIME_WORDS | names.WEIGHT_WORDS
        )
        if at in only if only else not (measure or names.key(name) in ignored):
            try:
                found[at] = ids.without_unknown(ids.id_column(table, at), reading)
            except InputError:
                continue
    return found


def _end_pairs(table: Table, reading: Reading) -> Pairs:
    named = [
        None if name is None else table.find(name, flag)
        for name, flag in (
            (reading.from_column, "--from-column"),
            (reading.to_column, "--to-column"),
        )
    ]
    columns = _candidates(table, reading) | _candidates(table, reading, named)
    pairs: Pairs = {}
    for pair in combinations(sorted(columns), 2):
        by_name = names.paired_ends([table.names[at] for at in pair]) if table.has_header else None
        turned = by_name == (1, 0) or pair[1] == named[0] or pair[0] == named[1]
        tail, head = pair[::-1] if turned else pair
        if named[0] in (None, tail) and named[1] in (None, head):
            pairs[tail, head] = (columns[tail], columns[head])
    return pairs


def _streamed_pairs(
    links: StreamedNetwork, id_columns: dict[int | None, pl.Series], reading: Reading
) -> Pairs:
    """Each pair of columns costs a pass, so ends that the header names are taken at its word."""
    named = links.sample.has_header and names.paired_ends(links.sample.names)
    others = [] if named else [each for each in _end_pairs(links.sample, reading) if each]
    tried = list(dict.fromkeys([links.ends, *others]))[:_MOST_PASSES]
    if not id_columns or len(tried) == len(id_columns) == 1:
        return {}
    wanted = pl.concat([each.rename("") for each in id_columns.values()]).drop_nulls().unique()
    pairs: Pairs = {}
    for ends in tried:
        with suppress(InputError):
            pairs[ends] = links.with_ends(ends).ends_touching(wanted)
    return pairs


def _that_meet(
    id_columns: dict[int | None, pl.Series],
    pairs: Pairs,
) -> dict[Choice, int]:
    """Each reading in which enough of the cases are in the network, with its links among them."""
    found = {}
    for at, values in id_columns.items():
        own, among = values.drop_nulls().unique(), dict[int, pl.Series]()
        if 2 * len(own) < len(values.drop_nulls()) and len(own) < 5:  # a category
            continue
        for ends, (tails, heads) in pairs.items():
            for end in (tails, heads):
                if id(end) not in among:
                    among[id(end)] = end.is_in(own.implode()).fill_null(False)
            linking = among[id(tails)] & among[id(heads)] & (tails != heads)
            if not linking.any():
                continue
            met = pl.concat([end.filter(among[id(end)]).rename("") for end in (tails, heads)])
            if met.n_unique() >= _ENOUGH * len(own):
                found[Choice(at, ends)] = int(linking.sum())
    return found


def _name(table: object, at: int) -> str:
    assert isinstance(table, Table)
    unique = table.has_header and table.names.count(table.names[at]) == 1
    return table.names[at] if unique else str(at + 1)


def _described(choice: Choice, links: object, cases: object) -> str:
    parts = [] if choice.id is None else [f"{_name(cases, choice.id)!r} for the ids"]
    if choice.ends is not None:
        parts.append(f"{listed(repr(_name(links, at)) for at in choice.ends)} for the ends")
    return ", with ".join(parts)
