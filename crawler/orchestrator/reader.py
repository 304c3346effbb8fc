"""Takes one step of a job: asks the adapter, and hands the reply to the state or to the goal."""

from adapters.errors import HostClosed, ListClosed
from adapters.types import Direction, EndReason, Page
from crawler.goals.contract import FetchedPage
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.job import Job, Step
from crawler.orchestrator.seeds.jobs import SeedJobs
from crawler.state.refusal import Refusal
from crawler.state.retries import account_of
from crawler.store.rows import ProbeRow

_DIRECTIONS = (Direction.FOLLOWERS, Direction.FOLLOWING)


class Reader:
    """The adapter's errors pass through. Nothing is awaited between a reply and its record."""

    def __init__(self, run: RunContext, seeds: SeedJobs) -> None:
        self._seeds = seeds
        self._state = run.state
        self._adapter = run.adapter
        self._spending = run.spending
        self._clock = run.clock
        self._goal = run.goal

    async def perform(self, step: Step, job: Job) -> None:
        if step is Step.PAGE:
            await self._read_page(job)
        elif step is Step.LOOK_UP:
            await self._look_up(job)
        elif step is Step.COUNTS:
            await self._fetch_counts(job)
        elif job.errand:
            await job.errand.step()
        else:
            await self._seeds.resolve(job)

    def give_up(self, job: Job, step: Step, refusal: Refusal) -> None:
        """Ends what the step was for."""
        if step is Step.PAGE:
            self._give_up_list(job, refusal)
        elif step is Step.LOOK_UP:
            self._give_up_look_up(job, refusal)
        elif step is Step.COUNTS:
            self._finish_counts(job)
        elif job.errand:
            job.errand.give_up(refusal)
        else:
            self._seeds.give_up(job, refusal)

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
        assert job.round is not None
        self._goal.reading(list_id).add_page(FetchedPage(list_id, page, cursor, asked_at, job.round))
        # A pass that fails starts again from the top, so only its last page shows that the list works.
        if page.cursor is None or not self._state.history.is_watched(list_id):
            self._state.retries.clear_strikes(list_id)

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
        assert job.round is not None
        probed[job.node] = True
        self._state.transaction.add(ProbeRow(job.node, job.round.number))

    def _give_up_list(self, job: Job, refusal: Refusal) -> None:
        if refusal.retry_at is None:
            self._state.retries.clear(job.list_id)
        self._goal.reading(job.list_id).give_up(job.list_id, refusal)

    async def _look_up(self, job: Job) -> None:
        account = await self._adapter.look_up(self._state.nodes.account(job.node))
        self._state.confirm(job.node, account)
        self._state.retries.clear(account_of(job.node))
        self._goal.look_ups.finish(job.node, None)

    def _give_up_look_up(self, job: Job, refusal: Refusal) -> None:
        """The lists end with it, unless it was a failure that they can be read without."""
        state = self._state
        if refusal.retry_at is None:
            state.retries.clear(account_of(job.node))
        else:
            state.retries.add(account_of(job.node), refusal.retry_at)
        self._goal.look_ups.finish(job.node, refusal.reason)
        is_dispensable = refusal.reason is EndReason.FAILED and state.nodes.located[job.node]
        if not is_dispensable:
            state.lists.close_all(job.node, refusal, self._clock.now())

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
