"""Opens all that a crawl needs, for `crawl` and for the daemon."""

import asyncio
import math
import random
from collections.abc import Callable
from contextlib import AsyncExitStack
from dataclasses import replace
from functools import partial

from adapters.clock import SteadyClock
from adapters.context import Context
from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.threads import off_loop
from crawler.budget import Budget
from crawler.goals import check_goal, make_goal
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.patience import Health
from crawler.orchestrator.health.resuming import review_waits
from crawler.orchestrator.seeds.names import forgotten_names
from crawler.orchestrator.seeds.reading import read_seeds
from crawler.orchestrator.spending import Spending
from crawler.orchestrator.stopping import NeverStopping, Stopping
from crawler.session import inputs
from crawler.session.carry_over import keep_pauses
from crawler.session.database import held, open_state
from crawler.session.lifecycle import Lifecycle
from crawler.session.run import Run
from crawler.settings import Settings, settings_for_run
from crawler.settings.loosening import say_what_loosens
from crawler.settings.unused import warn_of_unused
from crawler.state import CrawlState
from crawler.state.hosts import Hosts
from crawler.state.sample import Sample
from crawler.store import file
from crawler.store.header import Header
from crawler.store.writer import open_writer
from crawler.strategies.registry import load_strategy


def _settings(run: Run, header: Header) -> Settings:
    settings = settings_for_run(run.given, run.config, header.settings)
    if settings.source is None:
        raise BadInput("Say what to crawl with --source: dataset:PATH, mastodon, activitypub or bluesky.")
    inputs.check_same_source(run.database, header, settings)
    load_strategy(settings.strategy)
    check_goal(settings, header)
    inputs.check_budget(settings, header, daemon=run.daemon)
    say_what_loosens(settings, header.settings)
    return settings


async def _open_source(
    run: Run, settings: Settings, header: Header, context: Context, load: Callable[..., CrawlState]
) -> tuple[Adapter, CrawlState | None]:
    """A large dataset takes as long to read as its crawl does to load, so a resume does both at once."""
    opening = off_loop(lambda: inputs.open_adapter(settings, context, run.memory.source))
    if header.source is None or settings.source_name != "dataset":
        return await opening, None
    loading = off_loop(partial(load, directed=bool(header.directed)))
    adapter, state = await asyncio.gather(opening, loading, return_exceptions=True)
    if isinstance(adapter, BaseException):
        raise adapter
    if isinstance(state, BaseException):
        raise state
    return adapter, state


def _read_starts(
    run: Run, settings: Settings, header: Header, adapter: Adapter
) -> tuple[list[str], Sample | None]:
    directed, own_flags = adapter.traits.directed, settings.source_name != "dataset"
    inputs.check_same_source(run.database, header, settings, adapter)
    inputs.check_direction(
        run.database, directed=False if header.directed == 0 else None, into_directed=directed
    )
    seeds = read_seeds(settings, adapter)
    sample = inputs.read_sample(
        settings, run.memory, into_directed=directed, live=adapter.traits.live, own_flags=own_flags
    )
    warn_of_unused(settings, daemon=run.daemon, has_sample=sample is not None, directed=directed)
    if not (seeds or sample or run.daemon or file.exists(run.database)):
        raise BadInput("Say where to start with --seed, --seeds-file or --sample.")
    return seeds, sample


async def run_crawl(run: Run) -> None:
    """Cancel it to stop cleanly. The database says why it stopped."""
    async with AsyncExitStack() as stack:
        header = stack.enter_context(held(run.database))
        settings = _settings(run, header)
        clock, hosts, budget = SteadyClock(run.context.clock), Hosts(), Budget(settings.budget, settings.unit)
        stopping = (NeverStopping if run.daemon else Stopping)(clock.now() + (settings.time or math.inf))
        forgotten = forgotten_names(run.database)
        spending = Spending(budget, hosts, clock)
        context = replace(
            run.context,
            argument=settings.source_argument,
            options=replace(settings.source_options(), is_forgotten=forgotten.is_forgotten_host),
            clock=clock,
            meter=spending,
            notes=hosts,
            rng=random.Random(settings.random_seed),
            crashed_at=clock.now() if header.activity else None,
        )
        load = partial(open_state, run.database, settings, hosts, budget)
        adapter, state = await _open_source(run, settings, header, context, load)
        stack.push_async_callback(adapter.aclose)
        seeds, sample = await off_loop(partial(_read_starts, run, settings, header, adapter))
        if not file.exists(run.database):
            file.create(run.database)
        if run.alongside:
            await stack.enter_async_context(run.alongside(settings))
        state = state or await off_loop(partial(load, directed=adapter.traits.directed))
        writer = await stack.enter_async_context(open_writer(run.database))
        keep_pauses(hosts, header, adapter)
        review_waits(state, clock.now())
        parts = RunContext(
            settings=settings,
            state=state,
            adapter=adapter,
            spending=spending,
            goal=make_goal(settings, state, adapter, clock),
            stopping=stopping,
            health=Health(hosts, stopping, clock),
            clock=clock,
        )
        await Lifecycle(run, parts, header, writer, sample, clock).run(seeds)
