"""Why the best candidate leads, found by running the method again without each kind of evidence."""

import math

import numpy as np

from broadstreet.cut import Cut
from broadstreet.cut.omitting import Evidence, evidence_in, without
from broadstreet.data.clock import Clock
from broadstreet.data.estimate import Estimate
from broadstreet.methods import choose_method
from broadstreet.options.settings import Settings
from broadstreet.pipeline.why.facts import Facts
from broadstreet.support.threads import map_pieces
from broadstreet.views.wording import percent

# Past either of these, the further runs would take many seconds.
_MOST_NODES, _MOST_EDGES = 5_000, 50_000
_TELLING = math.log(1.5)  # A smaller change in the odds is not worth a word.
_NOTABLE = 0.1  # Nor is a smaller chance from the network alone.


def explain(
    cut: Cut, clock: Clock, method: str, settings: Settings, estimate: Estimate, leader: int
) -> str:
    """Two sentences at most. The bare network is credited with what it alone adds to even odds."""
    outbreak, facts = cut.outbreak, Facts(cut, clock, estimate, leader)
    if outbreak.is_case.sum() == 1 and outbreak.is_case[leader]:
        return "It is the only case."
    if outbreak.size > _MOST_NODES or len(outbreak.contacts.nodes) > _MOST_EDGES:
        known = ", and ".join(filter(None, (facts.on(Evidence.TIMES), facts.on_its_place())))
        return f"The outbreak is too large to weigh each kind of evidence apart, but {known}."

    def chance_without(kinds: frozenset[Evidence]) -> float | None:
        part, kept = without(outbreak, kinds)
        if leader not in kept:
            return None
        return _chance(choose_method(method).run(part, settings), int(np.argmax(kept == leader)))

    kinds = evidence_in(outbreak)
    bare = frozenset(kinds) - {Evidence.SPARED}
    trials = list(filter(None, dict.fromkeys([bare, *(frozenset([kind]) for kind in kinds)])))
    found = map_pieces(chance_without, trials, "Finding the reasons")
    chances, whole = dict(zip(trials, found, strict=True)), _chance(estimate, leader)
    each = {kind: chance for kind in kinds if (chance := chances[frozenset([kind])]) is not None}
    even = 1 / max(int(outbreak.is_case.sum()), 2)
    return _worded(whole, each, chances.get(bare, whole) or 0.0, even, facts)


def _chance(estimate: Estimate, node: int) -> float:
    assert estimate.beginning is not None
    return float(estimate.beginning.probability[node])


def _worded(
    whole: float, each: dict[Evidence, float], bare: float, even: float, facts: Facts
) -> str:
    """`each` has its chance without each kind of evidence, and `bare` with the network alone."""
    gains: dict[Evidence | None, float] = {
        kind: _log_odds(whole) - _log_odds(chance)
        for kind, chance in each.items()
        if percent(chance) != percent(whole)
    }
    if bare >= _NOTABLE:  # It gets no credit for more than the other evidence left of it.
        gains[None] = _log_odds(min(bare, whole)) - _log_odds(even)
    telling = sorted(
        (kind for kind in gains if gains[kind] > _TELLING), key=lambda kind: -gains[kind]
    )
    sentences: list[str] = []
    for kind in telling[:2]:
        if kind is None:
            claim = f"Its place in the network alone gives it {percent(bare)}"
        elif sentences:
            claim = f"{facts.name_of(kind)} also count, raising it from {percent(each[kind])}"
        else:
            claim = f"{facts.name_of(kind)} count most, raising it from {percent(each[kind])}"
            claim += f" to {percent(whole)}"
        fact = facts.on(kind) if kind else facts.on_its_place()
        sentences.append(f"{claim}: {fact}." if fact else f"{claim}.")
    if sentences:
        return " ".join(sentences)
    if _log_odds(whole) - _log_odds(even) <= _TELLING or not each:
        return "Little in the data sets it apart from the others."
    return (
        "No one kind of evidence decides it: with any one left out, it still has "
        f"{percent(min(each.values()))}."
    )


def _log_odds(chance: float) -> float:
    chance = min(max(chance, 1e-4), 0.995)
    return math.log(chance / (1 - chance))
