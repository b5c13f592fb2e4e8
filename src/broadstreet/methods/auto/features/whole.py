"""Features of the outbreak as a whole, the same for each of its nodes."""

import numpy as np

from broadstreet.methods.auto.features.columns import log
from broadstreet.methods.bayes import best_of
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.fit import Fit
from broadstreet.support.arrays import Floats


def of_fits(fits: list[Fit], each_model: list[Fit]) -> list[float]:
    best, outbreak = best_of(fits), fits[0].data.outbreak
    cases, found = outbreak.is_case.sum(), []
    for fit in each_model:
        chance = fit.origins.first
        found += [np.log1p(best.evidence - fit.evidence), -(chance * log(chance)).sum()]
    ages = best.laws.ages
    moments = np.array([0.5, 2, 8]) * best.mean_delay
    exposure = np.interp(moments, ages[1:], np.cumsum(best.hazard * np.diff(ages)))
    return [
        *found,
        np.arcsinh((each_model[1].evidence - each_model[0].evidence) / cases * 10),
        *(fit is not each_model[0] for fit in each_model[2:]),
        np.log(best.drift + 0.01),
        np.log(best.mean_delay + 1e-4),
        np.log(exposure[1] + 1e-4),
        *np.log(exposure[::2] / exposure[1] + 0.01),
        np.log(each_model[1].recording.error / each_model[1].mean_delay + 0.01),
        np.log(best.recording.missed + 0.003),
        np.log(best.recording.typos + 1e-3),
        np.log(best.causes.introduced.sum() + 0.1),
        np.log(best.causes.unknown.sum() / cases + 0.002),
        np.sqrt(best.origins.first[~outbreak.is_case].sum()),
        np.log(best.origins.behind.sum() + 1e-3),
        best.exposure.power,
        np.log1p(each_model[1].dispersion),
    ]


def of_outbreak(data: Data, doses: Floats) -> list[float]:
    outbreak, known, settings, links = data.outbreak, data.stamps.known, data.settings, data.links
    is_case, cases = outbreak.is_case, outbreak.is_case.sum()
    among = is_case[links.own] & is_case[links.other]
    inside = np.bincount(links.own[among & links.can_infect], minlength=outbreak.size)[is_case]
    infectors = np.bincount(links.other[among & links.can_infect], minlength=outbreak.size)[is_case]
    total = (outbreak.forward.degrees + outbreak.outside)[is_case]
    hub, logs = inside.argmax(), np.log(doses[doses > 0])
    spans = np.interp([0.125, 0.5], np.linspace(0, 1, len(known)), known) if len(known) else [0, 0]
    return [
        np.log(cases),
        outbreak.timed.sum() / cases,
        (len(known) - outbreak.timed.sum()) / cases,
        np.log1p(len(known)),
        np.log1p(cases - len(known)),
        np.log((len(np.unique(known)) + 1) / (len(known) + 1)),
        *np.log(np.maximum(spans, 0) + 1e-3),
        np.log(data.typical_gap),
        np.log(among.sum() / cases + 0.1),
        np.log(links.on_cycle[among].sum() / cases + 0.01),
        np.log((inside[hub] + 1) / cases),
        np.log((np.sort(inside)[-2:][0] + 1) / (inside[hub] + 1)),
        float(outbreak.timed[is_case][hub]),
        np.log((inside[hub] + 1) / (total[hub] + 1)),
        np.log((total - inside).sum() / cases + 0.02),
        (total == inside).mean(),
        (total <= 1).mean(),
        np.sqrt((infectors == 0).mean()),
        np.log1p(total).std(),
        np.log1p(links.depth[is_case].max()),
        np.log(outbreak.cluster[-1] + 1),
        np.log(outbreak.size / cases),
        (~links.can_infect).sum() / (len(links.other) / 2 + 1),
        (outbreak.infector >= 0).sum() / cases,
        logs.std() if len(logs) else 0.0,
        np.log1p(outbreak.records.well.sum() / cases),
        outbreak.watched,
        data.has_meetings,
        not np.isnan(outbreak.records.admitted).all(),
        not np.isnan(outbreak.records.removed).all(),
        bool(settings.incubation or settings.time_error),
        data.until is not None,
        settings.reported is not None,
        settings.reported == 1,
        np.log1p(settings.sources or 0),
        settings.source_prior == "even",
    ]
