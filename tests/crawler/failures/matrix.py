"""One part of one server fails for a time, in one way, under a crawl. `check` holds the three promises.

python -m tests.crawler.failures.matrix COUNT [SEED] checks that many cases, drawn from all that exist.
"""

import asyncio
import logging
import random
import re
import sys
import tempfile
from contextlib import suppress
from itertools import product, starmap
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from adapters import BadInput, Context, SourceFailed
from adapters.testing import VirtualClock, run_virtual
from crawler.session.crawling import run_crawl
from crawler.session.run import Invocation
from tests.crawler.crawling import LIVE, assert_sound, query, stored_edges
from tests.servers import Bluesky, Fediverse, Reply, html_reply, json_reply

HOUR, DAY = 3_600, 86_400

SOURCES = ("mastodon", "activitypub", "bluesky")
GOALS = ("nodes", "ties", "changes")
REPLIES = {
    "500": lambda: html_reply(500),
    "502": lambda: html_reply(502),
    "429": lambda: Reply(429),
    "html 200": lambda: html_reply(200),
    "html 400": lambda: html_reply(400),
    "html 403": lambda: html_reply(403),
    "html 404": lambda: html_reply(404),
    "bare 404": lambda: Reply(404),
    "json 400": lambda: json_reply({"error": "Bad request"}, 400),
    "json 401": lambda: json_reply({"error": "Unauthorized"}, 401),
    "json 403": lambda: json_reply({"error": "Forbidden"}, 403),
    "json 404": lambda: json_reply({"error": "Record not found"}, 404),
    "json 410": lambda: json_reply({"error": "Gone"}, 410),
    "reset": lambda: Reply(200, b"[]", accident="reset"),
    "cut": lambda: Reply(200, b"[]", accident="cut"),
    "timeout": lambda: Reply(200, b"[]", accident="timeout"),
}
DURATIONS = {
    "one request": 0,
    "two minutes": 120,
    "two hours": 2 * HOUR,
    "two days": 2 * DAY,
    "two weeks": 14 * DAY,
}
PLACES = (
    "one list", "later pages", "all lists", "counts", "look-ups", "one account",
    "server details", "robots.txt", "everything", "all hosts",
)  # fmt: skip

_LIST = re.compile(r"/follow(ers|ing)|getFollow")
_KINDS = {
    "later pages": re.compile(r"max_id=|page=[2-9]|cursor="),
    "all lists": _LIST,
    "counts": re.compile(r"/accounts\?id|getProfiles\?actors=did"),
    "look-ups": re.compile(r"/accounts/(lookup|\d+$)|webfinger|/users/[^/]+$|getProfile\?|actors=(?!did)"),
    "server details": re.compile(r"nodeinfo|_health"),
    "robots.txt": re.compile(r"^/robots.txt"),
}

WELL = ["a0", "a1", "a2"]
"""On a server of their own, where there are several."""
ILL = ["b0", "b1", "b2", "b3", "b4", "b5"]
MEMBERS = WELL + ILL
VICTIM = "b1"
LEFT = ("a1", "b1", "b2")
JOINED = ("a2", "b3")
FANS = [f"fan{number}" for number in range(105)]
FOLLOWS = [
    *(
        (member, MEMBERS[(place + step) % len(MEMBERS)])
        for place, member in enumerate(MEMBERS)
        for step in (1, 4)
    ),
    *(("leaver", member) for member in LEFT),
]


class Case(NamedTuple):
    source: str
    goal: str
    place: str
    reply: str
    duration: str
    from_the_start: bool = False
    """Then the seeds meet it. Otherwise it begins after a first run."""
    daemon: bool = False

    def __str__(self):
        words = [*self[:5], "seeds" * self.from_the_start, "daemon" * self.daemon]
        return ", ".join(filter(None, words))

    @property
    def can_happen(self):
        """Whether the crawl makes a request that fails, and the failure can be told from the truth."""
        if self.place == "one account" and self.reply.endswith(("404", "410")):
            return False  # a server that denies one account and knows the others has deleted it
        if self.place == "later pages":
            return self.goal != "ties"
        if self.place == "counts":
            return self.goal == "changes" and self.source != "activitypub" and not self.from_the_start
        if self.place == "server details":
            return self.from_the_start and self.source != "bluesky"
        if self.place == "robots.txt":
            return self.from_the_start or self.goal == "changes"
        if self.place == "look-ups":
            return self.from_the_start or (self.source, self.goal) == ("activitypub", "nodes")
        return True


