"""A network too large to load: each outbreak's part is cut from the files in a few passes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from broadstreet.cut.connectors import LARGEST_OPEN_RING, MOST_RINGS
from broadstreet.cut.members import search_around
from broadstreet.cut.surroundings import MOST_STEPS
from broadstreet.data.account import Account
from broadstreet.data.cases import Cases
from broadstreet.data.network import LoadedNetwork, Network
from broadstreet.options.reading import Reading
from broadstreet.readers.ids.matching import match_cases
from broadstreet.readers.networks.details import Details
from broadstreet.readers.networks.edge_files import EdgeFile, Wanted, open_edge_file, unpacked_size
from broadstreet.readers.networks.edges import Edges, build_network, is_directed
from broadstreet.support.errors import InputError

LARGE_BYTES = 64_000_000  # of unpacked edges

_NO_IDS = pl.Series([], dtype=pl.String)


def stream_if_large(path: Path, reading: Reading) -> "StreamedNetwork | None":
    """A folder of edge files, or one large edge file. None for what is better read whole."""
    if path.is_dir():
        paths = sorted(
            each
            for each in path.rglob("*")
            if each.is_file() and not any(part[0] in "._" for part in each.relative_to(path).parts)
        )
        files = [open_edge_file(each, reading) for each in paths if each.stat().st_size]
        if not files or None in files:
            raise InputError(
                f"{path} must hold CSV, gzip or Parquet edge files in UTF-8, and nothing else."
            )
        return StreamedNetwork(str(path), [each for each in files if each], reading)
    if (
        path.is_file()
        and unpacked_size(path) > LARGE_BYTES
        and (file := open_edge_file(path, reading))
    ):
        return StreamedNetwork(str(path), [file], reading)
    return None


class StreamedNetwork(Network):
    """Holds no edges. Each call of `locate` scans the files again; `batch` scans once for all."""

    def __init__(self, origin: str, files: list[EdgeFile], reading: Reading) -> None:
        self._origin, self._files, self._reading = origin, files, reading
        self.sample, self.ends = files[0].sample, files[0].columns
        declared = {file.declared for file in files} - {None}
        self._declared = any(declared) if declared else None
        self.directed = is_directed(origin, self._declared, reading)

    def with_ends(self, columns: tuple[int, int]) -> "StreamedNetwork":
        files = [replace(file, columns=columns) for file in self._files]
        return StreamedNetwork(self._origin, files, self._reading)

    def ends_touching(self, ids: pl.Series) -> tuple[pl.Series, pl.Series]:
        parts = self._scan(Wanted(ids, _NO_IDS))
        return pl.concat(each.tails for each in parts), pl.concat(each.heads for each in parts)

    def _whole(self) -> LoadedNetwork:
        return self._build([self._scan(None)])

    def _excerpt(self, outbreaks: Sequence[Cases]) -> LoadedNetwork:
        """One pass for the cases, and one for each ring of nodes around them that the cut reads."""
        named = [
            ids for cases in outbreaks for ids in (cases.ids, cases.infectors) if ids is not None
        ]
        complete = pl.concat(named).drop_nulls().unique()  # nodes whose every edge is in hand
        passes = [self._scan(Wanted(complete, _NO_IDS))]
        network = self._build(passes, bare=True)
        for depth in range(1, max(MOST_RINGS + 1, MOST_STEPS) + 1):
            searches = [
                search_around(network, match_cases(network, cases)[0]) for cases in outbreaks
            ]
            outbreaks = [
                cases
                for cases, found in zip(outbreaks, searches, strict=True)
                if max(len(found.joining.rings), len(found.rings)) >= depth
            ]
            whole, among = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
            for (connectors, rings), around, _ in searches:
                whole += around[depth - 1 : depth]
                if len(rings) < depth:
                    whole.append(connectors)
                elif len(rings[depth - 1]) <= LARGEST_OPEN_RING and depth < MOST_RINGS:
                    whole.append(rings[depth - 1])
                else:
                    among.append(rings[depth - 1])
            touching, within = (
                network.ids.gather(np.concatenate(each)).unique() for each in (whole, among)
            )
            touching = touching.filter(~touching.is_in(complete.implode()))
            if len(touching) or len(within):
                complete = pl.concat([complete, touching])
                passes.append(self._scan(Wanted(touching, within)))
                network = self._build(passes, bare=True)
        return self._build(passes) if any(each.details for each in passes[0]) else network

    def _scan(self, wanted: Wanted | None) -> list[Edges]:
        return [edges for file in self._files for edges in file.scan(wanted)]

    def _build(self, passes: list[list[Edges]], *, bare: bool = False) -> LoadedNetwork:
        """With `bare`, weights and times are read only so far as they decide which links exist."""
        parts = [edges for each in passes for edges in each]
        one_way = [
            edges.one_way
            if isinstance(edges.one_way, pl.Series)
            else pl.repeat(edges.one_way is not False, len(edges.tails), eager=True)
            for edges in parts
        ]
        # The first rows may all be two-way, and later ones not.
        declared = self._declared or any(
            isinstance(edges.one_way, pl.Series) and edges.one_way.any() for edges in parts
        )
        directed = is_directed(self._origin, declared or self._declared, self._reading)
        joined = Edges(
            self._origin,
            pl.concat([edges.tails for edges in parts]),
            pl.concat([edges.heads for edges in parts]),
            pl.concat(one_way) if declared else None,
            pl.concat(
                [_NO_IDS, *(edges.more_nodes for edges in parts if edges.more_nodes is not None)]
            ),
        )
        joined = replace(joined, declared=declared)
        if (any(each.details for each in parts) and not bare) or self._reading.weight_column:
            joined = _with_details(joined, parts)
        network = build_network(joined, self._reading, directed)
        first = [edges.account for edges in passes[0]]
        rows_read = sum(account.rows_read for account in first)
        network.account = replace(
            first[0],
            rows_read=rows_read,
            set_aside={
                "away from the cases, or no usable link": rows_read
                - sum(len(edges.tails) for edges in passes[0])
            },
            columns=first[0].columns | network.account.columns,
            notes=(
                *first[0].notes,
                *network.account.notes,
                "The network was streamed, not loaded.",
            ),
            warnings=tuple(
                sorted({text for each in (*first, network.account) for text in each.warnings})
            ),
        )
        return network

    def __repr__(self) -> str:
        return f"<Network streamed from {self._origin}>"


def _with_details(joined: Edges, parts: list[Edges]) -> Edges:
    """A row that two passes both fetched must count once."""
    found = [edges.details for edges in parts if edges.details is not None]
    if len({tuple(each.names) for each in found}) > 1 or len(found) < len(parts):
        text = "Not all the files have the same weights and times, so only bare links were used."
        return replace(joined, account=Account(warnings=(text,)))
    details, one_way = Details.joined(found), joined.one_way
    new = details.frame.select(pl.struct("origin", "row").is_first_distinct()).to_series()
    return replace(
        joined,
        tails=joined.tails.filter(new),
        heads=joined.heads.filter(new),
        one_way=one_way.filter(new) if isinstance(one_way, pl.Series) else one_way,
        details=details.keep(new),
    )
