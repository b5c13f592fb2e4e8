"""Match the cases' ids to the network's where only their spelling differs."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl

from broadstreet.data.cases import Cases
from broadstreet.data.network import LoadedNetwork
from broadstreet.readers.ids import loose
from broadstreet.support.words import counted, listed

_spellings: WeakKeyDictionary[LoadedNetwork, pl.DataFrame] = WeakKeyDictionary()


def loose_matches(wanted: pl.Series, offered: pl.Series) -> dict[str, str]:
    """Each wanted id that exactly one offered id resembles."""
    return _look_up(wanted, _unambiguous(offered))


def match_cases(network: LoadedNetwork, cases: Cases) -> tuple[Cases, dict[str, str]]:
    """The cases under the network's spelling, keeping their own as labels; and what was changed."""
    if cases.well is not None and network.node_count:
        own = cases.well.ids
        if len(strangers := own.filter(pl.Series(network.numbers(own) < 0))):
            found = _look_up(strangers, _spellings_of(network))
            cases = replace(cases, well=cases.well._replace(ids=own.replace(found)))
    absent = network.numbers(cases.ids) < 0
    if not absent.any() or not network.node_count:
        return cases, {}
    alone = _unambiguous(cases.ids)["id"]  # With both 007 and 7 among the cases, neither moves.
    wanted = cases.ids.filter(pl.Series(absent) & cases.ids.is_in(alone.implode()))
    if not (changes := _look_up(wanted, _spellings_of(network))):
        return cases, {}
    warning = (
        f"{counted(len(changes), 'id was', 'ids were')} matched to the network despite letter "
        "case, "
        "spaces or leading zeros: "
        f"{listed(f'{old} as {new}' for old, new in sorted(changes.items()))}."
    )
    matched = replace(
        cases,
        ids=cases.ids.replace(changes),
        infectors=None if cases.infectors is None else cases.infectors.replace(changes),
        labels={
            **cases.labels,
            **{new: cases.labels.get(old, old) for old, new in changes.items()},
        },
        account=replace(cases.account, warnings=(*cases.account.warnings, warning)),
    )
    return matched, changes


def _spellings_of(network: LoadedNetwork) -> pl.DataFrame:
    if network not in _spellings:
        _spellings[network] = _unambiguous(network.ids)
    return _spellings[network]


def _unambiguous(ids: pl.Series) -> pl.DataFrame:
    keyed = ids.to_frame("id").with_columns(key=loose(pl.col("id")))
    return keyed.unique("key", keep="none").sort("key").rechunk()


def _look_up(wanted: pl.Series, offered: pl.DataFrame) -> dict[str, str]:
    if offered.is_empty() or wanted.is_empty():
        return {}
    keys = pl.select(loose(pl.lit(wanted))).to_series()
    places = np.minimum(offered["key"].search_sorted(keys).to_numpy(), len(offered) - 1)
    found = offered["key"].gather(places) == keys
    return dict(zip(wanted.filter(found), offered["id"].gather(places).filter(found), strict=True))
