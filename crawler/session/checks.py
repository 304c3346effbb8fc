"""Settles a run's settings, and checks all that can be checked before its source is opened."""

import logging
from dataclasses import replace

from adapters.errors import BadInput
from crawler.goals import check_goal
from crawler.session.run import Invocation
from crawler.session.sources import check_same_source
from crawler.settings import Settings, settings_for_run
from crawler.settings.loosening import say_what_loosens
from crawler.store.header import Header
from crawler.strategies.registry import load_strategy

log = logging.getLogger("outprobe")


def checked_settings(invocation: Invocation, header: Header) -> Settings:
    """The run's settings. Raises `BadInput` if they cannot work on this database."""
    settings = settings_for_run(invocation.given, invocation.config, header.settings)
    if settings.source is None:
        raise BadInput(
            "Say what to crawl with --source: dataset:PATH, mastodon, activitypub, bluesky or api:NAME."
        )

    check_same_source(invocation.database, header, settings)
    load_strategy(settings.strategy)
    check_goal(settings, header.remembered)
    _check_has_limit(settings, daemon=invocation.daemon)

    _warn_of_spent_budget(settings, header)
    say_what_loosens(settings, header.remembered)
    return _without_another_goal_s_min_yield(settings, header.remembered)


def _without_another_goal_s_min_yield(settings: Settings, earlier: Settings) -> Settings:
    """Lifts a remembered --min-yield that was a number of something else than this run counts."""
    is_remembered = settings.min_yield and settings.chosen("min_yield") is None
    if not is_remembered or settings.gain == earlier.gain:
        return settings

    log.warning(
        "The remembered --min-yield %g was for %s, and this run counts %s, so it is lifted."
        " To have one, give it again.",
        settings.min_yield,
        earlier.gain,
        settings.gain,
    )
    return replace(settings, min_yield=0.0)


def _check_has_limit(settings: Settings, *, daemon: bool) -> None:
    limits = (settings.budget, settings.budget_per, settings.time)
    if all(limit is None for limit in limits):
        renewing = " or --budget-per N/1d" if daemon else ""
        raise BadInput(f"Say how much to spend with --budget N{renewing}, or for how long with --time 8h.")


def _warn_of_spent_budget(settings: Settings, header: Header) -> None:
    """Warns where the total budget may end the run sooner than the user expects."""
    if settings.budget is None:
        return

    spent = header.probes if settings.unit == "probes" else header.requests
    left = settings.budget - spent
    is_remembered = settings.chosen("budget") is None
    if settings.time and is_remembered:
        log.warning(
            "The remembered --budget %s holds too, and %s of it. Give a larger one, or --lift budget.",
            f"{settings.budget:,}",
            f"{left:,} are left" if left > 0 else "nothing is left",
        )
    elif left < 0:
        log.warning("--budget is the total for the file, and %s are spent already.", f"{spent:,}")
