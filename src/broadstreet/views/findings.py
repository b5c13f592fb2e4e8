"""The answers to an investigator's four questions, in sentences that every view shares."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from broadstreet.support.arrays import Ints
from broadstreet.support.words import counted
from broadstreet.views import wording
from broadstreet.views.cast import SERIOUS, WORTH_A_MENTION, Cast
from broadstreet.views.text import printable
from broadstreet.views.wording import percent

Parts = list[str | int]  # A number stands for a member of the cast, which the report makes a link.

_MOST_NAMED, _MOST_RIVALS = 5, 3


class Finding(NamedTuple):
    heading: str
    parts: Parts

    def text(self, cast: Cast, name: Callable[[object], str] = printable) -> str:
        return "".join(
            part if isinstance(part, str) else name(cast.labels[part]) for part in self.parts
        )


def all_findings(cast: Cast) -> list[Finding]:
    questions = (why, unlisted, brought_in, clusters, spread, next_steps)
    return [finding for question in questions for finding in question(cast)]


def why(cast: Cast) -> Iterator[Finding]:
    if reason := cast.result.why or wording.METHOD_REASONS.get(cast.result.method):
        yield Finding("Why", [reason])


def unlisted(cast: Cast) -> Iterator[Finding]:
    result, chances = cast.result, cast.figures("first")
    if result.unlisted_probability is None:
        yield Finding("Unlisted", ["Only listed cases are ranked; the source may be none of them."])
        return
    parts: Parts = [
        "The chance that the source is in the network but not on the list is "
        + percent(result.unlisted_probability)
    ]
    suspects = np.flatnonzero(cast.suspect & (chances >= WORTH_A_MENTION))[:_MOST_RIVALS].tolist()
    if suspects:
        parts += [", led by ", *_names(suspects, lambda node: percent(chances[node]))]
    if not cast.listed[0] or cast.labels[0] != result.source:
        first = percent(result.ranking["probability"][0])
        parts += [
            ". Of the cases, ",
            cast.number[result.source],
            f" likeliest came first ({first})",
        ]
    how = "as given" if "reported" in result.options else "estimated"
    share = "all" if result.reported_share == 1 else percent(result.reported_share)
    yield Finding("Unlisted", [*parts, f". Infections listed: {share} ({how})."])


def brought_in(cast: Cast) -> Iterator[Finding]:
    result, count = cast.result, cast.introductions
    if result.expected_introductions is None:
        return
    chances, given = cast.figures("introduction"), "sources" in result.options

    def rivals(group: Ints) -> Parts:
        serious = max(int((chances[group] >= SERIOUS).sum()), 1)
        return _joined(
            (
                [node, f" ({'not listed, ' * (not cast.listed[node])}{percent(chances[node])})"]
                for node in group[: min(serious, _MOST_RIVALS)].tolist()
            ),
            last=" or ",
        )

    often = "Once" if count == 1 else "Twice" if count == 2 else f"{count:,} times"
    if given:
        parts: Parts = [f"{often} (as given)"]
    else:
        hedge = "Probably" if count < 3 else "About"
        parts = [f"{hedge} {often.lower()} ({result.expected_introductions:,.1f} expected)"]
    ways, further = cast.ways_in[:count], cast.ways_in[count:]
    named: list[Parts] = [["through ", *rivals(group)] for group in ways[:_MOST_NAMED]]
    if count > len(named):
        named.append([counted(count - len(named), "more time")])
    separators = ("; ", "; and ") if any(" or " in way for way in named) else (", ", " and ")
    parts += [", " if count == 1 else ": ", *_joined(named, *separators), "."]
    if further and not given and count <= _MOST_NAMED:
        parts += [
            " Perhaps also through ",
            *_joined(rivals(each[:1]) for each in further[:_MOST_RIVALS]),
            ".",
        ]
    yield Finding("Brought in", parts)


def clusters(cast: Cast) -> Iterator[Finding]:
    if len(found := cast.result.clusters) == 1:
        return
    named: list[Parts] = [
        [cast.number[each["source"]], f" in cluster {each['cluster']} ({each['cases']:,} cases)"]
        for each in found
        if each["cases"] > 1
    ]
    sentences: list[Parts] = []
    if named:
        sentences.append(["Likeliest first in each: ", *_joined(named, most=_MOST_NAMED), "."])
    if alone := len(found) - len(named):
        sentences.append([f"{counted(alone, 'case is', 'cases are')} linked to no other."])
    yield Finding("Clusters", _joined(sentences, last=" "))


def spread(cast: Cast) -> Iterator[Finding]:
    """How far the tree can be trusted, and who infected many."""
    cases = cast.listed & (cast.parent >= 0)
    if not cases.any():
        return
    known = cases & (cast.figures("infector_observed") > 0)
    likely = cases & ~known & (cast.figures("infector_probability") >= wording.LIKELY)
    doubtful = "in doubt" if cast.result.level else "inferred"
    kinds = {"known": known, "likely": likely, doubtful: cases & ~known & ~likely}
    counts = ([f"{name} for {chosen.sum():,}"] for name, chosen in kinds.items() if chosen.any())
    parts: Parts = [f"Of {counted(int(cast.listed.sum()), 'case')}, the infector is "]
    parts += _joined(counts)
    missing = int(cast.unknown_contact.sum())
    parts.append(f"; for {missing:,} it is no listed contact." if missing else ".")
    if spreaders := cast.spreaders:
        parts += [" Infected the most: ", *_names(spreaders, partial(infectees, cast)), "."]
    yield Finding("Spread", parts)


def infectees(cast: Cast, node: int) -> str:
    """How many cases a node infected, for certain or on average."""
    links = cast.links
    known = links.observed & (links.infector == node) & cast.listed[links.node]
    count = round(cast.infectees[node])
    return f"{count:,}" if count == known.sum() else f"about {count:,}"


def next_steps(cast: Cast) -> Iterator[Finding]:
    result = cast.result
    if nodes := cast.numbers(result.date_next()):
        reason = (
            f": {'its time' if len(nodes) == 1 else 'their times'} would narrow the answer most."
        )
        yield Finding("Date next", [*_names(nodes), reason])
    if nodes := cast.numbers(result.test_next()):
        infected = cast.figures("infected")
        named = _names(nodes, lambda node: percent(infected[node]))
        reason = ": not listed, but infected with that probability. If so, find out when."
        yield Finding("Test next", [*named, reason])
    if nodes := np.flatnonzero(cast.typo).tolist():
        dated = _names(nodes, lambda node: wording.moment(cast.table["time"][node], result))
        yield Finding("Check", [*dated, ": the time may be mistyped."])
    chances = cast.figures("unknown_contact") * cast.unknown_contact
    if nodes := np.argsort(-chances, kind="stable")[: (chances >= wording.LIKELY).sum()].tolist():
        yield Finding("Trace", [*_names(nodes), ": no listed contact explains the infection."])


def _names(nodes: list[int], remark: Callable[[int], str] | None = None) -> Parts:
    named: list[Parts] = [[node, f" ({remark(node)})" if remark else ""] for node in nodes]
    return _joined(named, most=_MOST_NAMED)


def _joined(
    items: Iterable[Iterable[str | int]],
    between: str = ", ",
    last: str = " and ",
    most: int | None = None,
) -> Parts:
    """
    >>> _joined([[1], [2], [3], [4]], most=2)
    [1, ', ', 2, ' and ', '2 more']
    """
    kept = list(items)
    if most and len(kept) > most:
        kept[most:] = [[f"{len(kept) - most:,} more"]]
    parts: Parts = []
    for at, item in enumerate(kept):
        parts += [*[last if at == len(kept) - 1 else between] * bool(at), *item]
    return parts
