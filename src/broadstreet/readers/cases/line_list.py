"""Merge the rows of one outbreak into cases, and gather the links that those rows state."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import polars as pl

from broadstreet.data.cases import BOUNDS, Cases, Reach, Well
from broadstreet.options.reading import Reading
from broadstreet.readers import ids, limits
from broadstreet.readers.cases.rows import CaseRows
from broadstreet.readers.checks.codes import TELLING, coded_labels, without_coded_times
from broadstreet.readers.checks.outliers import outlier_warnings
from broadstreet.readers.ids.matching import loose_matches
from broadstreet.readers.ids.near import Near, near_matches, within_text
from broadstreet.support import progress
from broadstreet.support.errors import InputError
from broadstreet.support.words import counted, listed

Link = tuple[str, str]

_NOBODY = {"0", "-1", "index", "index case", "primary", "imported", "import", "seed", "community"}
_SEPARATORS = re.compile(r"[,;|\n]")


@dataclass(frozen=True)
class LineList:
    """The cases, and what their own table says of who met whom."""

    cases: Cases
    met: Sequence[Link] = ()  # either may have infected the other
    suspected: Sequence[Link] = ()  # the first may have infected the second
    groups: Sequence[Sequence[Link]] = ()  # for each column of shared settings, who shared one
    has_links: bool = False  # whether the table has a column that could state any

    @property
    def states_links(self) -> bool:
        return bool(self.met or self.suspected or any(self.groups))

    def reaching(self, reach: Reach) -> "LineList":
        return replace(self, cases=replace(self.cases, reach=reach))


def merge_rows(rows: CaseRows, reading: Reading) -> LineList:
    """A case with several rows has its earliest time, and the infector of its earliest rows."""
    frame = rows.frame
    if "problem" in frame.columns and len(problems := frame["problem"].drop_nulls()):
        more = f" {counted(len(problems) - 1, 'more cell')} cannot be read either."
        raise InputError(problems[0] + (more if len(problems) > 1 else ""))
    notes: list[str] = []
    warnings: list[str] = []
    bounds = [name for name in BOUNDS if name in frame.columns]
    if rows.times.kind == "number" and not reading.time_format:
        for name in ("time", *bounds):
            values, coded = without_coded_times(frame["id"].__getitem__, frame[name].to_numpy())
            frame, warnings = frame.with_columns(pl.Series(name, values)), warnings + coded
    for name in frame.columns:
        if name == "id" or name.startswith("group: "):
            shared = frame[name].drop_nulls()
            what = "an id" if name == "id" else f"a value of {name.removeprefix('group: ')!r}"
            if shared.is_in(sorted(TELLING)).sum() > 1:
                warnings += coded_labels(shared, what, reading.real_id)
    frame = frame.with_columns(pl.col("time", *bounds).fill_nan(None))
    narrowest = [
        pl.col(name).max() if name == "earliest" else pl.col(name).min() for name in bounds
    ]
    prior = [pl.col("prior").max()] if "prior" in frame.columns else []
    merged = (
        frame.group_by("id")
        .agg(pl.col("time").min(), *prior, *narrowest, times=pl.col("time").drop_nulls().n_unique())
        .sort("id")
    )
    stated = frame.filter(pl.col("implied").is_null()) if "implied" in frame.columns else frame
    repeats = len(stated) - stated["id"].n_unique()
    if repeats:
        differing = merged.filter(pl.col("times") > 1)["id"]
        repeated = stated.filter(pl.col("id").is_duplicated())["id"].unique().sort()
        warnings.append(
            f"Repeated rows were merged for {counted(len(repeated), 'case')}: {listed(repeated)}."
            + f" The times of {listed(differing)} differ, and the earliest counts."
            * bool(len(differing))
        )

    names = merged["id"].to_list()
    well = _stayed_well(rows, merged["id"], warnings)
    moments = [merged[name].fill_null(math.nan).to_numpy() for name in ("time", *bounds)]
    (times, *bounded, until), clock = rows.times.on_clock(*moments, well["until"].to_numpy())
    warnings += outlier_warnings(names.__getitem__, times, clock)
    known = set(names)
    everyone = pl.concat([frame, well], how="diagonal_relaxed") if len(well) else frame
    met = _mentions(everyone, "contacts", set(everyone["id"]), reading, warnings)
    groups = _shared_settings(everyone, notes, warnings)
    infectors = None
    suspected: list[Link] = []
    if "infector" in frame.columns:
        named, suspected = _infectors(frame, known, reading, warnings)
        infectors = pl.Series([named.get(name) for name in names], dtype=pl.String)
    priors = merged["prior"].fill_null(1.0).to_numpy() if prior else None
    if priors is not None and not np.any(priors):
        raise InputError(
            f"{rows.origin}: every prior weight is 0, so no case could be the source. Give some a "
            "weight."
        )

    account = replace(
        rows.account,
        set_aside=rows.account.set_aside | {"repeats a case": repeats},
        notes=(*rows.account.notes, *notes),
        warnings=(*rows.account.warnings, *warnings),
    )
    has_links = any(
        name in ("infector", "contacts") or name.startswith("group: ") for name in frame.columns
    )
    cases = Cases(
        merged["id"],
        times,
        clock,
        infectors,
        priors,
        rows.labels,
        account,
        well=Well(well["id"], until) if len(well) else None,
        watched=reading.watched,
        **dict[str, Any](zip(bounds, bounded, strict=True)),
    )
    return LineList(cases, met, suspected, groups, has_links)


def _stayed_well(rows: CaseRows, cases: pl.Series, warnings: list[str]) -> pl.DataFrame:
    """Each with the last time that it was seen so. One that is also a case is left out."""
    if rows.well is None:
        return pl.DataFrame(schema={"id": pl.String, "until": pl.Float64})
    both = rows.well["id"].is_in(cases.implode())
    if both.any():
        names = listed(rows.well["id"].filter(both).unique().sort())
        warnings.append(f"Listed both as well and as a case, and taken as a case: {names}.")
    return rows.well.filter(~both).with_columns(pl.col("until").nan_max().over("id"))


def _split(cell: str, known: set[str]) -> list[str]:
    """The ids in one cell. A whole cell that is a case's id is never taken apart."""
    if cell in known:
        return [cell]
    parts = [ids.id_text(part.strip().strip("'\"")) for part in _SEPARATORS.split(cell.strip("[]"))]
    return [each for part in parts for each in _split_at_spaces(part, known)]


