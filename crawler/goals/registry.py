"""Checks a run's goal against its source, and makes it."""

from importlib import import_module

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.errors import BadInput
from crawler.goals.contract import Goal, GoalType
from crawler.goals.rejudging import RejudgingGoal
from crawler.settings import Settings
from crawler.state import CrawlState


def check_goal(settings: Settings, earlier: Settings) -> None:
    """Refuses what can be told to be wrong before the source is opened."""
    check = _goal_type(settings.goal).check
    if check:
        check(settings, earlier)
    _check_rule_fits_source(settings)


def make_goal(settings: Settings, state: CrawlState, adapter: Adapter, clock: Clock) -> Goal:
    if settings.wants_profiles and not adapter.traits.profiles:
        raise BadInput(
            f"The source {settings.source_spec.name} gives no profiles. Leave out --match, --exclude and"
            " --profile."
        )

    goal = _goal_type(settings.goal).make(settings, state, adapter, clock)
    if state.members.rule.judges_profiles and not adapter.traits.from_file:
        return RejudgingGoal(goal, state, adapter, clock)
    return goal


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
    if (settings.match or settings.exclude) and not settings.labels:
        flag = "--match" if settings.match else "--exclude"
        raise BadInput(f"On a dataset {flag} looks at labels. Give them with --labels FILE.")
