"""Match the cases' ids to the network's where only their spelling differs."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl

from broadstreet.data.cases import Cases
from broadstreet.data.network import LoadedNetwork
from broadstreet.readers.ids import loose
from broadstreet.readers.ids.near import near_matches
from broadstreet.support.words import counted, listed

# Looking for prefixes and domains takes a look at every node, so it needs a reason.
_MOST_COMPARED, _MANY_ABSENT = 2_000_000, 0.1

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
    changes, cause = (
        _look_up(wanted, _spellings_of(network)),
        "letter case, spaces or leading zeros",
    )
    if not changes and network.node_count <= _MOST_COMPARED and absent.mean() > _MANY_ABSENT:
        near = near_matches(
            wanted.to_list(), network.ids.filter(~network.ids.is_in(cases.ids.implode())).to_list()
        )
        if near and not absent.all():  # Beside ids that meet as they are, these may be others.
            text = (
                f"Some cases differ from a node only by {near.cause}, and were not matched: "
                f"{_shown(near.matches)}. If they are the same, spell them alike."
            )
            return replace(cases, account=cases.account.warned(text)), {}
        changes, cause = near or (changes, cause)
    if not changes:
        return cases, {}
    warning = (
        f"{counted(len(changes), 'id was', 'ids were')} matched to the network despite {cause}: "
        f"{_shown(changes)}."
    )
    matched = replace(
        cases,
        ids=cases.ids.replace(changes),
        infectors=None if cases.infectors is None else cases.infectors.replace(changes),
        labels={
            **cases.labels,
            **{new: cases.labels.get(old, old) for old, new in changes.items()},
        },
        account=cases.account.warned(warning),
    )
    return matched, changes


def _shown(changes: dict[str, str]) -> str:
    return listed(f"{old} as {new}" for old, new in sorted(changes.items()))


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