def _split_at_spaces(text: str, known: set[str]) -> list[str]:
    """`2 3` is two ids, and `Ann Lee` one."""
    words = text.split()
    several = text not in known and not known.isdisjoint(words)
    return words if several and all(word in known or word.isdigit() for word in words) else [text]


def _mentions(
    frame: pl.DataFrame, role: str, known: set[str], reading: Reading, warnings: list[str]
) -> list[Link]:
    """Each id that a column names, with the case whose row names it."""
    if role not in frame.columns:
        return []
    pairs = [
        (other, case)
        for case, cell in frame.select("id", role).drop_nulls().iter_rows()
        for other in _split(cell, known)
    ]
    strangers = pl.Series(sorted({other for other, _ in pairs} - known), dtype=pl.String)
    if strangers.is_empty():
        return pairs
    nobody = set(strangers.filter(ids.unknown(strangers, reading)))
    if codes := [
        name
        for name in strangers
        if name.lower() in _NOBODY | TELLING and name not in reading.real_id
    ]:
        warnings.append(
            f"In the {role} column, {listed(map(repr, codes))} is no case and was read as "
            '"none known". If it is a real id, say so with --real-id.'
        )
    respelled = loose_matches(strangers, pl.Series(sorted(known)))
    if respelled:
        warnings.append(
            f"In the {role} column, ids were matched to cases despite letter case, spaces or "
            f"leading zeros: {listed(f'{old} as {new}' for old, new in sorted(respelled.items()))}."
        )
    left = [name for name in strangers if name not in {*respelled, *nobody, *codes}]
    respelled |= _nearly_named(
        role, left, known, warnings, none_met=known.isdisjoint(other for other, _ in pairs)
    )
    return [
        (respelled.get(other, other), case)
        for other, case in pairs
        if other not in nobody and other not in codes
    ]


