"""The one table of methods. Each turns an outbreak into an estimate."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from broadstreet.support.errors import InputError
from broadstreet.support.words import listed

if TYPE_CHECKING:
    from broadstreet.data.estimate import Estimate, Settings
    from broadstreet.data.outbreak import Outbreak


@dataclass(frozen=True)
class Method:
    """Where a method lives, and the options that it uses. It is loaded when first run."""

    module: str
    function: str
    options: tuple[str, ...] = ()

    def run(self, outbreak: Outbreak, settings: Settings) -> Estimate:
        module = import_module(f"{__name__}.{self.module}")
        estimate: Estimate = getattr(module, self.function)(outbreak, settings)
        return estimate


_KNOWLEDGE = ("mean_delay", "delay_sd", "time_error", "observed_until", "prior_column", "level")

METHODS = {
    "auto": Method("auto", "auto", _KNOWLEDGE),
    "bayes": Method("bayes", "bayes", _KNOWLEDGE),
    "tr": Method("paper.eif", "tree_ranking", ("mean_delay",)),
    "cr": Method("paper.eif", "cost_ranking", ("mean_delay",)),
    "exact": Method("paper.exact", "exact", ("mean_delay",)),
    "gau": Method("paper.gau", "gau", ("mean_delay",)),
    "rum": Method("paper.rum", "rumor_centrality"),
    "ecce": Method("paper.ecce", "eccentricity"),
    "netsleuth": Method("paper.netsleuth", "netsleuth"),
    "pearson": Method("simple.pearson", "pearson"),
    "degree": Method("simple.degree", "degree"),
}
DEFAULT_METHOD = "auto"


def choose_method(name: str, **options: object) -> Method:
    """The method of that name. Options that are given, and that it would ignore, are refused."""
    if name not in METHODS:
        raise InputError(f"There is no method {name!r}. Choose one of {', '.join(METHODS)}.")
    for option, value in options.items():
        if value is not None and option not in METHODS[name].options:
            users = [other for other, method in METHODS.items() if option in method.options]
            raise InputError(
                f"The method {name!r} does not use --{option.replace('_', '-')} ({option}). "
                f"Leave it out, or choose among {listed(users, most=len(METHODS))}."
            )
    return METHODS[name]
