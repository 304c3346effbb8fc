"""Random sequences of what an operator does, and of what happens to the clock."""

import asyncio
import shutil
import tempfile
from contextlib import AsyncExitStack
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from adapters import BadInput, Rate
from adapters.context import Context
from adapters.testing import VirtualClock
from adapters.testing.virtual_time import VirtualLoop
from crawler.session.crawling import run_crawl
from crawler.session.forgetting import forget_name
from crawler.session.run import Invocation
from crawler.session.seeding import add_seeds
from tests.crawler.clocks import JumpingClock
from tests.crawler.crawling import LIVE, assert_sound, query, social_graph, value
from tests.servers import Fediverse

GRAPH = social_graph(150, directed=True)
HOSTS = st.integers(0, 3)
NODES = st.sampled_from([*list(GRAPH)[:12], "ghost"])
PERIOD = 60
CHANGES = st.fixed_dictionaries(
    {},
    optional={
        "seeds": st.lists(NODES, min_size=1, max_size=8),
        "more": st.integers(0, 40),
        "allowance": st.integers(6, 20),
        "skip": HOSTS,
        "time": st.sampled_from([3, 20]),
    },
)


class Operator(RuleBasedStateMachine):
    """The model holds what was asked for. The servers' log, in true time, is held against it."""

    def __init__(self):
        super().__init__()
        self.runner, self.stack = asyncio.Runner(loop_factory=VirtualLoop), AsyncExitStack()
        self.database = Path(tempfile.mkdtemp(), "a.db")
        self.clock, self.wall = VirtualClock(), JumpingClock()
        self.net = self.do(self.stack.enter_async_context(Fediverse(GRAPH, 4, clock=self.clock)))
        self.task = self.allowance = self.deadline = None
        self.seeds, self.skipped, self.forgotten = set(), set(), set()
        self.budget = self.checked = self.window_from = 0

    def do(self, work):
        return self.runner.run(work)

    def now(self):
        return self.do(self._now())

    async def _now(self):
        return self.clock.now()

    def handle(self, node):
        return f"ghost@{self.net.hosts[0]}" if node == "ghost" else self.net.handle(node)

    def is_forgotten(self, seed):
        return not self.forgotten.isdisjoint({seed, seed.partition("@")[2]})

    def teardown(self):
        self.stop()
        self.do(self.stack.aclose())
        self.runner.close()
        shutil.rmtree(self.database.parent)

    @initialize(seeds=st.lists(NODES, max_size=12), skip=st.integers(1, 3), allowance=st.integers(6, 20))
    def begin(self, seeds, skip, allowance):
        self.start({"seeds": ["n0", *seeds], "skip": skip, "allowance": allowance}, daemon=True, seconds=5)

    @rule(host=HOSTS)
    def skip_another_host(self, host):
        self.start({"skip": host, "more": 25}, daemon=False, seconds=30)

    @rule(changes=CHANGES, daemon=st.booleans(), seconds=st.sampled_from([0.5, 5, 30]))
    def start(self, changes, daemon, seconds):
        self.stop()
        given = LIVE | {"strategy": "bfs", "time": changes.get("time")}
        given["seeds"] = list(map(self.handle, changes.get("seeds", ())))
        if "skip" in changes:
            given["skip_hosts"] = [self.net.hosts[changes["skip"]]]
        if "more" in changes or "allowance" in changes:
            given["budget"] = self.net.requests + changes.get("more", 100)
            given["budget_per"] = f"{changes['allowance']}/{PERIOD}s" if "allowance" in changes else None
        self.launch(given, daemon, seconds)

    def launch(self, given, daemon, seconds):
        """A command that is refused binds only itself."""
        self.before = self.budget, self.allowance, set(self.skipped), set(self.seeds)
        if "budget" in given:
            self.budget, self.allowance = (
                given["budget"],
                given["budget_per"] and Rate.parse(given["budget_per"]),
            )
        self.skipped = (set() if given.get("lift") else self.skipped) | set(given.get("skip_hosts", ()))
        self.seeds |= {seed for seed in given.get("seeds", ()) if not self.is_forgotten(seed)}
        self.deadline = given.get("time") and self.now() + given["time"]
        run = Invocation(database=self.database, given=given, context=Context(clock=self.wall), daemon=daemon)
        self.task = self.runner.get_loop().create_task(run_crawl(run))
        self.wait(seconds)

    @precondition(lambda self: self.skipped)
    @rule()
    def lift_the_exclusions(self):
        self.stop()
        self.launch({"lift": ["skip-host"]}, daemon=True, seconds=5)

    @precondition(lambda self: self.task)
    @rule(seconds=st.sampled_from([3, 30, 70]))
    def wait(self, seconds):
        self.do(self.clock.sleep(seconds))
        if self.task.done():
            self.stop()

    @precondition(lambda self: self.task)
    @rule()
    def stop(self):
        if task := self.task:
            task.cancel()
            self.do(asyncio.wait([task]))
            self.no_request_breaks_an_instruction()
            self.task = None
            if not task.cancelled() and isinstance(task.exception(), BadInput):
                assert "Cannot use the seed" in str(task.exception())
                self.budget, self.allowance, self.skipped, self.seeds = self.before
            elif not task.cancelled():
                task.result()

    @rule(nodes=st.lists(NODES, min_size=1, max_size=3))
    def seed(self, nodes):
        seeds = list(map(self.handle, nodes))
        if kept := {seed for seed in seeds if not self.is_forgotten(seed)}:
            self.do(add_seeds(self.database, seeds))
        else:
            with pytest.raises(BadInput):
                self.do(add_seeds(self.database, seeds))
        self.seeds |= kept
        self.before[3].update(kept)

    @rule(victim=st.one_of(HOSTS, NODES))
    def forget(self, victim):
        self.stop()
        name = self.net.hosts[victim] if isinstance(victim, int) else self.handle(victim)
        self.do(forget_name(self.database, name))
        self.forgotten.add(name)
        self.seeds = {seed for seed in self.seeds if not self.is_forgotten(seed)}

    @rule(seconds=st.sampled_from([-30 * 86_400, -3_600, -20, 20, 3_600, 30 * 86_400]))
    def jump(self, seconds):
        self.wall.error += seconds
        if self.task:
            self.wait(15)
        elif seconds > 0:  # with no run to see it, that is the same as time passing
            self.window_from = self.net.requests

    @invariant()
    def no_request_breaks_an_instruction(self):
        log = self.net.log
        for index in range(self.checked, len(log)):
            entry = log[index]
            assert entry.host not in self.skipped | self.forgotten
            assert index < self.budget
            assert not self.deadline or entry.time <= self.deadline + 3
            if self.allowance:
                window = [
                    each for each in log[self.window_from : index + 1] if each.time > entry.time - PERIOD
                ]
                assert len(window) <= self.allowance.amount
        self.checked = len(log)

    @precondition(lambda self: not self.task)
    @invariant()
    def no_seed_vanishes_and_no_forgotten_one_returns(self):
        assert {seed for (seed,) in query(self.database, "SELECT seed FROM seeds")} == self.seeds
        assert value(self.database, "SELECT requests FROM crawl") == self.net.requests
        assert_sound(self.database)

    @rule()
    def nothing_is_stalled(self):
        """Whatever the clock has done, a run with budget enough settles every seed that it may."""
        self.start({"allowance": 200, "more": 60}, daemon=False, seconds=PERIOD)
        self.stop()
        assert query(self.database, "SELECT seed FROM seeds WHERE state = 'pending'") == []


@pytest.mark.parametrize("examples", [3, pytest.param(40, marks=pytest.mark.slow)])
def test_no_sequence_loses_a_seed_or_passes_a_limit(examples):
    run_state_machine_as_test(Operator, settings=settings(max_examples=examples, stateful_step_count=12))