def _nearly_named(
    role: str, strangers: list[str], known: set[str], warnings: list[str], *, none_met: bool
) -> dict[str, str]:
    """Where some names meet as they are, the others may well be other people."""
    ways = [
        Near(
            {text: case for text in strangers if (case := within_text(text, known))},
            "the words around them",
        )
    ]
    if near := near_matches(
        [text for text in strangers if text not in ways[0].matches], sorted(known)
    ):
        ways.append(near)
    found: dict[str, str] = {}
    for way in ways:
        if not way.matches:
            continue
        shown = listed(f"{old!r} as {new}" for old, new in sorted(way.matches.items()))
        if none_met or way is ways[0]:
            found |= way.matches
            warnings.append(
                f"In the {role} column, ids were matched to cases despite {way.cause}: {shown}."
            )
        else:
            warnings.append(
                f"In the {role} column, some names differ from a case's only by {way.cause}, and "
                f"were not matched: {shown}. If they are the same, spell them alike."
            )
    return found


def _infectors(
    frame: pl.DataFrame, known: set[str], reading: Reading, warnings: list[str]
) -> tuple[dict[str, str], list[Link]]:
    """The infectors that stand, and every link that was claimed."""
    claims = sorted(set(_mentions(frame, "infector", known, reading, warnings)))
    if own := [case for other, case in claims if other == case]:
        warnings.append(f"A case cannot infect itself, so that was ignored for {listed(own)}.")
    claims = [(other, case) for other, case in claims if other != case]

    first_claims = claims
    if len(known) < len(frame):
        later = pl.col("time") > pl.col("time").min().over("id")
        earliest = frame.filter(~later.fill_null(False))
        first_claims = sorted(
            set(_mentions(earliest, "infector", known, reading, [])) & set(claims)
        )
    candidates = defaultdict(list)
    for other, case in first_claims:
        candidates[case].append(other)
    named = {case: others[0] for case, others in candidates.items() if len(others) == 1}
    if several := sorted(candidates.keys() - named.keys()):
        warnings.append(
            f"Several infectors are named for {listed(several)}. Each is taken as possible, none "
            "as known."
        )
    if circle := _on_circles(named):
        named = {case: other for case, other in named.items() if case not in circle}
        claims += [(case, other) for other, case in claims if case in circle and other in circle]
        warnings.append(
            f"{listed(sorted(circle))} are said to have infected each other. They are taken as "
            "contacts, with the direction unknown."
        )
    if unlisted := sorted(set(named.values()) - known):
        warnings.append(
            f"{counted(len(unlisted), 'infector is', 'infectors are')} not in the list of cases: "
            f"{listed(unlisted)}. They stand in the tree as unreported, and are not ranked."
        )
    return named, claims


def _on_circles(infector: dict[str, str]) -> set[str]:
    found: set[str] = set()
    walk_of: dict[str, str] = {}
    for start in infector:
        case = start
        while case in infector and case not in walk_of:
            walk_of[case], case = start, infector[case]
        while walk_of.get(case) == start and case not in found:
            found.add(case)
            case = infector[case]
    return found


def _shared_settings(
    frame: pl.DataFrame, notes: list[str], warnings: list[str]
) -> list[list[Link]]:
    """Everyone in a group is a contact of everyone else in it."""
    groups = [
        (len(members), f"{name.removeprefix('group: ')} {value!r}", name, members)
        for name in frame.columns
        if name.startswith("group: ")
        for value, members in frame.drop_nulls(name)
        .group_by(name)
        .agg(pl.col("id").unique())
        .iter_rows()
    ]
    if not groups:
        return []
    pairs = sum(math.comb(size, 2) for size, *_ in groups)
    size, title, *_ = max(groups)
    summary = (
        f"Shared settings give {counted(pairs, 'link')}; the largest, {title}, has "
        f"{counted(size, 'case')}."
    )
    remedy = (
        "If its members did not all meet, use a finer column, or give --missing with its value."
    )
    if pairs > limits.GROUP_PAIRS:
        raise InputError(f"{summary} The limit is {limits.GROUP_PAIRS:,} links. {remedy}")
    if size > limits.LARGE_GROUP:
        progress.notice(f"{summary} This will take a while.")
        warnings.append(f"{summary} So large a group says little about who infected whom. {remedy}")
    else:
        notes.append(summary)
    pairs_of: dict[str, list[Link]] = defaultdict(list)
    for *_, name, members in groups:
        pairs_of[name] += combinations(members, 2)
    return [pairs_of[name] for name in sorted(pairs_of)]
