"""Takes one step of a job: asks the adapter, and hands the reply to the state or to the goal."""

from adapters.errors import HostClosed, ListClosed
from adapters.types import Direction, Page
from crawler.goals.contract import FetchedPage
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.job import Job, Step
from crawler.state.lists import Refusal
from crawler.store.rows import ProbeRow

_DIRECTIONS = (Direction.FOLLOWERS, Direction.FOLLOWING)


class Reader:
    """The adapter's errors pass through. Nothing is awaited between a reply and its record."""

    def __init__(self, run: RunContext) -> None:
        self._state = run.state
        self._adapter = run.adapter
        self._spending = run.spending
        self._clock = run.clock
        self._goal = run.goal

    async def take(self, step: Step, job: Job) -> None:
        if step is Step.PAGE:
            await self._read_page(job)
        elif step is Step.LOOK_UP:
            await self._look_up(job)
        else:
            await self._fetch_counts(job)

    def give_up(self, job: Job, step: Step, refusal: Refusal) -> None:
        """Ends what the step was for."""
        if step is Step.PAGE:
            self._goal.reading(job.list_id).give_up(job.list_id, refusal)
        elif step is Step.LOOK_UP:
            self._give_up_look_up(job, refusal)
        else:
            self._finish_counts(job)

    async def _read_page(self, job: Job) -> None:
        list_id = job.list_id
        cursor = self._goal.reading(list_id).cursor(list_id)
        asked_at = self._clock.now()
        if self._state.graph.probed[job.node]:
            page = await self._fetch(job, cursor)
        else:
            page = await self._fetch_as_new_probe(job, cursor)

        if page.subject is not None:
            self._state.confirm(job.node, page.subject)
        # The goal is asked anew, since the list may have come under watch, or left it, meanwhile.
        self._goal.reading(list_id).add_page(FetchedPage(list_id, page, cursor, asked_at, job.round))

    async def _fetch(self, job: Job, cursor: str | None) -> Page:
        node, direction = job.list_id
        return await self._adapter.fetch(self._state.nodes.account(node), _DIRECTIONS[direction], cursor)

    async def _fetch_as_new_probe(self, job: Job, cursor: str | None) -> Page:
        """A probe is paid for once, and only when the source has said something of the node."""
        await self._spending.spend_probe()
        answered = False
        try:
            page = await self._fetch(job, cursor)
            answered = True
        except ListClosed as error:
            answered = not isinstance(error, HostClosed)
            raise
        finally:
            self._settle_probe(job, answered=answered)
        return page

    def _settle_probe(self, job: Job, *, answered: bool) -> None:
        probed = self._state.graph.probed
        if not answered or probed[job.node]:
            self._spending.refund_probe()
            return
        probed[job.node] = True
        self._state.transaction.add(ProbeRow(job.node, job.round.number))

    async def _look_up(self, job: Job) -> None:
        account = await self._adapter.look_up(self._state.nodes.account(job.node))
        self._state.confirm(job.node, account)
        self._goal.look_ups.finish(job.node, None)

    def _give_up_look_up(self, job: Job, refusal: Refusal) -> None:
        """None of the account's lists can be read without it."""
        self._goal.look_ups.finish(job.node, refusal.reason)
        if refusal.retry_at is not None and job.directions:
            self._goal.look_ups.allow_again(job.node)
        self._state.lists.close_all(job.node, refusal, self._clock.now())

    async def _fetch_counts(self, job: Job) -> None:
        state = self._state
        asked = [state.nodes.account(node) for node in job.to_count]
        for account in await self._adapter.fetch_counts(asked):
            node = state.identities.find(account.key)
            if node is not None:
                state.confirm(node, account)
        self._finish_counts(job)

    def _finish_counts(self, job: Job) -> None:
        for node in job.to_count:
            self._state.graph.counts_asked[node] = True
            self._state.nodes.changed.add(node)
        self._goal.look_ups.finish_counts(job.to_count)
        job.to_count = []
