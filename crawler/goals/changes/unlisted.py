"""Asks whether the follows that a pass has missed still exist, where a source leaves some out of its lists.

Bluesky does that to the follows between two accounts of which one blocks the other. A follow that still
exists counts as one that the pass has seen, so nothing tells it from any other afterwards.
"""

from dataclasses import dataclass

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.types import Direction
from crawler.goals.changes.history.progress import Pass
from crawler.goals.changes.passes import Passes
from crawler.state import CrawlState
from crawler.state.hosts import Host
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal
from crawler.store.rows import DIRECTION_NAMES


@dataclass(frozen=True)
class UnlistedCheck:
    """The `Errand` that settles one account's passes which have reached their end with entries missing."""

    node: int
    state: CrawlState
    adapter: Adapter
    clock: Clock
    passes: Passes

    @property
    def host(self) -> Host:
        return self.state.nodes.host(self.node)

    def is_finished(self) -> bool:
        return not self._waiting()

    async def step(self) -> None:
        list_id, pass_ = self._waiting()[0]
        asked = self.passes.unexplained(list_id, pass_)[: self.adapter.traits.unlisted_batch]
        still_there = await self._ask(list_id, asked) if asked else []
        if self.passes.open.get(list_id) is pass_:  # not if its owner has left or opted out meanwhile
            self.passes.add_unlisted(list_id, pass_, asked, still_there, self.clock.now())

    def give_up(self, refusal: Refusal) -> None:
        """With no answer the passes prove nothing."""
        for list_id, _ in self._waiting():
            self.passes.end_closed(list_id, refusal, self.clock.now())

    def _waiting(self) -> list[tuple[ListId, Pass]]:
        return self.passes.open.at_their_end(self.node)

    async def _ask(self, list_id: ListId, entries: list[int]) -> list[int]:
        """Those of the entries that belong in the list."""
        nodes = self.state.nodes
        _, direction = list_id
        others = [nodes.account(entry) for entry in entries]
        keys = await self.adapter.fetch_unlisted(
            nodes.account(self.node), Direction(DIRECTION_NAMES[direction]), others
        )
        return [entry for entry, other in zip(entries, others, strict=True) if other.key in keys]
