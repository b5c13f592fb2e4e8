"""Turn files, frames and graphs into a Network and Cases."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from broadstreet.core.account import Account
from broadstreet.core.cases import Cases
from broadstreet.core.network import LoadedNetwork, Network


def read_network(network: Any, directed: bool | None = None) -> Network:
    """Read a network once, to use it for many outbreaks."""
    if isinstance(network, Network):
        return network
    if isinstance(network, str | os.PathLike):
        table = pl.read_csv(os.fspath(network), infer_schema=False)
    else:
        table = pl.DataFrame([(str(u), str(v)) for u, v in network], orient="row")
    return LoadedNetwork.from_ids(
        table[:, 0], table[:, 1], directed=bool(directed), account=Account(len(table))
    )


def read_inputs(network: Any, cases: Any, directed: bool | None) -> tuple[LoadedNetwork, Cases]:
    """The cases, and as much of the network as they need."""
    if not isinstance(cases, Mapping):
        cases = dict(pl.read_csv(os.fspath(cases), columns=[0, 1]).iter_rows())
    ids = pl.Series([str(node) for node in cases])
    times = np.array(list(cases.values()), np.float64)
    listed = Cases(ids, times, account=Account(len(ids)))
    return read_network(network, directed)._excerpt([ids]), listed
