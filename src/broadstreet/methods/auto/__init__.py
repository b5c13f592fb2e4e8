"""The default method: likelihood and network shape, weighed by a learned scorer."""

import numpy as np

from broadstreet.data.estimate import Estimate
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.auto.features import feature_table
from broadstreet.methods.auto.scorer import shipped_scorer
from broadstreet.methods.bayes import averaged, fit_models
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.first import First
from broadstreet.methods.bayes.summary import summarise
from broadstreet.options.settings import Settings

# Flattens the odds a little: real outbreaks will differ from all that training saw.
_CAUTION = 1.1


def auto(outbreak: Outbreak, settings: Settings) -> Estimate:
    """Each case's probability of being the first."""
    fits = fit_models(Data.of(outbreak, settings))
    log_odds = np.where(
        outbreak.may_be_first, shipped_scorer().log_odds(feature_table(fits)), -np.inf
    )
    odds = np.exp(np.maximum((log_odds - log_odds.max()) / _CAUTION, -200))

    # The scorer learned which case is the first of all. In a cluster that is unlikely to hold that
    # case its odds say little, and the likelihood decides.
    share = outbreak.cluster_total(odds) / odds.sum()
    trust = np.minimum(share / share.max() * 4, 1)
    in_cluster = trust * odds / (share * odds.sum()) + (1 - trust) * averaged(fits).in_cluster
    return summarise(fits, First(odds / odds.sum(), in_cluster), settings)
