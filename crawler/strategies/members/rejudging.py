"""After the terms have changed: who is likely to pass the new ones, and how their look-ups get picked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from crawler.graph import ObservedGraph
from crawler.strategies.arrays import Flags, Floats, Indices
from crawler.strategies.chunks import neighbour_sums
from crawler.strategies.contract import Ask, Batch, Strategy
from crawler.strategies.logistic import fit_logistic
from crawler.strategies.members.evidence import log_odds

_MOST_EXAMPLES = 5_000
_WEIGHT_OF_AN_EXAMPLE = 0.3
"""The entries of one page are alike, so each teaches less than an independent draw."""
_LEAST_CHANCE = 1e-6
_USUAL_SHARE = 0.1
_GUESS_IN_SHARE = 4

# For each predictor: its weight before anyone is judged again, and how firmly that is held.
_FIRST_WEIGHTS, _PRECISION = np.array(
    [
        (-2.5, 0.3),  # the level
        (2.0, 0.3),  # it held a term
        (2.5, 0.3),  # it holds a term of the new rule, and waits only for --exclude
        (0.5, 4.0),  # neighbours who held a term
        (0.5, 4.0),  # neighbours who have passed since
        (-0.2, 4.0),  # neighbours who have failed since
        (-0.2, 4.0),  # all neighbours
        (0.5, 4.0),  # the share that held a term, among its neighbours' neighbours
        (0.5, 4.0),  # the share that has passed, among those of them that were judged since
    ]
).T


class PassChances:
    """A logistic regression for who will pass the terms, fitted to those who have been judged again."""

    def __init__(self, *, passed: Flags, held_a_term: Flags, still_matches: Flags) -> None:
        """The marks say where each node stood when the run began."""
        self._former = np.flatnonzero(passed | held_a_term)
        self._still_matching = np.flatnonzero(still_matches)
        self._has_waited = np.zeros(0, bool)

    def of(self, graph: ObservedGraph, waiting: Flags, *, passed: Flags, undecided: Flags) -> Floats:
        """The chance of each waiting node, and 0 for all others."""
        self._has_waited = waiting | np.pad(self._has_waited, (0, graph.size - len(self._has_waited)))
        judged = self._has_waited & ~undecided
        examples = np.flatnonzero(judged)
        examples = examples[:: 1 + len(examples) // _MOST_EXAMPLES]
        asked = np.flatnonzero(waiting)

        table = self._predictors(graph, np.concatenate([examples, asked]), judged & passed, judged)
        taught, to_rate = np.split(table, [len(examples)])
        correction = fit_logistic(
            taught.astype(float),
            successes=_WEIGHT_OF_AN_EXAMPLE * passed[examples],
            trials=np.full(len(examples), _WEIGHT_OF_AN_EXAMPLE),
            prior_odds=taught @ _FIRST_WEIGHTS,
            precision=_PRECISION,
        )

        chance = np.zeros(graph.size, np.float32)
        chance[asked] = _LEAST_CHANCE + expit(to_rate @ (_FIRST_WEIGHTS + correction).astype(np.float32))
        return chance

    def _predictors(self, graph: ObservedGraph, nodes: Indices, found: Flags, judged: Flags) -> Floats:
        former = np.zeros(graph.size, bool)
        former[self._former] = True
        columns = (
            np.ones(len(nodes)),
            former[nodes],
            np.isin(nodes, self._still_matching),
            np.log1p(_near(graph, former)[nodes]),
            np.log1p(_near(graph, found)[nodes]),
            np.log1p(_near(graph, judged & ~found)[nodes]),
            np.log1p(graph.degree[nodes]),
            _odds_around(graph, nodes, former, np.ones(graph.size, bool)),
            _odds_around(graph, nodes, found, judged),
        )
        return np.array(columns, np.float32).T


def _near(graph: ObservedGraph, values: Flags | Floats) -> Floats:
    return neighbour_sums(graph, values.astype(np.float32, copy=False))


def _odds_around(graph: ObservedGraph, nodes: Indices, marked: Flags, among: Flags) -> Floats:
    """How far the share of `marked` around each node's neighbours departs from the usual one, in log odds.

    The node itself is left out, so that an example does not give its own answer away.
    """
    usual = (marked.sum() + _GUESS_IN_SHARE * _USUAL_SHARE) / (among.sum() + _GUESS_IN_SHARE)
    weight = 1 / (_near(graph, among) + _GUESS_IN_SHARE)
    surplus = np.where(among, marked - usual, 0)
    total = _near(graph, _near(graph, surplus) * weight)[nodes] - surplus[nodes] * _near(graph, weight)[nodes]
    share = usual + total / np.maximum(graph.degree[nodes], 1)
    return log_odds(share.clip(0, 1)) - log_odds(usual)


class LookUpsFirst:
    """Picks the look-ups that the goal has chosen. Other rounds are left to `strategy`, and kept short."""

    def __init__(self, strategy: Strategy) -> None:
        self._strategy = strategy
        self.stand_aside()

    def stand_aside(self) -> None:
        """Leaves the next round wholly to the strategy."""
        self.direct([], most_picks=None)

    def direct(self, look_ups: Sequence[int], *, most_picks: int | None) -> None:
        """Says what the next round is to be."""
        self._look_ups = np.array(look_ups, np.intp)
        self._most_picks = most_picks
        self.own_round: int | None = None
        """The number of the round, once the strategy has been asked for a short one."""

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        direction = graph.directions[0]
        nodes = self._look_ups[graph.readable[direction, self._look_ups]]
        if len(nodes):
            directions = np.full_like(nodes, direction)
            return Batch(nodes=nodes, directions=directions, pages=np.zeros_like(nodes), memory=ask.memory)

        if self._most_picks:
            self.own_round = ask.round
        if ask.room and self._most_picks:
            ask = replace(ask, room=replace(ask.room, wanted=min(ask.room.wanted, self._most_picks)))
        return self._strategy.choose(graph, ask, rng)
