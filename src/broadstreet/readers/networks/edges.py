"""From a table of links to a network."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from broadstreet.data.account import Account
from broadstreet.data.network import LoadedNetwork
from broadstreet.options.reading import Reading
from broadstreet.readers import ids
from broadstreet.readers.checks.codes import coded_labels
from broadstreet.readers.networks.details import (
    Detailed,
    Details,
    asked_for,
    choose_details,
    read_details,
)
from broadstreet.readers.networks.matrices import read_matrix
from broadstreet.readers.tables import names
from broadstreet.readers.tables.delimited import WHITESPACE
from broadstreet.readers.tables.table import Table
from broadstreet.readers.times import time_text
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.errors import InputError
from broadstreet.support.words import counted, listed


@dataclass(frozen=True)
class Edges:
    """Links as their source lists them, before the user's word on direction is applied."""

    origin: str
    tails: pl.Series
    heads: pl.Series
    one_way: pl.Series | bool | None = None  # for each edge or for all; None if not said
    more_nodes: pl.Series | None = None
    labels: Mapping[str, Hashable] = field(default_factory=dict)
    account: Account = field(default_factory=Account)
    declared: bool | None = None  # for a part of the rows: whether any of all of them is one-way
    ordered: bool = True  # whether an undirected edge's two ends come in an order of the user's
    details: Details | None = None  # a row for each edge


def edge_columns(table: Table, reading: Reading) -> tuple[int, int]:
    """The columns of the infecting end and of the other."""
    given = [
        None if name is None else table.find(name, flag)
        for name, flag in (
            (reading.from_column, "--from-column"),
            (reading.to_column, "--to-column"),
        )
    ]
    usual = names.paired_ends(table.names) if table.has_header else None
    if usual is None and table.has_header:
        infector, case = table.usual(names.INFECTOR, set()), table.usual(names.ID, set())
        if infector is not None and case is not None:
            usual = (infector, case)
    others = asked_for(table, reading).values()
    filled = [
        at
        for at, column in enumerate(table.columns)
        if (column.null_count() < len(column) or not len(column)) and at not in others
    ]
    filled = table.past_row_numbers(filled)
    spare = [at for at in usual or filled[:2] if at not in given]
    if given.count(None) > len(spare) or (given[0] is not None and given[0] == given[1]):
        raise InputError(
            f"{table.origin} needs two columns of ids, one for each end of a link, and has "
            f"{listed(map(repr, table.names))}. Check its separator, or give --from-column and "
            "--to-column."
        )
    if usual is None and None in given and table.has_header:
        doubtful = names.TIME_WORDS | names.NEVER_TIME_WORDS | {"id"}
        words = [set(names.words(table.names[at])) for at in spare]
        if any(each <= doubtful for each in words) and (
            len(filled) > 2 or any(each & names.TIME_WORDS for each in words)
        ):
            raise InputError(
                f"{table.origin}: it is not clear which columns are the two ends of a link. Choose "
                f"among {listed(map(repr, table.names), most=12)} with --from-column and "
                "--to-column."
            )
    return spare[0] if given[0] is None else given[0], spare[-1] if given[1] is None else given[1]


