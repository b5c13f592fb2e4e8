"""The likelihood of the outbreak, averaged over a few models by their evidence.

docs/methods.md states the assumptions.
"""

import numpy as np

from broadstreet.data.estimate import Estimate
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.first import First
from broadstreet.methods.bayes.fit import CLEAN, NOISY, SLOTTED, TRACED, Fit, Model
from broadstreet.methods.bayes.summary import summarise
from broadstreet.options.settings import Settings
from broadstreet.support import progress
from broadstreet.support.arrays import Floats

_WORTH_A_NOTICE = 4_000_000  # edges


def bayes(outbreak: Outbreak, settings: Settings) -> Estimate:
    """Each case's posterior probability of being the first."""
    models = (CLEAN,) if settings.time_error == 0 else (CLEAN, NOISY)
    fits = fit_models(Data.of(outbreak, settings), models)
    return summarise(fits, averaged(fits), settings)


def fit_models(data: Data, models: tuple[Model, ...] = (CLEAN, NOISY, TRACED)) -> list[Fit]:
    """A fit of each model, and a slotted one if the stamps look like counted steps."""
    if data.stamps.slot_count and not (data.time_error or data.mean_delay or data.delay_sd):
        models += (SLOTTED,)
    if (edges := len(data.links.other)) > _WORTH_A_NOTICE:
        gigabytes = edges * data.cells * 8 * 2 / 1e9
        progress.notice(
            f"{edges // 2:,} links among the cases will take minutes and about "
            f"{gigabytes:,.0f} GB of memory. Ctrl-C stops it."
        )
    fits: list[Fit] = []
    with progress.task("Weighing the evidence", len(models)) as advance:
        for model in models:
            if not fits:
                fits.append(Fit(data, model).run())
            else:
                leader = max(fits, key=lambda fit: fit.evidence)
                fits.append(Fit(data, model, like=fits[0]).run(to_beat=leader.evidence))
                # Only the best fit is needed whole.
                (fits[-1] if fits[-1].evidence <= leader.evidence else leader).release()
            advance(1)
    return fits


def model_weights(fits: list[Fit], temperature: float = 1.0) -> Floats:
    evidence = np.array([fit.evidence for fit in fits])
    weights: Floats = np.exp((evidence - evidence.max()) / temperature)
    weights /= weights.sum()
    return weights


def averaged(fits: list[Fit], temperature: float = 1.0) -> First:
    chances = np.array([fit.first for fit in fits])
    return First(*np.einsum("m,mkv->kv", model_weights(fits, temperature), chances))
