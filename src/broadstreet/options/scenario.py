"""What to simulate: how it spreads, where it starts, and what is seen of it."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

from broadstreet.options.declare import Group, flag_of, option
from broadstreet.support.errors import InputError

_CONTINUOUS = ("mean_delay", "transmission", "superspreaders", "boost")

# Each model, with the options that it uses.
MODELS = {
    "gaussian": (*_CONTINUOUS, "delay_sd"),
    "ic": (),
    "spikem": ("beta", "activity_amplitude", "activity_phase", "activity_period"),
    "lt": (),
    "exponential": _CONTINUOUS,
    "gamma": (*_CONTINUOUS, "delay_sd"),
    "lognormal": (*_CONTINUOUS, "delay_sd"),
}
_ABOVE_ZERO = [
    "mean_delay",
    "delay_sd",
    "activity_period",
    "round_to",
    "removed_after",
    "infectees",
]
_ABOVE_ZERO += ["incubation", "incubation_sd", "test_every"]
_NEEDS = {"incubation_sd": "incubation", "test_every": "tested", "source_hops": "sources"}
_EXCLUDES = {"watched": "reported", "incubation": "lag"}
SOURCE_RULES = ("uniform", "degree-bins", "degree")
SOURCE_TIMES = ("hidden", "chance", "shown")


_spread = partial(option, Group.SPREAD, typed=float)
_seen = partial(option, Group.SEEN, typed=float)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The keywords of `simulate` and `evaluate`. docs/simulation.md explains each."""

    size: int = _spread("N", "Cases. Default: 200.", default=200, typed=int)
    model: str = _spread(
        "NAME",
        "gaussian (default), ic, spikem, lt, exponential, gamma or lognormal.",
        default="gaussian",
        typed=str,
    )
    mean_delay: float = _spread("X", "Of the delay along a contact. Default: 100.", default=100.0)
    delay_sd: float | None = _spread(
        "X", "Default: the mean for gaussian, half of it for gamma and lognormal."
    )
    transmission: float = _spread(
        "P", "The chance that a contact ever transmits. Default: 1.", default=1.0
    )
    superspreaders: float = _spread("P", "Their share of the cases. Default: 0.", default=0.0)
    boost: int = _spread(
        "N",
        "The tries that a superspreader has at each contact. Default: 10.",
        default=10,
        typed=int,
    )
    beta: float = _spread("P", "SpikeM's infectiousness. Default: 0.5.", default=0.5)
    activity_amplitude: float = _spread("P", "SpikeM's daily dip. Default: 0.4.", default=0.4)
    activity_phase: float = _spread("X", "SpikeM's phase, in slots. Default: 0.", default=0.0)
    activity_period: float = _spread("X", "SpikeM's period, in slots. Default: 24.", default=24.0)

    source: Hashable | None = _spread("ID", "Start from this node.", typed=str)
    source_rule: str = _spread(
        "RULE", "uniform (default), degree-bins or degree.", default="uniform", typed=str
    )
    degree_bins: int = _spread("N", "Default: 10.", default=10, typed=int)
    sources: int = _spread(
        "N", "Introductions, all within two delays. Default: 1.", default=1, typed=int
    )
    source_hops: int | None = _spread(
        "N", "The further ones are at most this far from the first. Default: anywhere.", typed=int
    )
    removed_after: float | None = _spread("X", "The mean time until a case can infect no more.")
    infectees: float = _spread(
        "X", "With timed contacts, how many an average case would infect. Default: 3.", default=3.0
    )

    timed: float = _seen(
        "P", "The share of reported cases that have a time. Default: 0.5.", default=0.5
    )
    time_biased: bool = _seen("", "Later cases are likelier to have one.", default=False)
    source_time: str = _seen(
        "RULE",
        "hidden, shown, or by chance like any other (default: chance).",
        default="chance",
        typed=str,
    )
    reported: float = _seen("P", "The share of cases that are reported. Default: 1.", default=1.0)
    noise: float = _seen("X", "The standard deviation of errors in the times.", default=0.0)
    lag: float = _seen("X", "The mean lag from infection to the recorded time.", default=0.0)
    round_to: float | None = _seen("X", "Round times down to multiples of this.")
    incubation: float | None = _seen("X", "The times are onsets, on average this much later.")
    incubation_sd: float | None = _seen("X", "Default: 0.4 of that.")
    watched: float | None = _seen("P", "Only this share of the nodes is watched, ill or well.")
    typos: float = _seen("P", "The share of times that are mistyped. Default: 0.", default=0.0)
    tested: float = _seen(
        "P", "The share of undated cases with a test on either side. Default: 0.", default=0.0
    )
    test_every: float | None = _seen("X", "The time between tests. Default: the mean delay.")
    missing_links: float = _seen(
        "P", "The share of links that nobody listed. Default: 0.", default=0.0
    )

    @property
    def slotted(self) -> bool:
        return "mean_delay" not in MODELS[self.model]

    @property
    def generation(self) -> float:
        """About how long it takes to pass one link."""
        return 1.0 if self.slotted else self.mean_delay

    @property
    def spread(self) -> float:
        """The delays' standard deviation. The paper's Gaussian has it equal to the mean."""
        if self.delay_sd is not None:
            return self.delay_sd
        return self.mean_delay / (1 if self.model == "gaussian" else 2)

    def __post_init__(self) -> None:
        for name, choices in (
            ("model", MODELS),
            ("source_rule", SOURCE_RULES),
            ("source_time", SOURCE_TIMES),
        ):
            self._require(name, getattr(self, name) in choices, f"one of {', '.join(choices)}")
        for name in ("size", "boost", "degree_bins", "sources", "source_hops"):
            value = 1 if name == "source_hops" and self.source_hops is None else getattr(self, name)
            self._require(name, hasattr(value, "__index__") and value >= 1, "a whole number from 1")
        for name in _ABOVE_ZERO:
            value = getattr(self, name)
            self._require(name, value is None or 0 < value < math.inf, "a number above 0")
        for name in ("noise", "lag"):
            self._require(name, 0 <= getattr(self, name) < math.inf, "a number of 0 or more")
        for name in (
            "timed",
            "superspreaders",
            "activity_amplitude",
            "typos",
            "tested",
            "missing_links",
        ):
            self._require(name, 0 <= getattr(self, name) <= 1, "a share from 0 to 1")
        for name in ("transmission", "reported", "beta"):
            self._require(name, 0 < getattr(self, name) <= 1, "a share above 0 and up to 1")
        self._require(
            "watched", self.watched is None or 0 < self.watched <= 1, "a share above 0 and up to 1"
        )
        self._require("sources", self.sources <= self.size, "no more than --size")
        self._require("activity_phase", math.isfinite(self.activity_phase), "a finite number")

    def _require(self, name: str, holds: bool, wanted: str) -> None:
        if not holds:
            raise InputError(f"{flag_of(name)} is {getattr(self, name)!r}. Give {wanted}.")


