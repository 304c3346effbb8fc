"""Checks a run's goal against its database and its source, and makes it."""

from importlib import import_module

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.text import printable
from crawler.goals.contract import Goal, GoalType
from crawler.members import Terms
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.store.header import Header


def check_goal(settings: Settings, header: Header) -> None:
    """Refuses what can be told to be wrong before the source is opened."""
    _check_same_terms(settings, header)
    check = _goal_type(settings.goal).check
    if check:
        check(settings)
    _check_rule_fits_source(settings)


def make_goal(settings: Settings, state: CrawlState, adapter: Adapter, clock: Clock) -> Goal:
    needs_profiles = settings.match or settings.profile
    if needs_profiles and not adapter.traits.profiles:
        raise BadInput(
            f"The source {settings.source_spec.name} gives no profiles. Leave out --match and --profile."
        )
    return _goal_type(settings.goal).make(settings, state, adapter, clock)


def _check_same_terms(settings: Settings, header: Header) -> None:
    earlier = Terms(header.remembered.match).normal
    if not header.probes or Terms(settings.match).normal == earlier:
        return
    terms = f"--match {printable(', '.join(earlier), 200)}" if earlier else "no --match"
    raise BadInput(
        f"This database was crawled with {terms}, and its terms cannot change: profiles are judged in"
        " passing and not stored. Name a new database; an export of this one can be its --sample."
    )


def _goal_type(name: str) -> GoalType:
    goal_type: GoalType = import_module(f"crawler.goals.{name}").GOAL
    return goal_type


def _check_rule_fits_source(settings: Settings) -> None:
    if not settings.source_spec.traits.from_file:
        if settings.labels:
            raise BadInput("--labels is for datasets. On a live network --match reads the profiles.")
        return
    if settings.match_hosts or settings.profile:
        raise BadInput("A dataset has no hosts or profiles. Leave out --match-host and --profile.")
    if settings.match and not settings.labels:
        raise BadInput("On a dataset --match looks at labels. Give them with --labels FILE.")
