"""What every study of the paper works with: its data, its size and its workers."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import polars as pl
from matplotlib.figure import Figure

from broadstreet.batch.workers import Workers
from broadstreet.data.network import LoadedNetwork
from broadstreet.readers import read_network
from broadstreet.support.errors import InputError

FILES = {
    "IAS": ("oregon1_010331.txt", "oregon1_010331.txt.gz", "as-oregon1.txt"),
    "grid": ("power.gml", "out.opsahl-powergrid"),
    "cascades": ("weibo_reposts.csv.gz", "weibo_reposts.csv", "weibo_repost_paths.txt"),
}


class Finding(NamedTuple):
    table: pl.DataFrame
    figure: Figure


@dataclass
class Bench:
    data: Path | None
    runs: int
    seed: int
    workers: Workers = field(default_factory=Workers)
    cascades: Path | None = None
    friendships: Path | None = None
    min_reposts: int | None = None
    _networks: dict[str, LoadedNetwork] = field(default_factory=dict)

    def find(self, name: str) -> Path:
        if name == "cascades" and self.cascades:
            return self.cascades
        for wanted in FILES[name] if self.data else ():
            if self.data and (found := sorted(self.data.rglob(wanted))):
                return found[0]
        raise InputError(
            f"This study needs {' or '.join(FILES[name])} in the folder that --data names"
            f"{f', and {self.data} has none' if self.data else ''}. docs/reproduction.md says "
            "where the data is published."
        )

    def network(self, name: str) -> LoadedNetwork:
        if name not in self._networks:
            self._networks[name] = read_network(self.find(name), directed=False)._whole()
        return self._networks[name]


def beside_the_paper(
    table: pl.DataFrame, keys: list[str], stated: list[tuple[object, ...]]
) -> pl.DataFrame:
    """Add the column `paper`. A stated row has the values of `keys`, then the paper's figure."""
    schema = {key: table.schema[key] for key in keys} | {"paper": pl.Float64()}
    return table.join(
        pl.DataFrame(stated, schema=schema, orient="row"),
        on=keys,
        how="left",
        maintain_order="left",
    )
