"""The three kinds of request that show an account's profile again."""

from collections.abc import Sequence

from adapters.contract import Adapter
from adapters.errors import HostClosed, ListClosed
from adapters.types import Account, Direction, EndReason
from crawler.goals.contract import WantedLookUps
from crawler.state import CrawlState
from crawler.state.hosts import Host
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal

_DIRECTIONS = (Direction.FOLLOWERS, Direction.FOLLOWING)


class PagesAgain:
    """An errand that reads some pages of a list again, for the profiles on them. It adds no node or edge."""

    def __init__(
        self, list_id: ListId, pages: int, state: CrawlState, adapter: Adapter, put_off: set[ListId]
    ) -> None:
        """A list that fails for a passing reason is added to `put_off`."""
        self.node = list_id[0]
        self.list_id = list_id
        self.pages_read = 0
        self._pages = pages
        self._state = state
        self._adapter = adapter
        self._put_off = put_off

    @property
    def host(self) -> Host:
        return self._state.nodes.host(self.node)

    def is_finished(self) -> bool:
        if self.pages_read == self._pages or self.list_id in self._put_off:
            return True
        if self._state.nodes.opted_out[self.node]:
            return True
        return self.list_id not in self._state.rereads.pages_left

    async def step(self) -> None:
        state = self._state
        direction = _DIRECTIONS[self.list_id[1]]
        cursor = state.rereads.cursors.get(self.list_id)
        try:
            page = await self._adapter.fetch(state.nodes.account(self.node), direction, cursor)
        except ListClosed as error:
            if isinstance(error, HostClosed) or error.reason is EndReason.FAILED:
                raise
            state.rereads.end(self.list_id)
            return

        if page.subject is not None:
            state.confirm(self.node, page.subject)
        _observe_the_known(state, page.neighbours)
        is_bare = bool(page.neighbours) and not any(entry.profile for entry in page.neighbours)
        state.rereads.advance(self.list_id, None if is_bare else page.cursor)
        self.pages_read += 1

    def give_up(self, refusal: Refusal) -> None:
        if refusal.retry_at is None:
            self._state.rereads.end(self.list_id)
        else:
            self._put_off.add(self.list_id)


class BatchLookUp:
    """An errand that asks one host for several of its accounts at once."""

    def __init__(self, nodes: list[int], state: CrawlState, adapter: Adapter, left_out: set[int]) -> None:
        """Those of the nodes that it fails to judge are added to `left_out`."""
        self.node = nodes[0]
        self.host = state.nodes.host(self.node)
        self._nodes = nodes
        self._state = state
        self._adapter = adapter
        self._left_out = left_out

    def is_finished(self) -> bool:
        return not self._undecided()

    async def step(self) -> None:
        asked = [self._state.nodes.account(node) for node in self._undecided()]
        _observe_the_known(self._state, await self._adapter.fetch_counts(asked))
        self._finish()

    def give_up(self, refusal: Refusal) -> None:
        self._finish()

    def _finish(self) -> None:
        self._left_out.update(self._undecided())
        self._nodes = []

    def _undecided(self) -> list[int]:
        return [node for node in self._nodes if self._state.members.is_undecided(node)]


class SingleLookUp:
    """A look-up of one account. It runs as a pick, since only those check a claim that an account is gone."""

    def __init__(self, node: int, state: CrawlState, look_ups: WantedLookUps) -> None:
        self.node = node
        self._state = state
        self._look_ups = look_ups

    @property
    def host(self) -> Host:
        return self._state.nodes.host(self.node)

    def is_finished(self) -> bool:
        if self._look_ups.was_tried(self.node):
            return True
        return not (self._state.members.is_undecided(self.node) and self._look_ups.is_wanted(self.node))


ProfileRequest = PagesAgain | BatchLookUp | SingleLookUp


def _observe_the_known(state: CrawlState, accounts: Sequence[Account]) -> None:
    """Takes in what a reply says of the accounts that the crawl has, under any of their names."""

    def is_known(account: Account) -> bool:
        return any(state.identities.find(name) is not None for name in (account.key, *account.aliases))

    known = list(filter(is_known, accounts))
    state.identities.admit(known, state.last_round)
    state.observe(known)
