"""The round that a crawl would choose next."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from adapters.clock import SystemClock
from adapters.context import Context
from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.types import Account, Direction, Page, Traits
from crawler.budget import Budget
from crawler.goals import make_goal
from crawler.orchestrator.scheduling.scheduler import make_chooser
from crawler.replay.plan.table import Plan, columns
from crawler.session.database import open_state
from crawler.settings import load_settings
from crawler.state.hosts import Hosts
from crawler.store.file import open_readonly
from crawler.store.header import read_header


class _Offline(Adapter):
    """Stands for the crawl's source, of which a plan needs only the traits."""

    async def resolve(self, seed: str) -> Sequence[Account]:
        raise NotImplementedError

    async def fetch(self, account: Account, direction: Direction, cursor: str | None) -> Page:
        raise NotImplementedError


def plan_crawl(database: Path, budget: int, strategy: str | None = None) -> Plan:
    """One round of at most `budget` picks, chosen as the crawl would. Nothing is written or sent."""
    with open_readonly(database) as connection:
        header = read_header(connection)
    settings = load_settings({"strategy": strategy, "batch": budget}, remembered=header.settings)
    state = open_state(
        database, settings, Hosts(), Budget(None, settings.unit), directed=bool(header.directed)
    )
    source = _Offline(Context())
    source.traits = Traits(page_size=header.page_size, profiles=True)
    goal = make_goal(settings, state, source, SystemClock())
    frontier = goal.prepare_round()
    graph = frontier.annotate(state.graph.snapshot(frontier.readable))
    if not len(graph.candidates):
        raise BadInput(f"{database} has no list left to read. Add seeds with `outprobe seed`.")
    chooser = make_chooser(settings, state, goal, source.traits)
    batch = chooser.choose(graph, replace(state.budget, limit=state.budget.spent + budget))
    return Plan(goal.traits.strategy_name, len(graph.candidates), columns(batch, state.nodes.key))
