"""From a method's beliefs about the beginning, and the best fit, to one consistent estimate."""

from dataclasses import replace

import numpy as np

from broadstreet.data.estimate import Beginning, Estimate, Transmissions
from broadstreet.methods.bayes.first import Origins, first_in_cluster
from broadstreet.methods.bayes.fit import Fit
from broadstreet.methods.bayes.summary import gains, times
from broadstreet.methods.bayes.summary.agreement import chance_infected, lean_toward, reconciled
from broadstreet.methods.bayes.summary.caveats import caveats
from broadstreet.methods.bayes.summary.forest import likeliest_forest
from broadstreet.methods.bayes.summary.origins import evened, settled, source_weights
from broadstreet.support.arrays import Floats


def summarise(fit: Fit, origins: Origins) -> Estimate:
    """Times and infectors come from `fit`, made to agree with `origins`."""
    data, outbreak, settings = fit.data, fit.data.outbreak, fit.data.settings
    origins = settled(outbreak, origins, settings.sources)
    first_listed = origins.first_listed(outbreak)
    in_cluster = _in_cluster(fit, first_listed)
    as_fitted = chance_infected(outbreak, fit.causes)
    causes = lean_toward(fit, origins)
    routes = reconciled(outbreak, data.links, causes, origins)

    window = times.window_of(fit, origins.typo)
    medians = times.medians(fit, causes)
    forest = likeliest_forest(
        outbreak,
        data.links,
        routes.infectors,
        origins.introduction + routes.unknown,
        int(np.argmax(origins.first + 1e-9 * outbreak.is_case)),
        window,
        medians,
    )
    infection = times.infections(fit, causes, window, forest.times)
    shown = times.onsets(fit, infection)
    delay = fit.mean_delay * data.stamps.unit if data.stamps.scaled else None
    # On thin data, leaning can overshoot and make far nodes look infected.
    infected = np.minimum(chance_infected(outbreak, causes), as_fitted)
    infected = np.maximum(infected, origins.introduction)
    estimate = Estimate(
        score=first_listed,
        order=(-np.log(np.maximum(first_listed, 1e-300)),),
        probability=first_listed,
        cluster_probability=in_cluster,
        times=shown.times,
        time_low=shown.low,
        time_high=shown.high,
        parent=forest.parent,
        parent_probability=forest.chance,
        dating_gain=evened(outbreak, gains.dating_gain(fit, causes, first_listed)),
        mean_delay=settings.mean_delay or (delay if outbreak.is_case.sum() > 1 else None),
        caveats=caveats(fit, origins, routes.unknown, forest._replace(times=infection.times)),
        beginning=Beginning(
            probability=origins.first,
            introduction=origins.introduction,
            unknown_contact=routes.unknown,
            typo=np.where(outbreak.timed, origins.typo, np.nan),
            infected=evened(outbreak, infected).clip(0, 1),
            testing_gain=evened(outbreak, gains.testing_gain(fit, causes, origins.first)),
            start=times.starts(fit, window, medians[1]),
            reported_share=_reported_share(fit),
        ),
        transmissions=Transmissions(data.links.other, data.links.own, routes.infectors),
    )
    return replace(estimate, infection=infection) if settings.incubation else estimate


def _in_cluster(fit: Fit, first_listed: Floats) -> Floats:
    """If the first case of all is in another cluster, the likelihood says who was first here."""
    outbreak = fit.data.outbreak
    local = evened(outbreak, first_in_cluster(outbreak, fit.data.links, fit.causes))
    local *= source_weights(outbreak) + 1e-60
    local /= np.maximum(outbreak.cluster_total(local), 1e-300)
    found: Floats = first_listed + (1 - outbreak.cluster_total(first_listed)).clip(0) * local
    return found


def _reported_share(fit: Fit) -> float:
    data, listed = fit.data, fit.data.outbreak.is_case.sum()
    if data.outbreak.watched:
        return float(listed / (listed + fit.recording.count_missed(fit.beliefs.states)))
    return data.settings.reported or 1 - fit.recording.missed
