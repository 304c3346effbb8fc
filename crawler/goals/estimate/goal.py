"""Has the crawl read each layer of draws, and begins new waves until the estimate is precise enough."""

import logging
import math

import numpy as np

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.errors import BadInput
from adapters.text import counted
from crawler.goals.contract import Frontier, GoalTraits, Reading, RoundReport
from crawler.goals.estimate.knowledge import Knowledge
from crawler.goals.estimate.offers import freeze
from crawler.goals.estimate.pooling import pool
from crawler.goals.estimate.reads import AllOffered, Reads
from crawler.goals.estimate.record import EstimateRecord
from crawler.goals.estimate.survey import Surveyor
from crawler.goals.estimate.wave import Wave
from crawler.goals.reading import FirstReading
from crawler.graph.working import view
from crawler.members.look_ups import MemberLookUps
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.state.rounds import Round
from crawler.store.estimates import LIFETIME, STRATEGY_NAME, EstimateDoubt
from crawler.store.rows import EstimateRow

log = logging.getLogger("outprobe")

_PRECISION = 0.05
"""The estimate is finished when half its interval is this share of the total."""
_ACCOUNTS_A_WAVE = 300
_MOST_GROWTH = 2
"""A wave plans for at most this many times the budget of all before it."""
_SPARE_PAGES = 0.2
"""The share of a wave's budget that layer 0 may add for lists with no count. It halves with each layer."""


def check_settings(settings: Settings, earlier: Settings) -> None:
    """Refuses the rules under which there is nothing to estimate, or no honest way to."""
    rule = settings.member_rule()
    if rule.min_member_followers:
        raise BadInput(
            "--goal estimate cannot judge a drawn account under --min-member-followers, since that depends on"
            " members who are not found yet. Estimate a copy of the file with --lift min-member-followers."
        )

    were_seeds_alone = rule.leaves_it_to_the_goal and earlier.member_rule().others == "none"
    if rule.depth == 0 or were_seeds_alone:
        raise BadInput(
            "The members are a fixed list, the seeds, so none is left to find or to estimate."
            " Say who else belongs with --match or --depth, or crawl the network with --goal nodes first."
        )
    for name in sorted({"strategy", "batch"} & settings.given_names):
        log.warning("Ignored --%s, since --goal estimate draws at random.", name)


def _is_worth_another_wave(estimate: EstimateRow, found: int) -> bool:
    """Whether the estimate has a doubt, or those found have reached into its interval."""
    if estimate.total is None or estimate.high is None:
        return True
    if estimate.low == estimate.high:
        return False
    return found > estimate.low or found >= estimate.total


