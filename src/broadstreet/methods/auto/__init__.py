"""The default method: likelihood and network shape, weighed by a learned scorer."""

from dataclasses import replace

import numpy as np

from broadstreet.data.estimate import Caveat, Estimate
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.auto.dates import with_dates_alone
from broadstreet.methods.auto.features import allowed_heads, feature_table
from broadstreet.methods.auto.scorer import shipped_scorer
from broadstreet.methods.bayes import best_of, fit_models
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.first import Origins
from broadstreet.methods.bayes.summary import summarise
from broadstreet.methods.bayes.summary.origins import widened
from broadstreet.options.settings import Settings
from broadstreet.support.arrays import Floats

# Flattens the odds a little: real outbreaks will differ from all that training saw.
_CAUTION = 1.05
# With only some nodes watched it needs more, by the log score on simulated outbreaks.
_CAUTION_IF_WATCHED = 1.25
# The networks disagree from this total variation on. Lower would doubt more familiar outbreaks.
_DISSENT = 0.3

UNFAMILIAR = Caveat(
    "This outbreak is unlike those that the default method learned from, so its probabilities "
    "were widened. Compare with --method bayes and --method degree, and check the input."
)


def auto(outbreak: Outbreak, settings: Settings) -> Estimate:
    """Each node's probability of being the first."""
    # The scorer knows only whether sources are even. Contacts are weighed in afterwards.
    told = replace(settings, source_prior=settings.source_prior and "even")
    fits = fit_models(Data.of(outbreak, told))
    scorer, table = shipped_scorer(), feature_table(fits)
    caution = _CAUTION_IF_WATCHED if outbreak.watched else _CAUTION
    opinions = chances_from(scorer.log_odds(table), allowed_heads(fits[0].data), caution)
    first, behind, heir, further, typo = opinions.mean(axis=0).T
    dissent = np.abs(opinions[..., 0] - first).sum(axis=1).mean() / 2
    first = with_dates_alone(first, typo, fits)

    strangeness = max(scorer.distance(table[0]) / scorer.usual_distance, dissent / _DISSENT)
    doubt = min(strangeness / 3, 1.0) if strangeness > 1 and outbreak.is_case.sum() > 1 else 0.0
    if settings.source_prior == "contacts":
        first = first * (outbreak.forward.degrees + outbreak.outside + 1e-3)
        first, behind = (each / (first.sum() + behind.sum()) for each in (first, behind))
    start = first + behind
    origins = Origins(first, behind, heir, start + (1 - start) * further, typo)
    estimate = summarise(best_of(fits), widened(outbreak, origins, doubt))
    return replace(estimate, caveats=(UNFAMILIAR,) * bool(doubt) + estimate.caveats)


def chances_from(log_odds: Floats, allowed: np.ndarray, temperature: float = 1.0) -> Floats:
    """Network × node × head. `first` and `behind` together sum to one, and so does `heir`."""
    logs, chances = np.where(allowed, log_odds, -1e9), np.empty(log_odds.shape)
    for heads in (slice(0, 2), slice(2, 3)):
        below = logs[..., heads] - logs[..., heads].max(axis=(1, 2), keepdims=True)
        odds = np.exp(np.maximum(below / temperature, -200)) * allowed[:, heads]
        chances[..., heads] = odds / odds.sum(axis=(1, 2), keepdims=True)
    chances[..., 3:] = allowed[:, 3:] / (1 + np.exp(-logs[..., 3:].clip(-60, 60)))
    return chances
