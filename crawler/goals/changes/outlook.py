"""What the first readings will cost, and the side that `--watch ties` reads to spare most of that."""

import logging

from adapters.text import counted
from crawler.goals.changes.offers import Offers
from crawler.graph import FOLLOWERS, FOLLOWING
from crawler.store.rows import DIRECTION_NAMES

log = logging.getLogger("outprobe")

_GROWTH_WORTH_SAYING = 2
"""The cost is said again when new members have raised it by this factor."""


def cheaper_side(unread: Offers) -> int:
    """The direction whose first readings need fewer pages. On either side, the lists hold every tie."""
    return min((FOLLOWING, FOLLOWERS), key=lambda side: _pages_on(side, unread))


def _pages_on(side: int, unread: Offers) -> int:
    return int(unread.cost[unread.directions == side].sum())


class Outlook:
    """Tells the user what the members' unread lists will cost, before they are read."""

    def __init__(self) -> None:
        self._said = 0

    def announce(self, unread: Offers, *, has_both_sides: bool) -> None:
        pages = int(unread.cost.sum())
        if pages <= _GROWTH_WORTH_SAYING * self._said:
            return
        self._said = pages

        lists = counted(len(unread.nodes), "list")
        message = (
            f"The first reading of {lists} needs about {counted(pages, 'request')}, and shows no change."
        )
        if has_both_sides:
            side = cheaper_side(unread)
            message += (
                f" With --watch ties, only {DIRECTION_NAMES[side]} lists are read,"
                f" which need {_pages_on(side, unread):,}."
            )
        log.info("%s", message)