class EstimateGoal:
    """Offers the lists of the accounts that were drawn, one layer at a time."""

    def __init__(self, settings: Settings, state: CrawlState, adapter: Adapter, clock: Clock) -> None:
        if adapter.traits.directed and settings.direction != "both":
            raise BadInput(
                "--goal estimate needs both lists of a drawn account, to count the ways that lead to it."
                " Add --direction both."
            )
        self._state = state
        self._clock = clock
        self._random_seed = settings.random_seed
        self._first_reading = FirstReading(state, clock, live=adapter.traits.live)
        self._requests_an_account = len(state.graph.directions) + adapter.traits.lookup_cost
        self._record = EstimateRecord(state)
        self._has_drawn = False
        self._is_idle = False
        """Whether the estimate was finished at the last look."""

        self.strategy = AllOffered()
        self.look_ups = MemberLookUps(state.members, state.graph, state.nodes)
        self.traits = GoalTraits(
            noun="node" if state.members.takes_all else "member",
            strategy_name=STRATEGY_NAME,
            counts_batch=adapter.traits.counts_batch,
            reviews_old_picks=True,
        )
        self._surveyor = Surveyor(state, adapter, self.look_ups)
        self._reads = Reads(state, self._surveyor, self.look_ups)

    def prepare_round(self) -> Frontier:
        self._advance()
        estimate = self._record.estimate
        return Frontier(
            readable=self._reads.readable(),
            annotate=lambda graph: graph,
            expires_at=estimate.made_at + LIFETIME if estimate and self._is_idle else math.inf,
        )

    def wants(self, list_id: ListId) -> bool:
        return self._reads.wants(list_id)

    def reading(self, list_id: ListId) -> Reading:
        return self._first_reading

    def found(self) -> int:
        if self._state.members.takes_all:
            return len(self._state.nodes)
        return self._state.members.count

    def finish_round(self, round_: Round) -> RoundReport:
        """Updates the estimate here too, since no round is prepared after the one that spends the budget."""
        if round_.strategy == STRATEGY_NAME:
            self._advance()
        total = counted(self.found(), self.traits.noun)
        estimate = self._record.estimate
        if estimate and estimate.total:
            total += f" of about {estimate.total:,}"
        return RoundReport(counted(round_.requests, "request"), total)

    def _advance(self) -> None:
        """Settles layers and draws new ones, until one needs a request or the estimate is finished."""
        if self._reads.unfinished():
            return
        found = int(self._surveyor.members().sum())
        is_mid_wave = self._has_drawn and self._record.wave is not None
        if not is_mid_wave:  # its own finds may outgrow the figures of its first layers
            self._record.drop_if_outdated(found, self._clock.now())
        self._is_idle = self._record.wave is None and self._is_finished(found)
        if self._is_idle or not found:
            return

        knowledge = self._surveyor.knowledge()
        while not self._is_idle and not self._reads.unfinished():
            if self._record.wave:
                self._continue_wave(knowledge, self._record.wave)
            elif self._is_finished(found):
                self._is_idle = True
            elif not self._state.budget.remaining:
                return
            elif not self._plan_inner_lists(knowledge):
                wave = Wave(freeze(knowledge), self._next_budget(found))
                self._record.begin_wave(knowledge, wave, self._clock.now())

    def _continue_wave(self, knowledge: Knowledge, wave: Wave) -> None:
        """Plans the reads of the pending layer. If it needs none, settles it and draws the next."""
        record = self._record
        pending = wave.pending
        if pending:
            spare_pages = _SPARE_PAGES * wave.budget / 2 ** pending[0].layer
            self._reads.plan_draws(knowledge, pending, spare_pages)
            if self._reads.unfinished():
                return
            record.save_draws(wave.settle(knowledge))

        budget = self._state.budget
        row = record.waves[-1]
        offer = wave.offer(knowledge, budget.spent - row.start_spent, budget.remaining)
        start = np.random.default_rng([self._random_seed, row.number, len(wave.draws)]).random()
        drawn = wave.draw(knowledge, offer, start) if offer else []
        record.save_draws(drawn)
        has_lost_hosts = self._surveyor.has_lost_hosts(knowledge.member)
        record.save_figures(knowledge, self._clock.now(), is_done=not drawn, has_lost_hosts=has_lost_hosts)
        self._has_drawn = True

    def _plan_inner_lists(self, knowledge: Knowledge) -> bool:
        """Under --depth only the last step is estimated, so the lists before it are read whole first."""
        members = self._state.members
        if members.rule.depth is None:
            return False
        is_inner = view(members.depths.steps) < members.rule.depth - 1
        self._reads.plan_whole(knowledge, np.flatnonzero(is_inner).tolist())
        return bool(self._reads.unfinished())

    def _is_finished(self, found: int) -> bool:
        estimate = self._record.estimate
        if estimate is None:
            return False
        # Since the last run, a doubt's cause may have been mended, or a crawl may have found the rest.
        if not self._has_drawn and _is_worth_another_wave(estimate, found):
            return False
        if self._record.waves[-1].doubt == EstimateDoubt.LOST_HOSTS:
            return self._surveyor.has_lost_hosts(self._surveyor.members())
        return pool(self._record.waves, found).imprecision <= _PRECISION

    def _next_budget(self, found: int) -> float:
        """The next wave's budget: about enough to finish, and any remainder too small for another wave."""
        budget = self._state.budget
        usual = _ACCOUNTS_A_WAVE * (1 if budget.unit == "probes" else self._requests_an_account)
        so_far = sum(wave.budget for wave in self._record.waves)
        wanted: float = usual
        if so_far:
            imprecision = pool(self._record.waves, found).imprecision
            growth = (imprecision / _PRECISION) ** 2 - 1  # the error falls with the root of the budget
            wanted = max(usual, so_far * min(growth, _MOST_GROWTH))
        return budget.remaining if budget.remaining < wanted + usual else wanted
