"""Read the network and the cases together, and try other columns if the two do not meet."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from broadstreet.options.reading import Reading
from broadstreet.readers.cases.columns import id_column_of
from broadstreet.readers.cases.opening import read_line_list
from broadstreet.readers.checks.columns import Choice, better_reading
from broadstreet.readers.networks.edges import edge_columns
from broadstreet.readers.networks.opening import open_loaded
from broadstreet.readers.networks.streaming import StreamedNetwork
from broadstreet.readers.tables.table import Table
from broadstreet.support.errors import InputError

Read = TypeVar("Read")


def read_checked(
    links: Any,
    cases: Any,
    reading: Reading,
    read: Callable[[Any, Reading], Read],
    is_linked: Callable[[Read], bool],
) -> tuple[Read, list[str]]:
    """What `read` makes of the links, and a warning if it took other columns than were guessed.

    `links` is what `load_network` gave, and `cases` a table or plain values.
    """
    outcome: Read | InputError
    try:
        if is_linked(outcome := read(links, reading)):
            return outcome, []
    except InputError as error:
        outcome = error

    tables = None
    with suppress(InputError):  # The first error is the one to tell.
        tables = (
            links if isinstance(links, Table) else open_loaded(links, reading),
            cases if isinstance(cases, Table) else read_line_list(cases, reading).cases.ids,
        )
    if tables and (found := better_reading(*tables, reading, _present(links, cases, reading))):
        reading, warning = found
        if isinstance(links, StreamedNetwork):
            links = links.with_ends(edge_columns(links.sample, reading))
        return read(links, reading), [warning]
    if isinstance(outcome, InputError):
        raise outcome
    return outcome, []


def _present(links: Any, cases: Any, reading: Reading) -> Choice:
    """The columns that names alone give."""
    ends = None
    with suppress(InputError):
        ends = edge_columns(links, reading) if isinstance(links, Table) else None
    ends = links.ends if isinstance(links, StreamedNetwork) else ends
    return Choice(id_column_of(cases, reading) if isinstance(cases, Table) else None, ends)
