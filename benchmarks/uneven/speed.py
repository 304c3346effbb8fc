"""The processor time of one live round, the scheduler's own work included, on a huge graph of many hosts."""

import math
import time

import numpy as np

from adapters.context import Context, SourceOptions
from adapters.mastodon import MastodonAdapter
from adapters.testing.virtual_time import VirtualClock, run_virtual
from adapters.types import Account
from benchmarks.strategies.speed import crawl_into
from benchmarks.strategies.tables import show
from benchmarks.uneven.world import host_name
from crawler.budget import Budget
from crawler.goals.registry import make_goal
from crawler.graph import WorkingGraph
from crawler.members import Rule
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.jobs import Jobs
from crawler.orchestrator.scheduling.overlap import make_scheduler
from crawler.orchestrator.seeds.resolver import Resolver
from crawler.orchestrator.spending import Spending
from crawler.orchestrator.stopping import Stopping
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.hosts import Hosts

_CANDIDATES, _EDGES, _HOSTS = 10**6, 10**7, 10**4
_ROUNDS = 4


def _state():
    state = CrawlState(WorkingGraph(directed=True), Hosts(), Budget(None), b"", Rule())
    homes = (_HOSTS ** np.random.default_rng(0).random(_CANDIDATES)).astype(int).tolist()
    names = list(map(host_name, range(_HOSTS)))
    state.nodes.append(
        [Account(f"https://{names[h]}/users/u{n}", host=names[h]) for n, h in enumerate(homes)], 1
    )
    state.budget.requests = crawl_into(state.graph, _EDGES)
    _ = state.graph.snapshot().degree, state.graph.snapshot().known  # as a crawl this far on would have
    return state


async def _rounds(state, seconds):
    """The first is the slowest: it asks the adapter about every host."""
    clock, settings = VirtualClock(), Settings(source="mastodon")
    options = SourceOptions(contact="benchmark@example.org")
    adapter = MastodonAdapter(Context(options=options, notes=state.hosts, clock=clock))
    stopping = Stopping(clock.now() + seconds)
    run = RunContext(
        settings=settings,
        state=state,
        adapter=adapter,
        goal=make_goal(settings, state, adapter, clock),
        spending=Spending(state.budget, state.hosts, clock),
        stopping=stopping,
        clock=clock,
    )
    jobs = Jobs(run, Resolver(run, lambda: None), lambda _: None)
    scheduler, times = make_scheduler(run, jobs), []
    for _ in range(_ROUNDS):
        for host in list(jobs.queue.lanes):
            jobs.queue.drain(host)
        state.open_rounds.clear()
        began = time.process_time()
        await scheduler.choose()
        times.append(1000 * (time.process_time() - began))
    return len(jobs), len(jobs.queue.lanes), times[0], np.median(times[1:])


def speed(_):
    state = _state()

    def measure(limit, seconds):
        state.budget.limit = limit
        return run_virtual(_rounds(state, seconds))

    cases = {"`--budget` alone": (10**6, math.inf), "`--time` alone": (None, 86_400)}
    rows = ((name, measure(*case)) for name, case in cases.items())
    show(
        f"One round among {_CANDIDATES:,} candidates on {_HOSTS:,} hosts",
        ["", "Picks", "Hosts", "A run's first, ms", "Later ones, ms"],
        rows,
        0,
    )
