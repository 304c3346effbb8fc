"""Requests whose only use is to show that a host works, or that it still knows its accounts."""

import numpy as np

from adapters.errors import Cause, ListClosed
from adapters.types import Direction, EndReason
from crawler.graph import CLOSED, COMPLETE
from crawler.graph.working import view
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.absence import unproven
from crawler.orchestrator.job import NO_NODE, Check, Job
from crawler.orchestrator.spending import StepCost
from crawler.state.retries import account_of

_MOST_WITNESSES = 50


class Checks:
    """Asks a host about itself, or about a *witness*: another account that it has shown before."""

    def __init__(self, run: RunContext) -> None:
        self._state = run.state
        self._adapter = run.adapter
        self._witnesses_called = 0

    async def make(self, job: Job, cost: StepCost) -> Check | None:
        """Returns None if there is nothing to ask. A check that fails raises the adapter's error."""
        ways = [(Check.HOST_ANSWERS, self._ask_host), (Check.KNOWS_ANOTHER_ACCOUNT, self._ask_about_witness)]
        if job.absence:
            ways.reverse()
        for check, ask in ways:
            try:
                await ask(job, cost)
            except ListClosed as error:
                if error.cause is Cause.ROBOTS or not cost.requests:
                    return None
                if error.reason is EndReason.FAILED:
                    raise
                raise _as_failure(job, error) from error
            if cost.requests:
                return check
        return None

    async def _ask_host(self, job: Job, cost: StepCost) -> None:
        await self._adapter.check_host(job.host.name)

    async def _ask_about_witness(self, job: Job, cost: StepCost) -> None:
        node = self._witness(job)
        if node is None:
            return
        account = self._state.nodes.account(node)
        if self._goes_by_name(job) and account.handle:  # names may be looked up by another route than keys
            await self._adapter.resolve(account.handle)
            if cost.requests:
                return
        found = await self._adapter.look_up(account)
        if cost.requests:
            self._state.confirm(node, found)
        else:  # this source has no look-ups
            await self._adapter.fetch(account, Direction.FOLLOWING, None)

    def _goes_by_name(self, job: Job) -> bool:
        if job.absence is None:
            return False
        return job.node == NO_NODE or bool(self._state.nodes.provisional[job.node])

    def _witness(self, job: Job) -> int | None:
        """One whose list was read, if there is any. Each call takes another, in case the last is gone too."""
        graph = self._state.graph
        nodes = self._state.nodes
        is_neighbour = view(nodes.host_numbers) == job.host.number
        if job.node != NO_NODE:
            is_neighbour[job.node] = False
        neighbours = np.flatnonzero(is_neighbour)

        states = np.array([view(graph.state[direction])[neighbours] for direction in graph.directions])
        was_read = (states == COMPLETE).any(axis=0) & (view(graph.probed)[neighbours] > 0)
        is_first_hand = (view(nodes.hearsay)[neighbours] | view(nodes.provisional)[neighbours]) == 0
        was_described = is_first_hand & (states != CLOSED).any(axis=0)
        for marks in (was_read, was_described):
            candidates: list[int] = neighbours[marks][:_MOST_WITNESSES].tolist()
            usable = [node for node in candidates if self._may_ask(node)]
            if usable:
                self._witnesses_called += 1
                return usable[self._witnesses_called % len(usable)]
        return None

    def _may_ask(self, node: int) -> bool:
        state = self._state
        if state.nodes.opted_out[node] or node in state.nodes.unused:
            return False
        return node not in state.lists.gone and account_of(node) not in state.retries


def _as_failure(job: Job, error: ListClosed) -> ListClosed:
    """What a check runs into says nothing of the job's own account."""
    if job.absence:
        return unproven(job.host)
    return ListClosed(EndReason.FAILED, str(error), cause=Cause.OTHER, host=error.host)