def draw(count, seed):
    factors = product(SOURCES, GOALS, PLACES, REPLIES, DURATIONS, (False, True), (False, True))
    cases = [case for case in starmap(Case, factors) if case.can_happen]
    return random.Random(seed).sample(cases, count)


class Scenario:
    """A crawl of a small network, with the stand-in's own record of what failed and what changed."""

    def __init__(self, case, net, clock, database):
        self.case, self.net, self.clock, self.database = case, net, clock, database
        self.is_bluesky = case.source == "bluesky"
        self.key = net.did if self.is_bluesky else net.uri
        self.follows = set(follows_of(case))
        self.events = set()
        self.failed_at = []
        self._daemon = None
        self.began = self.ends = None
        source = f"bluesky:{net.url}" if self.is_bluesky else case.source
        self.settings = LIVE | {
            "source": source,
            "goal": case.goal,
            "depth": None if case.goal == "ties" else 0,
            "seeds": list(map(net.handle, MEMBERS)),
            "budget": 5_000,
        }
        if case.goal == "nodes":  # the others are found in lists, and so need look-ups
            self.settings |= {"depth": None, "seeds": list(map(net.handle, [*WELL, "b0"])), "strategy": "bfs"}
        net.intercept = self._intercept

    def start_failing(self):
        self.began = self.clock.now()
        self.ends = self.began + DURATIONS[self.case.duration]

    def _intercept(self, request):
        if self.began is None or not self._is_hit(request):
            return None
        if self.failed_at and self.clock.now() >= self.failed_at[0] + DURATIONS[self.case.duration]:
            return None
        if self.clock.now() >= max(self.ends, self.began + HOUR):
            return None
        self.failed_at.append(self.clock.now())
        return REPLIES[self.case.reply]()

    def _is_hit(self, request):
        place = self.case.place
        if place == "all hosts":
            return True
        if not self.is_bluesky and request.host != self.net.host_of(VICTIM):
            return False
        if place in _KINDS:
            return bool(_KINDS[place].search(request.target))
        if place == "everything":
            return True
        names = [VICTIM, self.key(VICTIM) if self.is_bluesky else self.net.account_id(VICTIM)]
        is_victims = any(re.search(rf"(?<!\w){name}(?!\w)", request.target) for name in names)
        if place == "one list":
            side = r"/following|getFollows" if self.case.goal == "ties" else r"[fF]ollowers"
            return is_victims and bool(re.search(side, request.target))
        return is_victims and not _KINDS["counts"].search(request.target)

    def change_the_network(self):
        for member in LEFT:
            self.net.unfollow("leaver", member)
            self.follows.remove(("leaver", member))
            self.events.add(("leaver", member, "unfollow"))
        for member in JOINED:
            self.net.follow("joiner", member)
            self.follows.add(("joiner", member))
            self.events.add(("joiner", member, "follow"))

    async def run(self, *, daemon=False, **more):
        given = self.settings | more
        try:
            await run_crawl(
                Invocation(
                    database=self.database, given=given, context=Context(clock=self.clock), daemon=daemon
                )
            )
        except (BadInput, SourceFailed):
            assert self.case.from_the_start, "a crawl that has worked must outlive a failure"
            assert not self.database.exists()

    async def pass_days(self, days):
        """Each begins with a run, or with the daemon's start if its seeds have stopped it."""
        for _ in range(days):
            tomorrow = self.clock.now() + DAY
            if not self.case.daemon:
                await self.run()
            elif self._daemon is None or self._daemon.done():
                await self.stop()
                self._daemon = asyncio.create_task(self.run(daemon=True))
            await self.clock.sleep(tomorrow - self.clock.now())

    async def stop(self):
        if self._daemon:
            self._daemon.cancel()
            with suppress(asyncio.CancelledError):
                await self._daemon

    def wanted(self, follows=None):
        follows = self.follows if follows is None else follows
        if self.case.goal == "ties":
            follows = {follow for follow in follows if set(follow) <= set(MEMBERS)}
        return {(self.key(a), self.key(b)) for a, b in follows}

    def stored(self):
        edges = stored_edges(self.database) if self.database.exists() else set()
        if self.case.goal == "ties":
            return {edge for edge in edges if set(edge) <= set(map(self.key, MEMBERS))}
        return edges

    def history(self):
        rows = query(self.database, "SELECT source, target, change FROM changes")
        names = {self.key(name): name for name in [*MEMBERS, "leaver", "joiner"]}
        return sorted((names.get(a, a), names.get(b, b or ""), change) for a, b, change in rows)

    def still_readable(self):
        """The follows that some list shows which the failure does not touch."""
        case = self.case
        has_met_all = case.goal != "nodes" and not case.from_the_start
        spared = {
            "one list": set(MEMBERS) - {VICTIM},
            "one account": set(MEMBERS) - {VICTIM},
            "later pages": set(MEMBERS) - {VICTIM},
            "counts": set(MEMBERS),
            "server details": set(MEMBERS),
            "look-ups": set(MEMBERS) if has_met_all else None,
            "all hosts": set(),
        }.get(case.place)
        if spared is None:
            spared = set() if self.is_bluesky else set(WELL)
        if case.goal == "ties" and case.from_the_start:  # a tie needs both its members
            return self.wanted({follow for follow in self.follows if set(follow) <= spared})
        return self.wanted({follow for follow in self.follows if set(follow) & spared})


