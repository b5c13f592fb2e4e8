"""The one table of methods. Each turns an outbreak into an estimate."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from broadstreet.options.declare import declared, flag_of
from broadstreet.options.reading import Reading
from broadstreet.options.settings import Settings
from broadstreet.support.errors import InputError
from broadstreet.support.words import listed

if TYPE_CHECKING:
    from broadstreet.data.estimate import Estimate
    from broadstreet.data.outbreak import Outbreak


@dataclass(frozen=True)
class Method:
    """Where a method lives. It is loaded when first run."""

    module: str
    function: str

    def run(self, outbreak: Outbreak, settings: Settings) -> Estimate:
        module = import_module(f"{__name__}.{self.module}")
        estimate: Estimate = getattr(module, self.function)(outbreak, settings)
        return estimate


METHODS = {
    "auto": Method("auto", "auto"),
    "bayes": Method("bayes", "bayes"),
    "tr": Method("paper.eif", "tree_ranking"),
    "cr": Method("paper.eif", "cost_ranking"),
    "exact": Method("paper.exact", "exact"),
    "gau": Method("paper.gau", "gau"),
    "rum": Method("paper.rum", "rumor_centrality"),
    "ecce": Method("paper.ecce", "eccentricity"),
    "netsleuth": Method("paper.netsleuth", "netsleuth"),
    "pearson": Method("simple.pearson", "pearson"),
    "degree": Method("simple.degree", "degree"),
}
DEFAULT_METHOD = "auto"

_USERS = {name: each.methods for name, each in declared(Reading, Settings).items()}


def choose_method(name: str, **options: object) -> Method:
    """The method of that name. Options that are given, and that it would ignore, are refused."""
    if name not in METHODS:
        raise InputError(f"There is no method {name!r}. Choose one of {', '.join(METHODS)}.")
    for option, value in options.items():
        users = _USERS.get(option)
        if value is not None and value is not False and users is not None and name not in users:
            raise InputError(
                f"The method {name!r} does not use {flag_of(option)} ({option}). "
                f"Leave it out, or choose among {listed(users, most=len(METHODS))}."
            )
    return METHODS[name]
