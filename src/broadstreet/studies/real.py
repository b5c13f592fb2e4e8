"""Real outbreaks whose source is known."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.random import Generator

from broadstreet.data.cases import Reach
from broadstreet.options.reading import Reading
from broadstreet.readers.cases.columns import truth
from broadstreet.readers.joining import join_inputs
from broadstreet.readers.networks.stays import read_stays
from broadstreet.readers.outbreaks import read_outbreak_rows, split_outbreaks
from broadstreet.simulation.simulate import generator
from broadstreet.studies.example import Example, example_of
from broadstreet.support.arrays import Floats
from broadstreet.support.errors import InputError


def keep_some_times(
    times: Floats, source: int, share: float | None, source_time: str, rng: Generator
) -> Floats:
    """Hide known times at random until at most `share` of the cases have one."""
    lots = np.where(np.isnan(times), np.inf, rng.random(len(times)))
    lots[source] = {"hidden": np.inf, "shown": -np.inf}.get(source_time, lots[source])
    kept = np.argsort(lots)[: None if share is None else round(share * len(times))]
    shown = np.full(len(times), np.nan)
    shown[kept] = np.where(lots[kept] < np.inf, times[kept], np.nan)
    return shown


def real_examples(
    network: Any,
    cases: Any,
    reading: Reading,
    share: float | None,
    source_time: str,
    most: int | None,
    seed: int,
) -> tuple[list[str], Iterator[Example]]:
    """The outbreaks' names, and the outbreaks. Of more than `most`, a random choice is taken."""
    rows = read_outbreak_rows(cases, reading)
    names = rows.frame["outbreak"].unique().sort()
    if most is not None and most < len(names):
        chosen = names.gather(generator(seed).permutation(len(names))[:most])
        rows = replace(rows, frame=rows.frame.filter(pl.col("outbreak").is_in(chosen.implode())))
    sources = _sources(rows.origin, rows.frame)
    outbreaks = split_outbreaks(rows, reading, Reach.AROUND)
    loaded, stays = outbreaks.excerpt(network, reading), read_stays(reading)

    def examples() -> Iterator[Example]:
        for place, (name, line_list) in enumerate(outbreaks.line_lists.items()):
            if isinstance(line_list, InputError):
                raise line_list
            own = line_list.cases
            source = own.ids.index_of(sources[name])
            if source is None:
                raise InputError(
                    f"{rows.origin}: the source of outbreak {name!r}, {sources[name]!r}, is not "
                    "among its cases."
                )
            times = keep_some_times(own.times, source, share, source_time, generator(seed, place))
            # Who infected whom gives the source away, so it counts only when asked for.
            own = replace(
                own, times=times, infectors=own.infectors if reading.infector_column else None
            )
            yield example_of(
                *join_inputs(loaded, replace(line_list, cases=own), reading, stays), source
            )

    return list(outbreaks.line_lists), examples()


def _sources(origin: str, frame: pl.DataFrame) -> dict[str, str]:
    """The source column marks the source's row, or has the source's id."""
    if "source" not in frame.columns:
        raise InputError(
            f"{origin}: name the column that gives each outbreak's source with --source-column."
        )
    marks = truth(frame["source"])
    named = (
        frame.drop_nulls("source")
        if marks is None
        else frame.filter(marks).with_columns(source="id")
    )
    found = dict(named.group_by("outbreak").agg(pl.col("source").unique()).iter_rows())
    for name in frame["outbreak"].unique().sort():
        if len(found.get(name, [])) != 1:
            raise InputError(
                f"{origin}: outbreak {name!r} has {len(found.get(name, []))} sources. Mark exactly "
                "one row of each outbreak, or give the source's id in its rows."
            )
    return {name: sources[0] for name, sources in found.items()}
