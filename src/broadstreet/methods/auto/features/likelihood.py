"""What the fitted models make of each node."""

import numpy as np

from broadstreet.methods.auto.features.columns import (
    Columns,
    Neighbours,
    log,
    log_rank,
    logit,
    signed_log,
)
from broadstreet.methods.bayes import averaged, best_of
from broadstreet.methods.bayes.first import further_share
from broadstreet.methods.bayes.fit import Fit


def of_nodes(fits: list[Fit], each_model: list[Fit], around: Neighbours) -> Columns:
    outbreak, leader = fits[0].data.outbreak, best_of(fits)
    best, hedged = averaged(fits), averaged(fits, temperature=1 + outbreak.size / 10)
    further = further_share(best.first + best.behind, best.introduction)
    listed, near = best.first_listed(outbreak), best.introduction + around.total(best.introduction)
    earliness = log_rank(leader.mean_times.round(6), leader.mean_times[outbreak.is_case].round(6))
    unprompted = leader.causes.introduced.sum(axis=1) + leader.causes.unknown.sum(axis=1)
    columns: Columns = [
        *(log(best.first), log(best.behind), log(best.heir), logit(further), logit(best.typo)),
        np.sqrt(best.first),
        np.sqrt(best.introduction),
        log(best.first / best.first.max()),
        log_rank(-best.first.round(6)),
        log(hedged.first),
        log(listed),
        log(around.most(best.first)),
        log(around.total(listed)),
        log(near),
        log(around.total(near)),
        log(outbreak.cluster_total(unprompted)),
        np.sqrt(around.most(best.typo)),
        around.least(earliness),
        around.total(earliness) / np.maximum(outbreak.contacts.degrees, 1),
        signed_log(leader.infectees - leader.most_infectees()),
        np.log(each_model[1].exposure.vigour),
    ]
    described = {id(fit): _of_one(fit) for fit in fits}
    return columns + [column for fit in each_model for column in described[id(fit)]]


def _of_one(fit: Fit) -> Columns:
    causes, is_case = fit.causes, fit.data.outbreak.is_case
    introduced = causes.introduced.sum(axis=1)
    starts = np.einsum("vk,k->v", causes.introduced, fit.timeline.middles) / (introduced + 1e-300)
    times = fit.mean_times.round(6)
    return [
        log(fit.origins.first),
        np.sqrt(fit.origins.first),
        log(fit.usual_sources),
        logit(introduced),
        log(causes.unknown.sum(axis=1)),
        log(causes.states.sum(axis=1)),
        np.sqrt(fit.origins.typo),
        signed_log(starts / fit.mean_delay),
        log_rank(times, times[is_case]),
        np.log1p(fit.infectees),
    ]
