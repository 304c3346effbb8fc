"""The estimate that is being made, and the rows in which it is saved."""

import math
from dataclasses import asdict

from crawler.goals.estimate.draws import Draw, Frame
from crawler.goals.estimate.knowledge import Knowledge
from crawler.goals.estimate.result import Pooled, measure, pool, survey_frame
from crawler.goals.estimate.wave import Wave
from crawler.graph import ERASED
from crawler.state import CrawlState
from crawler.state.rounds import pack, unpack
from crawler.store.estimates import EstimateDoubt, why_outdated
from crawler.store.rows import DrawRow, EstimateRow, FrameRow, WaveRow

_MOST_LOST = 0.1
"""The share of the members that may be on hosts which have stopped answering."""


class EstimateRecord:
    """Holds the latest estimate's waves. Each change goes into the crawl's next commit."""

    def __init__(self, state: CrawlState) -> None:
        saved = state.saved_estimate
        self._state = state
        self._decisions = saved.decisions
        self._last_wave = saved.waves[-1].number if saved.waves else 0
        self.estimate = saved.estimate
        self.waves = saved.waves
        self.wave: Wave | None = None
        """The last of `waves`, while it is under way."""
        if saved.frame:
            draws = [_as_draw(row) for row in saved.draws]
            self.wave = Wave(Frame(**unpack(saved.frame)), self.waves[-1].budget, draws)
        state.graph.on_merge.append(self._merge)

    def drop_if_outdated(self, found: int, now: float) -> None:
        """Has the next wave begin a new estimate, if this one no longer holds."""
        if self.estimate is None:
            return
        if why_outdated(self.estimate, self._state.rule_number, self._decisions, found, now):
            self.estimate = None
            self.waves = []
            self.wave = None
            self._decisions = 0

    def begin_wave(self, knowledge: Knowledge, wave: Wave, now: float) -> None:
        state = self._state
        self._last_wave += 1
        found = int(knowledge.member.sum())
        if self.estimate is None:
            self.estimate = EstimateRow(
                self._last_wave, state.rule_number, state.last_round + 1, now, now, found
            )

        star, beyond = survey_frame(knowledge, wave.frame)
        row = WaveRow(
            number=self._last_wave,
            estimate=self.estimate.number,
            start_nodes=knowledge.graph.size,
            start_spent=state.budget.spent,
            budget=wave.budget,
            found=found,
            star=star,
            beyond=beyond,
        )
        self.waves.append(row)
        self.wave = wave
        state.transaction.rows[FrameRow] = [FrameRow(1, pack(wave.frame._asdict()))]

    def save_draws(self, draws: list[Draw]) -> None:
        self._state.transaction.extend(DrawRow(wave=self._last_wave, **asdict(draw)) for draw in draws)

    def save_figures(self, knowledge: Knowledge, lost_share: float, now: float, *, is_done: bool) -> None:
        """Works out the estimate anew, from the wave under way and those before it."""
        assert self.wave is not None and self.estimate is not None
        row = self.waves[-1]._replace(is_done=is_done)
        self.waves[-1] = measure(row, self.wave, is_shuffled=knowledge.is_shuffled)
        if is_done:
            self.wave = None

        found = int(knowledge.member.sum())
        pooled = pool(self.waves, found)
        if lost_share > _MOST_LOST:
            pooled = pooled._replace(doubt=EstimateDoubt.LOST_HOSTS)
        self.estimate = _with_figures(self.estimate, pooled)._replace(found=found, made_at=now)
        self._state.transaction.add(self.waves[-1])
        self._state.transaction.add(self.estimate)

    def _merge(self, node: int, into: int) -> None:
        if self.wave is None or into == ERASED:
            return
        for draw in self.wave.draws:
            if draw.node == node:
                draw.node = into


def _as_draw(row: DrawRow) -> Draw:
    fields = row._asdict()
    del fields["wave"]
    return Draw(**fields)


def _with_figures(estimate: EstimateRow, pooled: Pooled) -> EstimateRow:
    estimate = estimate._replace(low=math.floor(pooled.low), doubt=pooled.doubt, total=None, high=None)
    if pooled.doubt:
        return estimate
    return estimate._replace(total=round(pooled.total), high=math.ceil(pooled.high))
