"""The new nodes expected of each shortlisted list's next step."""

from typing import NamedTuple

import numpy as np

from crawler.strategies.adaptive.features import Features, StepInputs
from crawler.strategies.adaptive.learner import Learner, predictors_of
from crawler.strategies.adaptive.list_stats import ListStats
from crawler.strategies.adaptive.prior import estimate
from crawler.strategies.arrays import Floats, Indices
from crawler.strategies.neural import Prior

_LISTS_AT_ONCE = 1 << 13
_LEAST_YIELD = 1e-3
"""A list that promises nothing still has its turn once the others are done."""


class Forecast(NamedTuple):
    """What is expected of the next step of some lists. Every array has an item for each of `lists`."""

    lists: Indices
    length: Floats
    """The most entries that the step can show."""
    claimed_pages: Floats
    """The steps left on the list if its count is true."""
    trust: Floats
    """From 0 to 1, how far to believe the count."""
    unknown: Floats
    """The step's entries that are not yet edges of the graph."""
    new_share: Floats
    """The share of those entries that are nodes not yet seen."""
    correction: Floats
    """The factor that this crawl's own pages have taught."""
    predictors: Floats
    """The row of values from which the learner makes that factor."""
    weight: Floats
    """What one of the list's new nodes is worth."""
    host_factor: Floats
    """The factor for what is known of the list's host, and for the hints in its account's entry."""
    answers: Floats
    """The chance that the host answers at all. The gain assumes so, and the cost bears the risk."""
    overlap: Floats
    """The share of the gain that the account's other list leaves."""

    @property
    def expected(self) -> Floats:
        """The new nodes that the prior expects, before the correction."""
        return self.unknown * self.new_share + _LEAST_YIELD

    @property
    def gain(self) -> Floats:
        """What the step should add, all things considered."""
        return self.expected * self.correction * self.host_factor * self.overlap * self.weight

    def of(self, places: Indices) -> "Forecast":
        """The forecast of the lists at these places."""
        return Forecast._make(column[places] for column in self)


def make_forecast(
    stats: ListStats, lists: Indices, prior: Prior, learner: Learner, rng: np.random.Generator, *, whole: bool
) -> Forecast:
    """Forecasts the next step of each list, a part at a time to save memory."""
    features = Features(stats, lists, rng, whole=whole)
    parts = []
    for start in range(0, len(lists), _LISTS_AT_ONCE):
        some = lists[start : start + _LISTS_AT_ONCE]
        part = _forecast_steps(stats, some, features.steps(some), prior, learner)
        if not whole:
            part = _held_to_last_page(stats, part)
        parts.append(part)

    del features  # its tables are the largest thing alive
    return Forecast._make(np.concatenate(column) for column in zip(*parts, strict=True))


def _forecast_steps(
    stats: ListStats, lists: Indices, steps: StepInputs, prior: Prior, learner: Learner
) -> Forecast:
    """Asks the prior, and then the learner. The factors that others fill in start at 1."""
    *_, hidden, outputs = prior.activations(steps.inputs)
    first = estimate(outputs, steps)
    predictors = predictors_of(stats, lists, first.trust, hidden)

    ones = np.ones_like(first.trust)
    return Forecast(
        lists=lists,
        length=steps.length,
        claimed_pages=stats.unread_entries(lists) / steps.length,
        trust=first.trust,
        unknown=first.unknown,
        new_share=first.new_share,
        correction=learner.correction(predictors),
        predictors=predictors,
        weight=ones,
        host_factor=ones,
        answers=ones,
        overlap=ones,
    )


def _held_to_last_page(stats: ListStats, forecast: Forecast) -> Forecast:
    """Holds a begun list to about twice its last page's yield, whatever its count promises."""
    ceiling = np.where(stats.is_begun(forecast.lists), 2 * stats.last_yield(forecast.lists) + 2, np.inf)
    return forecast._replace(correction=np.minimum(forecast.correction, ceiling / forecast.expected))