def follows_of(case):
    if case.place != "later pages":
        return FOLLOWS
    page_size = {"mastodon": 80, "activitypub": 12, "bluesky": 100}[case.source]
    return FOLLOWS + [(fan, VICTIM) for fan in FANS[: page_size + 1]]


async def check(case, clock, folder):
    """Returns the requests that failed."""
    follows, nodes = follows_of(case), [*MEMBERS, "joiner"]
    if case.source == "bluesky":
        net = Bluesky(follows, nodes=nodes, clock=clock)
    else:
        net = Fediverse(follows, 2, nodes=nodes, home=lambda node: int(node in ILL), clock=clock)
    async with net:
        scenario = Scenario(case, net, clock, folder / "a.db")
        if not case.from_the_start:
            await _first_run(scenario)
        scenario.start_failing()
        try:
            with patch("crawler.session.lifecycle._POLL_SECONDS", DAY):
                await _while_it_fails(scenario)
                await _afterwards(scenario)
        finally:
            await scenario.stop()
    assert_sound(scenario.database)
    return len(scenario.failed_at)


async def _first_run(scenario):
    """It reads all under `changes`, and otherwise little more than the seeds."""
    if scenario.case.goal == "changes":
        await scenario.run()
        await scenario.clock.sleep(DAY)
        scenario.change_the_network()
        return
    await scenario.run(unit="probes", budget=0)
    scenario.settings["unit"] = "requests"


async def _while_it_fails(scenario):
    days = DURATIONS[scenario.case.duration] // DAY
    before = scenario.net.requests
    await scenario.pass_days(max(days, 1))

    # 1. What keeps failing costs a bounded number of requests, which falls with time.
    by_day = [
        sum(time // DAY == day for time in (t - scenario.began for t in scenario.failed_at))
        for day in range(14)
    ]
    assert sum(by_day[:2]) <= MOST_IN_TWO_DAYS, by_day
    is_remembered = scenario.database.exists()  # a command that fails at its seeds leaves no file
    is_due_anyway = scenario.case.place == "robots.txt" and max(by_day[7:]) <= 1
    if is_remembered and not is_due_anyway:
        assert sum(by_day[7:]) <= sum(by_day[:7]) / 2, by_day
    assert scenario.net.requests - before <= 500 + 60 * days

    # 2. What still works is still read.
    if days:
        assert scenario.still_readable() <= scenario.stored(), scenario.still_readable() - scenario.stored()


async def _afterwards(scenario):
    # 3. Once the failure is over, the graph becomes exact by itself, and the history holds nothing of it.
    for _ in range(16):
        await scenario.pass_days(1)
        if scenario.stored() == scenario.wanted() and not _is_anything_left(scenario):
            break
    assert scenario.stored() == scenario.wanted(), scenario.stored() ^ scenario.wanted()
    assert not _is_anything_left(scenario), _is_anything_left(scenario)
    assert scenario.history() == sorted(scenario.events), scenario.history()


def _is_anything_left(scenario):
    seeds = query(scenario.database, "SELECT * FROM seeds WHERE state != 'resolved'")
    lists = query(scenario.database, "SELECT * FROM lists WHERE state NOT IN ('open', 'complete')")
    return seeds + lists


MOST_IN_TWO_DAYS = 80


def main(cases):
    logging.disable()
    wrong = 0
    for case in cases:
        with tempfile.TemporaryDirectory() as folder:
            try:
                outcome = f"{run_virtual(check(case, VirtualClock(), Path(folder)))} requests failed"
            except AssertionError as error:
                wrong += 1
                outcome = f"WRONG: {str(error)[:300]}"
        print(f"{case}: {outcome}", flush=True)
    print(f"{wrong} of {len(cases)} cases went wrong")
    return wrong


if __name__ == "__main__":
    sys.exit(bool(main(draw(int(sys.argv[1]), seed=int(sys.argv[2]) if len(sys.argv) > 2 else 0))))