def table_edges(table: Table, reading: Reading, columns: tuple[int, int] | None = None) -> Edges:
    if not (reading.weight_column or reading.contact_time_column):
        _refuse_adjacency_list(table)
    if columns is None and (matrix := read_matrix(table, reading)):
        edges = matrix_edges(table.origin, matrix.nodes, matrix.cells, reading)
        return replace(edges, labels=ids.own_labels(table, 0, matrix.nodes))
    rows_read = len(table) + sum(table.set_aside.values())
    ends = columns or edge_columns(table, reading)
    tails, heads = (ids.id_column(table, at) for at in ends)
    lacking = [ids.unknown(end, reading) for end in (tails, heads)]
    known, warnings = ~(lacking[0] | lacking[1]), list(table.warnings)
    spellings = (
        pl.concat([tails.filter(lacking[0]), heads.filter(lacking[1])]).drop_nulls().unique()
    )
    if spelled := sorted(set(spellings) - {"", *reading.missing}):
        warnings.append(
            f"Links whose other end is {listed(map(repr, spelled))} were set aside as unknown "
            "contacts. If that is a real id, say so with --real-id."
        )
    shown = {"from": table.names[ends[0]], "to": table.names[ends[1]]}
    one_way = _one_way(table, set(ends), shown)
    if one_way is None and names.key(shown["from"]) in names.INFECTING:
        one_way = True
    details, hints = choose_details(table, set(ends), reading)
    labels: dict[str, Hashable] = {}
    for at, texts in zip(ends, (tails, heads), strict=True):
        values = table.columns[at]
        if table.kind == "typed" and (values.dtype.is_integer() or values.dtype == pl.Object):
            first = texts.arg_unique()
            labels |= zip(
                texts.gather(first), map(ids.own_label, values.gather(first)), strict=True
            )
    set_aside = table.set_aside | {"an end is unknown": len(table) - int(known.sum())}
    return Edges(
        table.origin,
        tails.filter(known),
        heads.filter(known),
        one_way.filter(known) if isinstance(one_way, pl.Series) else one_way,
        pl.concat([tails.filter(lacking[1] & ~lacking[0]), heads.filter(lacking[0] & ~lacking[1])]),
        labels,
        Account(rows_read, set_aside, shown, (*table.notes, *hints), tuple(warnings)),
        details=details and details.keep(known),
    )


def is_directed(origin: str, declared: bool | None, reading: Reading) -> bool:
    if reading.reverse and declared is False and not reading.directed:
        raise InputError(
            f"{origin} is declared undirected, so --reverse changes nothing. Leave it out, or add "
            "--directed."
        )
    return bool(declared or reading.reverse) if reading.directed is None else reading.directed


def build_network(edges: Edges, reading: Reading, directed: bool | None = None) -> LoadedNetwork:
    tails, heads, one_way = edges.tails, edges.heads, edges.one_way
    declared = edges.declared or (
        bool(one_way.any()) if isinstance(one_way, pl.Series) else one_way
    )
    if directed is None:
        directed = is_directed(edges.origin, declared, reading)
    if reading.reverse:
        tails, heads = heads, tails
    if not isinstance(one_way, pl.Series) or not (declared or not edges.ordered):
        one_way = pl.repeat(edges.ordered or bool(declared), len(tails), eager=True)
    read = Detailed(None, None, {}, [], [])
    if edges.details is not None:
        read = read_details(edges.details, reading)

    # Each row once, and then again the other way if it is two-way in a directed network.
    rows = np.arange(len(tails))
    if read.contacts is not None:
        rows = rows[read.contacts.weight != 0]
    again = rows[~one_way.to_numpy()[rows]] if directed else rows[:0]
    more_nodes = [] if edges.more_nodes is None else [edges.more_nodes]
    if len(rows) < len(tails):
        more_nodes += [tails, heads]
    network = LoadedNetwork.from_ids(
        pl.concat([tails.gather(rows), heads.gather(again)]),
        pl.concat([heads.gather(rows), tails.gather(again)]),
        directed=directed,
        more_nodes=pl.concat(more_nodes) if more_nodes else None,
        labels=edges.labels,
        contacts=read.contacts and read.contacts.take(np.append(rows, again)),
        clock=read.clock,
    )
    network.times_asked_for = bool(reading.contact_time_column)

    loops, distinct = int((tails == heads).gather(rows).sum()), network.edge_count
    if len(again):
        distinct = len(pl.DataFrame({"tail": tails, "head": heads}).filter(tails != heads).unique())
    set_aside = {
        "links a node to itself": loops,
        "has a weight of 0": len(tails) - len(rows),
        "repeats a link": (len(rows) - loops - distinct) * (read.contacts is None),
    }
    account, turned = edges.account, ("Each link was turned round.",) * reading.reverse
    network.account = Account(
        account.rows_read or len(tails),
        account.set_aside | set_aside,
        account.columns | read.columns,
        (*account.notes, *read.notes, *turned),
        (
            *account.warnings,
            *read.warnings,
            *coded_labels(network.ids, "a node of the network", reading.real_id),
        ),
    )
    return network


