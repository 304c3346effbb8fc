"""The estimate that is being made, and the rows in which it is saved."""

import math
from dataclasses import asdict

from crawler.goals.estimate.draws import Draw, Frame
from crawler.goals.estimate.knowledge import Knowledge
from crawler.goals.estimate.measuring import measure, members_beyond_reach
from crawler.goals.estimate.pooling import Pooled, is_disproved, pool
from crawler.goals.estimate.wave import Wave
from crawler.graph import ERASED
from crawler.state import CrawlState
from crawler.state.rounds import pack, unpack
from crawler.store.estimates import EstimateDoubt, why_outdated
from crawler.store.rows import DrawRow, EstimateRow, FrameRow, WaveRow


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
                number=self._last_wave,
                rule=state.rule_number,
                of_members=not state.members.takes_all,
                first_round=state.last_round + 1,
                started_at=now,
                made_at=now,
                found=found,
            )

        row = WaveRow(
            number=self._last_wave,
            estimate=self.estimate.number,
            start_nodes=knowledge.graph.size,
            start_spent=state.budget.spent,
            budget=wave.budget,
            found=found,
            beyond=members_beyond_reach(knowledge, wave.frame),
        )
        self.waves.append(row)
        self.wave = wave
        self._save_frame(pack(wave.frame._asdict()))

    def save_draws(self, draws: list[Draw]) -> None:
        self._state.transaction.extend(DrawRow(wave=self._last_wave, **asdict(draw)) for draw in draws)

    def save_figures(self, knowledge: Knowledge, now: float, *, is_done: bool, has_lost_hosts: bool) -> None:
        """Works out the estimate anew, from the wave under way and those before it."""
        assert self.wave is not None and self.estimate is not None
        row = self.waves[-1]._replace(is_done=is_done)
        row = measure(row, self.wave, knowledge)
        if has_lost_hosts:
            row = row._replace(doubt=EstimateDoubt.LOST_HOSTS)
        self.waves[-1] = row
        self._state.transaction.add(row)
        if is_done:
            self.wave = None
            self._save_frame(b"")

        found = int(knowledge.member.sum())
        self._doubt_disproved_waves(found)
        pooled = pool(self.waves, found)
        self.estimate = _with_figures(self.estimate, pooled)._replace(found=found, made_at=now)
        self._state.transaction.add(self.estimate)

    def _doubt_disproved_waves(self, found: int) -> None:
        """Such a wave would drag the average down, and leave a narrow interval just above those found."""
        for place, row in enumerate(self.waves):
            if not row.doubt and is_disproved(row, found):
                self.waves[place] = row._replace(doubt=EstimateDoubt.TOO_FAR)
                self._state.transaction.add(self.waves[place])

    def _save_frame(self, arrays: bytes) -> None:
        self._state.transaction.rows[FrameRow] = [FrameRow(1, arrays)]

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
