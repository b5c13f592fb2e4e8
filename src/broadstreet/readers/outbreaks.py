"""One table of cases that holds many outbreaks."""

from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from broadstreet.data.account import Account
from broadstreet.data.cases import Cases, Reach
from broadstreet.data.network import LoadedNetwork, Network
from broadstreet.options.reading import Reading
from broadstreet.readers.cases.line_list import LineList, merge_rows
from broadstreet.readers.cases.opening import cases_table
from broadstreet.readers.cases.rows import CaseRows, case_rows
from broadstreet.readers.checks.columns import links_among
from broadstreet.readers.checks.readings import read_checked
from broadstreet.readers.networks.graph_nodes import named_as_the_cases
from broadstreet.readers.networks.opening import load_network, open_loaded, open_network
from broadstreet.support import progress
from broadstreet.support.errors import InputError
from broadstreet.support.words import counted


@dataclass(frozen=True)
class Outbreaks:
    """Each outbreak's cases, or the reason why they cannot be read, in the order of their names."""

    rows: CaseRows
    line_lists: dict[str, LineList | InputError]

    @property
    def cases(self) -> list[Cases]:
        return [each.cases for each in self.line_lists.values() if isinstance(each, LineList)]

    def excerpt(self, network: Any, reading: Reading) -> LoadedNetwork | None:
        """As much of the network as all the outbreaks need, in a fixed number of passes."""
        if network is None:
            return None
        return self.excerpt_of(open_network(network, reading))

    def excerpt_of(self, network: Network) -> LoadedNetwork:
        return named_as_the_cases(network._excerpt(self.cases), self.rows.frame["id"])


def read_outbreaks(
    network: Any, cases: Any, reading: Reading, reach: Reach
) -> tuple[Outbreaks, LoadedNetwork | None]:
    """Both, with their columns checked against each other."""
    table = cases_table(cases, reading)
    if network is None or table is None:
        return split_outbreaks(read_outbreak_rows(table, reading), reading, reach), None

    def read(links: Any, reading: Reading) -> tuple[Outbreaks, LoadedNetwork]:
        outbreaks = split_outbreaks(read_outbreak_rows(table, reading), reading, reach)
        return outbreaks, outbreaks.excerpt_of(open_loaded(links, reading))

    def is_linked(found: tuple[Outbreaks, LoadedNetwork]) -> bool:
        return any(links_among(found[1], each) for each in found[0].cases if len(each.ids) > 1)

    links = load_network(network, reading)
    (outbreaks, loaded), warnings = read_checked(links, table, reading, read, is_linked)
    rows = replace(outbreaks.rows, account=outbreaks.rows.account.warned(*warnings))
    return replace(outbreaks, rows=rows), loaded


def read_outbreak_rows(cases: Any, reading: Reading) -> CaseRows:
    table = cases_table(cases, reading)
    if table is None:
        raise InputError(
            "Give the cases of many outbreaks as one file or frame, with an outbreak column."
        )
    rows = case_rows(table, reading)
    if "outbreak" not in rows.frame.columns:
        raise InputError(
            f"{rows.origin}: name the column that tells the outbreaks apart with --outbreak-column."
        )
    if nameless := rows.frame["outbreak"].null_count():
        account = replace(
            rows.account,
            set_aside=rows.account.set_aside | {"no outbreak": nameless},
            warnings=(
                *rows.account.warnings,
                f"Set aside: {counted(nameless, 'row')} of the cases with no outbreak.",
            ),
        )
        rows = replace(rows, frame=rows.frame.drop_nulls("outbreak"), account=account)
    if rows.frame.is_empty():
        raise InputError(
            f"{rows.origin} names no outbreak in its column {rows.account.columns['outbreak']!r}. "
            "Check --outbreak-column."
        )
    return rows


def split_outbreaks(rows: CaseRows, reading: Reading, reach: Reach = Reach.CONNECTORS) -> Outbreaks:
    parts = {
        key[0]: frame for key, frame in rows.frame.partition_by("outbreak", as_dict=True).items()
    }
    names = pl.DataFrame({"name": list(parts)}).sort(
        pl.col("name").cast(pl.Int64, strict=False), "name", nulls_last=True
    )
    line_lists: dict[str, LineList | InputError] = {}
    with progress.task("Reading the outbreaks", len(parts)) as advance:
        for name in names["name"]:
            account = Account(len(parts[name]), columns=rows.account.columns)
            own = rows.of_outbreak(name, parts[name], account)
            try:
                line_lists[name] = merge_rows(own, reading).reaching(reach)
            except InputError as error:
                line_lists[name] = error
            advance(1)
    return Outbreaks(rows, line_lists)
