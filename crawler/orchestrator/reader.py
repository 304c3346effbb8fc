"""Takes one step of a job, and records what came of it."""

from collections.abc import Sequence

from adapters.errors import HostClosed, ListClosed
from adapters.types import Direction, EndReason, Page
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.empty import EmptyLists
from crawler.orchestrator.endless import EndlessCheck
from crawler.orchestrator.queue import Job
from crawler.state.lists import ListId
from crawler.store.rows import ProbeRow

_DIRECTIONS = (Direction.FOLLOWERS, Direction.FOLLOWING)


class Reader:
    """The adapter's errors pass through. Nothing is awaited between a reply and its record."""

    def __init__(self, parts: RunContext) -> None:
        self._state, self._adapter, self._spending = parts.state, parts.adapter, parts.spending
        self._clock, self._live = parts.clock, parts.adapter.traits.live
        self._checks: dict[ListId, EndlessCheck] = {}
        self._goal = parts.goal
        self._empty_lists = EmptyLists(parts.state) if self._live else None

    def needs_look_up(self, node: int) -> bool:
        unlocated = not self._state.nodes.located[node] and node not in self._goal.looked_up
        return self._adapter.traits.lookup_cost > 0 and (unlocated or self._goal.wants_look_up(node))

    async def look_up(self, job: Job) -> None:
        account = await self._adapter.look_up(self._state.nodes.account(job.node))
        self._state.confirm(job.node, account)
        self._goal.note_look_up(job.node, None)

    async def fetch_counts(self, job: Job) -> None:
        state = self._state
        accounts = await self._adapter.fetch_counts(list(map(state.nodes.account, job.count_nodes or ())))
        for account in accounts:
            if (node := state.identities.find(account.key)) is not None:
                state.confirm(node, account)
        self._end_counting(job)

    def give_up(
        self, job: Job, reason: EndReason, detail: str, retry_at: float | None, *, every_list: bool
    ) -> None:
        """Ends what the job's step was for."""
        state, now = self._state, self._clock.now()
        if job.count_nodes:
            self._end_counting(job)
        elif every_list:
            self._goal.note_look_up(job.node, reason)
            if retry_at is not None and job.directions:
                self._goal.looked_up.discard(job.node)
            state.lists.end_all(job.node, reason, now, detail, retry_at)
        elif self._goal.reads_again(list_id := (job.node, job.directions[0])):
            self._checks.pop(list_id, None)
            self._goal.give_up(list_id, reason, detail)
        elif state.graph.can_read(job.node, job.directions[0]):
            state.lists.end(job.node, job.directions[0], reason, now, detail, retry_at)

    def _end_counting(self, job: Job) -> None:
        for node in job.count_nodes or ():
            self._state.graph.counts_asked[node] = True
            self._state.nodes.changed.add(node)
        self._goal.note_counts(job.count_nodes or ())
        job.count_nodes = None

    async def read_page(self, job: Job) -> None:
        state, node, direction = self._state, job.node, job.directions[0]
        cursor, asked_at = self._goal.cursor((node, direction)), self._clock.now()
        new_probe = not state.graph.probed[node]
        if new_probe:
            await self._spending.spend_probe()
        answered = False
        try:
            page = await self._adapter.fetch(state.nodes.account(node), _DIRECTIONS[direction], cursor)
            answered = True
        except ListClosed as error:
            answered = not isinstance(error, HostClosed)
            raise
        finally:
            if new_probe:
                self._settle_probe(job, answered=answered)
        if page.subject is not None:
            state.confirm(node, page.subject)
        if self._goal.reads_again((node, direction)):
            self._record_again(job, cursor, page, asked_at)
        elif state.graph.can_read(node, direction):  # not if it has since been merged away or opted out
            self._record(job, cursor, page)

    def _settle_probe(self, job: Job, *, answered: bool) -> None:
        """A probe is paid for once, and only when the source has said something of the node."""
        if answered and not self._state.graph.probed[job.node]:
            self._state.graph.probed[job.node] = True
            self._state.transaction.add(ProbeRow(job.node, job.round.number))
        else:
            self._spending.refund_probe()

    def _record(self, job: Job, cursor: str | None, page: Page) -> None:
        state, now = self._state, self._clock.now()
        node, direction = list_id = job.node, job.directions[0]
        entries = state.add_page(job.round, node, direction, page.neighbours, refresh=self._live)
        if node in state.nodes.unused:
            return
        state.history.add_first_page(list_id, entries, job.round.started_at, now)
        fault = self._fault(list_id, cursor, entries, page)
        if page.cursor is not None and not fault:
            state.lists.advance(node, direction, page.cursor, now)
        else:
            reason = EndReason.FAILED if fault else page.end
            state.lists.end(node, direction, reason, now, fault)
            state.count_refusal(job.host, reason)
        if self._empty_lists:
            self._empty_lists.check(list_id, entries, now)

    def _record_again(self, job: Job, cursor: str | None, page: Page, asked_at: float) -> None:
        list_id = job.node, job.directions[0]
        entries = self._state.admit(job.round, page.neighbours)
        if self._goal.reads_again(list_id):  # not if one of its own entries has just proved to be its owner
            if self._fault(list_id, cursor, entries, page):
                page = page._replace(cursor=None, end=EndReason.FAILED)
            self._goal.add_page(list_id, entries, page, asked_at)
        self._state.observe(page.neighbours)
        if self._goal.cursor(list_id) is None:
            self._checks.pop(list_id, None)

    def _fault(self, list_id: ListId, cursor: str | None, entries: Sequence[int], page: Page) -> str | None:
        """Why the list would never end, if it would not."""
        check = self._checks.pop(list_id, None)
        if page.cursor is None or not self._live:
            return None
        check = check if check and cursor is not None else EndlessCheck(cursor)
        if not (fault := check.fault(entries, page.cursor, left_out=len(page.neighbours) - len(entries))):
            self._checks[list_id] = check
        return fault
