"""The likelihood of the outbreak, averaged over a few models by their evidence.

docs/methods.md states the assumptions.
"""

from dataclasses import replace

import numpy as np

from broadstreet.data.estimate import Estimate
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.evidence.timeline import MOST_SLOTS
from broadstreet.methods.bayes.first import Origins
from broadstreet.methods.bayes.fit import CLEAN, NOISY, SLOTTED, TRACED, Fit, Model
from broadstreet.methods.bayes.footing import Misfit
from broadstreet.methods.bayes.summary import summarise
from broadstreet.methods.bayes.summary.origins import widened
from broadstreet.options.settings import Settings
from broadstreet.support import progress
from broadstreet.support.arrays import Floats

_WORTH_A_NOTICE = 2_000_000  # edges


def bayes(outbreak: Outbreak, settings: Settings) -> Estimate:
    """Each node's posterior probability of being the first."""
    fits = fit_models(Data.of(outbreak, settings))
    misfit = Misfit.of(best_of(fits))
    estimate = summarise(best_of(fits), widened(outbreak, averaged(fits), misfit.doubt))
    return replace(estimate, caveats=(*misfit.caveats(), *estimate.caveats))


def fit_models(data: Data) -> list[Fit]:
    """A fit of each model that the data and the user's knowledge leave open."""
    models = _models(data)
    if (edges := len(data.links.other)) > _WORTH_A_NOTICE:
        gigabytes = edges * len(data.timeline.edges) * 4 * 4 * min(len(models), 2) / 1e9
        progress.notice(
            f"{edges // 2:,} links among the cases will take minutes and about "
            f"{gigabytes:,.0f} GB of memory. Ctrl-C stops it."
        )
    with progress.task("Weighing the evidence", len(models)) as advance:
        fits = [Fit(data, models[0]).run()]
        advance(1)
        for model in models[1:]:
            leader = best_of(fits)
            fits.append(Fit(data, model, like=leader).run(to_beat=leader.evidence))
            # Only the best fit is needed whole.
            (leader if best_of(fits) is fits[-1] else fits[-1]).release()
            advance(1)
    return fits


def _models(data: Data) -> list[Model]:
    if data.time_error or data.incubation:
        return [CLEAN]
    models = [CLEAN]
    if data.time_error is None and data.outbreak.timed.sum() > 1:
        models.append(NOISY)
        if data.drawn_from_cases and not (data.mean_delay or data.delay_sd):
            models.append(TRACED)
    plain = data.occasions is None and not (data.mean_delay or data.delay_sd)
    if plain and 0 < data.stamps.slot_count <= MOST_SLOTS:
        models.append(SLOTTED)
    return models


def best_of(fits: list[Fit]) -> Fit:
    return max(fits, key=lambda fit: fit.evidence)


def model_weights(fits: list[Fit], temperature: float = 1.0) -> Floats:
    evidence = np.array([fit.evidence for fit in fits])
    weights: Floats = np.exp((evidence - evidence.max()) / temperature)
    weights /= weights.sum()
    return weights


def averaged(fits: list[Fit], temperature: float = 1.0) -> Origins:
    chances = np.array([fit.origins for fit in fits])
    return Origins(*np.einsum("m,mkv->kv", model_weights(fits, temperature), chances))