def with_attributes(
    edges: Edges, attributes: Sequence[Mapping[Any, Any]], reading: Reading
) -> Edges:
    """Add what a graph's edges carry. `attributes` has an entry for each edge."""
    titles = list(dict.fromkeys(title for each in attributes for title in each))
    wanted = {names.key(name) for name in reading.link_columns} | names.LINK_KEYS
    columns = [
        pl.Series(
            [time_text(each.get(title)) for each in attributes]
            if names.key(str(title)) in wanted
            else [],
            dtype=pl.String,
        )
        for title in titles
    ]
    rows = pl.int_range(1, len(attributes) + 1, eager=True)
    table = Table(f"{edges.origin} (its edges)", list(map(str, titles)), columns, rows)
    details, hints = choose_details(table, set(), reading)
    return replace(
        edges, details=details, account=replace(edges.account, notes=(*edges.account.notes, *hints))
    )


def _one_way(table: Table, taken: set[int], shown: dict[str, str]) -> pl.Series | bool | None:
    """Gephi's column `Type`, or a column `directed`."""
    at = table.usual(names.EDGE_TYPE, taken)
    if at is None or table.columns[at].dtype not in (pl.String, pl.Boolean):
        return table.directed
    meanings = {"directed": True, "undirected": False, "mutual": False}
    if names.key(table.names[at]) == "directed":
        meanings |= {"true": True, "false": False, "1": True, "0": False}
    said = table.columns[at].cast(pl.String).str.to_lowercase()
    if said.null_count() == len(said) or not said.drop_nulls().is_in(list(meanings)).all():
        return table.directed
    shown["direction"] = table.names[at]
    return said.replace_strict(meanings, default=False, return_dtype=pl.Boolean).fill_null(False)


def _refuse_adjacency_list(table: Table) -> None:
    """Rows of many different lengths list a node's neighbours, not one link each."""
    if len(table.columns) < 4 or table.kind == "typed":
        return
    if table.has_header and any(map(names.is_heading, table.names)):
        return
    empty = [column.null_count() for column in table.columns]
    nodes = set(table.columns[0].drop_nulls()) if len(set(empty)) >= 3 else set()
    further = [*table.names[2:] * table.has_header, *table.columns[2].drop_nulls()[:200]]
    of_nodes = not nodes.isdisjoint(further) or (
        not table.has_header and table.delimiter in (WHITESPACE, ",")
    )
    if nodes and empty == sorted(empty) and of_nodes:
        raise InputError(
            f"{table.origin} has rows of many lengths. If each lists a node and all its "
            "neighbours, part them by spaces and give the file the ending .adjlist; otherwise add "
            "a header."
        )


def matrix_edges(
    origin: str, nodes: pl.Series, cells: tuple[Ints, Ints, Floats], reading: Reading
) -> Edges:
    """From the row, column and value of each cell that is not zero. A matrix is undirected if the
    places of those are symmetric. Otherwise a row can infect a column."""
    if reading.contact_time_column:
        raise InputError(f"{origin} is a matrix, which has no times. Give a row for each contact.")
    rows, columns, values = cells[0].astype(np.int64), cells[1].astype(np.int64), cells[2]
    own, mirrored = (np.argsort(x * len(nodes) + y) for x, y in ((rows, columns), (columns, rows)))
    symmetric = np.array_equal(rows[own], columns[mirrored]) and np.array_equal(
        columns[own], rows[mirrored]
    )
    if symmetric:  # Flows that differ by direction are taken together.
        upper = rows[own] <= columns[own]
        values = ((values[own] + values[mirrored]) / 2)[upper]
        rows, columns = rows[own][upper], columns[own][upper]
    details = None
    if len(np.unique(values)) > 1 or reading.weight_column:
        table = Table(origin, ["weight"], [pl.Series(values)], pl.Series(rows + 1), kind="typed")
        details, _ = choose_details(table, set(), replace(reading, weight_column=None))
    note = f"A matrix of {counted(len(nodes), 'node')} was read as {'un' * symmetric}directed."
    return Edges(
        origin,
        nodes.gather(rows),
        nodes.gather(columns),
        not symmetric,
        nodes,
        account=Account(notes=(note,)),
        ordered=False,
        details=details,
    )
