"""Opens all that a crawl needs, for `crawl` and for the daemon."""

import asyncio
import math
import random
from collections.abc import Callable
from contextlib import AsyncExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

from adapters.clock import SteadyClock
from adapters.context import Context
from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.options import FileOptions
from adapters.threads import off_loop
from crawler.budget import Budget
from crawler.goals import Goal, make_goal
from crawler.goals.dates import DatingGoal, check_source
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.resuming import review_waits
from crawler.orchestrator.seeds.names import forgotten_names
from crawler.orchestrator.seeds.reading import GivenSeeds, read_seeds
from crawler.orchestrator.spending import Spending
from crawler.orchestrator.stopping import IgnoringYield, NeverStopping, Stopping
from crawler.session.carry_over import keep_pauses
from crawler.session.checks import checked_settings
from crawler.session.database import held, open_state
from crawler.session.fitting import wait_until_it_fits
from crawler.session.lifecycle import Lifecycle
from crawler.session.run import Invocation
from crawler.session.samples import given_file_options, read_sample, undirected_error
from crawler.session.sources import check_same_network, open_adapter, with_readable_lists
from crawler.settings import Settings
from crawler.settings.unused import warn_of_unused
from crawler.state import CrawlState
from crawler.state.hosts import Hosts
from crawler.state.sample import Sample
from crawler.store import file
from crawler.store.header import Header
from crawler.store.stored import Stored
from crawler.store.writer import open_writer


async def run_crawl(invocation: Invocation) -> None:
    """Runs a crawl until it stops, and the database says why. Cancel it to stop it cleanly."""
    database = invocation.database
    async with AsyncExitStack() as stack:
        header = stack.enter_context(held(database))
        settings = checked_settings(invocation, header)

        clock = SteadyClock(invocation.context.clock)
        stopping = _stopping(invocation, settings, clock)
        if not await wait_until_it_fits(invocation, settings, header, stopping, clock):
            return

        hosts = Hosts()
        budget = Budget(settings.budget, settings.unit)
        spending = Spending(budget, hosts, clock)
        load_state = partial(open_state, database, hosts=hosts, budget=budget)

        context = _adapter_context(invocation, settings, header, clock, spending, hosts)
        adapter, state = await _open_source(invocation, settings, header, context, load_state)
        stack.push_async_callback(adapter.aclose)
        settings = with_readable_lists(settings, adapter.traits)
        seeds, sample = await off_loop(partial(_read_starts, invocation, settings, header, adapter))

        # Only now that the inputs are read and checked is anything written.
        if not file.exists(database):
            file.create(database)
        if invocation.alongside:
            await stack.enter_async_context(invocation.alongside(settings))
        if state is None:
            state = await off_loop(partial(load_state, settings, directed=adapter.traits.directed))
        writer = await stack.enter_async_context(open_writer(database))

        keep_pauses(hosts, header, adapter)
        review_waits(state, clock.now())
        new_goal = invocation.review_goal or partial(_goal, database)
        run = RunContext(
            settings=settings,
            state=state,
            adapter=adapter,
            spending=spending,
            goal=new_goal(settings, state, adapter, clock),
            stopping=stopping,
            clock=clock,
        )
        await Lifecycle(invocation, run, header, writer, seeds, sample, clock).run()


def _goal(
    database: Path, settings: Settings, state: CrawlState, adapter: Adapter, clock: SteadyClock
) -> Goal:
    goal = make_goal(settings, state, adapter, clock)
    if not settings.dates:
        return goal
    with file.open_readonly(database) as connection:
        return DatingGoal(goal, settings, state, Stored(connection), adapter, clock)


def _stopping(invocation: Invocation, settings: Settings, clock: SteadyClock) -> Stopping:
    deadline = clock.now() + (settings.time or math.inf)
    if invocation.review_goal:
        return IgnoringYield(deadline)
    return NeverStopping(deadline) if invocation.daemon else Stopping(deadline)


def _adapter_context(
    invocation: Invocation,
    settings: Settings,
    header: Header,
    clock: SteadyClock,
    spending: Spending,
    hosts: Hosts,
) -> Context:
    forgotten = forgotten_names(invocation.database)
    last_run_crashed = bool(header.activity)
    options = replace(settings.adapter_options(), is_forgotten=forgotten.is_forgotten_host)
    if invocation.review_goal:
        options = replace(options, profiles=True)

    return replace(
        invocation.context,
        argument=settings.source_spec.argument,
        options=options,
        clock=clock,
        meter=spending,
        notes=hosts,
        rng=random.Random(settings.random_seed),
        crashed_at=clock.now() if last_run_crashed else None,
    )


async def _open_source(
    invocation: Invocation,
    settings: Settings,
    header: Header,
    context: Context,
    load_state: Callable[..., CrawlState],
) -> tuple[Adapter, CrawlState | None]:
    """Opens the adapter, and also loads the state if that saves time.

    A large file takes as long to read as its crawl does to load, so a resumed run does both at once.
    """
    opening = off_loop(partial(open_adapter, settings, context, invocation.memory.source))
    resumes_a_file = header.source is not None and settings.source_spec.traits.from_file
    if not resumes_a_file:
        return await opening, None

    loading = off_loop(partial(load_state, settings, directed=bool(header.directed)))
    adapter, state = await asyncio.gather(opening, loading, return_exceptions=True)
    if isinstance(adapter, BaseException):
        raise adapter
    if isinstance(state, BaseException):
        raise state
    return adapter, state


def _read_starts(
    invocation: Invocation, settings: Settings, header: Header, adapter: Adapter
) -> tuple[GivenSeeds, Sample | None]:
    """Reads the seeds and the sample, and makes the checks that need an open source."""
    traits = adapter.traits
    check_same_network(invocation.database, header, settings, adapter)
    if traits.directed and header.is_undirected:
        raise undirected_error(invocation.database)
    if settings.dates:
        check_source(settings, adapter)

    seeds = read_seeds(settings, adapter, invocation.memory.seeds)
    sample = read_sample(
        settings,
        invocation.memory,
        _sample_options(settings),
        into_directed=traits.directed,
        live=traits.live,
    )
    warn_of_unused(settings, traits, daemon=invocation.daemon, has_sample=sample is not None)

    may_start_empty = invocation.daemon or file.exists(invocation.database)
    if not (seeds.seeds or sample or may_start_empty):
        raise BadInput("Say where to start with --seed, --seeds-file or --sample.")
    return seeds, sample


def _sample_options(settings: Settings) -> FileOptions:
    """How to read the sample. If the source is a file, `--columns` and the like describe that instead."""
    if settings.source_spec.traits.from_file:
        return FileOptions(directed=settings.directed)
    return given_file_options(settings)
