"""Whether the likelihood's model describes the outbreak at all."""

from typing import NamedTuple

import numpy as np

from broadstreet.data.estimate import Caveat
from broadstreet.methods.bayes.fit import Fit

# The model is doubted from these on. Lower limits would doubt more outbreaks that it fits.
_UNEXPLAINED = 0.12  # the share of the cases
_SUPERSPREADING = 4.0  # standard deviations
_ERROR = 0.9  # in delays


class Misfit(NamedTuple):
    """Each sign of a bad fit, as a multiple of its limit."""

    unexplained: float
    superspreading: float
    error: float

    @classmethod
    def of(cls, fit: Fit) -> "Misfit":
        outbreak, causes = fit.data.outbreak, fit.causes
        unprompted = (causes.unknown + causes.introduced)[outbreak.is_case].sum()
        unexplained = unprompted + fit.origins.typo.sum() - (fit.data.settings.sources or 1) - 2
        most = fit.most_infectees() * np.maximum(fit.exposure.vigour, 1)
        excess = (fit.infectees - most) / np.sqrt(most + 1)
        error = fit.recording.error / fit.mean_delay if fit.model.noisy else 0.0
        return cls(
            float(unexplained / outbreak.is_case.sum()) / _UNEXPLAINED,
            float(excess.max()) / _SUPERSPREADING,
            error / _ERROR,
        )

    @property
    def doubt(self) -> float:
        """0 if the model fits, and from a half up to 1 if not."""
        return min(max(self) / 2, 1.0) if max(self) > 1 else 0.0

    def caveats(self) -> tuple[Caveat, ...]:
        signs = (
            "many cases have no listed contact to explain them",
            "some cases infected far more than it allows",
            "the times hardly follow the contacts",
        )
        if not (seen := [sign for sign, size in zip(signs, self, strict=True) if size > 1]):
            return ()
        text = (
            f"The model of 'bayes' fits this outbreak badly: {', and '.join(seen)}. Its "
            "probabilities were widened and may still mislead. The default method allows for this."
        )
        return (Caveat(text),)