def scenario_from(options: Mapping[str, Any]) -> Scenario:
    """Build from a user's keywords, refusing any that would be ignored. None means not given."""
    given = {name: value for name, value in options.items() if value is not None}
    known = [each.name for each in fields(Scenario)]
    if unknown := sorted(set(given) - set(known)):
        raise InputError(f"There is no option {unknown[0]!r}. The options are {', '.join(known)}.")
    scenario = Scenario(**given)
    for name in given:
        users = [model for model, used in MODELS.items() if name in used]
        if users and scenario.model not in users:
            raise InputError(
                f"The model {scenario.model!r} does not use {flag_of(name)}. Leave it out, or "
                f"choose one of {', '.join(users)}."
            )
    if "source" in given and "source_rule" in given:
        raise InputError(
            "--source names the source, so --source-rule has no say. Give one of them."
        )
    if "degree_bins" in given and scenario.source_rule != "degree-bins":
        raise InputError("--degree-bins applies only with --source-rule degree-bins. Add that.")
    if "boost" in given and not scenario.superspreaders:
        raise InputError("--boost applies only to superspreaders. Give --superspreaders a share.")
    for name, other in _NEEDS.items():
        if name in given and other not in given:
            raise InputError(f"{flag_of(name)} applies only with {flag_of(other)}. Add that.")
    for name, other in _EXCLUDES.items():
        if name in given and other in given:
            raise InputError(
                f"{flag_of(name)} takes the place of {flag_of(other)}. Give one of them."
            )
    return scenario
