"""Turns a wave's draws into figures, and the waves so far into one estimate."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crawler.goals.estimate.draws import Draw, Floats, Frame
from crawler.goals.estimate.estimator import interval, layer_totals, subtotals, tail, variance
from crawler.goals.estimate.knowledge import Knowledge
from crawler.goals.estimate.wave import Wave
from crawler.graph import COMPLETE
from crawler.store.estimates import EstimateDoubt, usable_waves
from crawler.store.rows import WaveRow

PRECISION = 0.05
"""The estimate is finished when half its interval is this share of the total."""

_FEWEST_DRAWS = 20
_RULE_OF_THREE = 3
"""What n draws all missed may, at 95%, be as common as three in n."""
_LARGEST_SURPRISE = 0.2
"""As a share of the members found."""
_DOUBT_OF_A_GUESS = 0.5
"""The standard error of what is extrapolated, as a share of it."""
_DOUBT_OF_IMPUTING = 0.15
_MOST_OPEN_ENDED = 0.03
"""The share of the total that may come from lists of unknown length."""
_MOST_BEYOND = 0.25
_WIDEST_RATIO = 3.0
_DEEP_LAYER = 3
_MOST_DEEP = 0.3
"""The share of the total that may lie in `_DEEP_LAYER` or deeper, where the draws are few."""


class Pooled(NamedTuple):
    """What the waves say together. With a `doubt`, only `low` stands."""

    total: float
    low: float
    high: float
    doubt: EstimateDoubt | None
    imprecision: float
    """Half the interval as a share of the total, leaving out what no further draw could narrow."""


def survey_frame(knowledge: Knowledge, frame: Frame) -> tuple[float, float]:
    """The most members known through one account alone, and a guess at those in lists that were cut."""
    graph = knowledge.graph
    is_single = knowledge.member & (graph.degree == 1)
    is_leaf = is_single & ~(knowledge.has_count & (knowledge.unknown >= 1)).any(axis=0)
    leaves = graph.pattern.indices[graph.pattern.indptr[np.flatnonzero(is_leaf)]]
    star = min(np.bincount(leaves).max(initial=0), _LARGEST_SURPRISE * knowledge.member.sum())

    # A server may also end a list early, and call it complete.
    ended_early = (graph.state == COMPLETE) & (graph.pages > 1) & (graph.counts > 2 * graph.known)
    is_stuck = ~knowledge.is_whole & ~frame.lists & (knowledge.entries_read > 0)
    is_cut = (is_stuck | ended_early) & knowledge.member & knowledge.leads_on
    beyond = 0.0
    for direction in graph.directions:
        owners = np.flatnonzero(is_cut[direction])
        known = np.maximum(graph.known[direction, owners], 1)
        singles = knowledge.entries(direction, owners) @ is_single.astype(float)
        unread = graph.counts[direction, owners] - known
        if singles[unread < 0].sum() > _MOST_OPEN_ENDED * knowledge.member.sum():
            return float(star), math.inf
        beyond += float((singles * np.where(unread < 0, 1, unread / known)).sum())
    return float(star), beyond


def measure(row: WaveRow, wave: Wave, *, is_shuffled: bool) -> WaveRow:
    """Fills in the row's figures, from the layers that are settled."""
    draws = wave.settled
    totals = layer_totals(draws) if draws else [0.0]
    has_run_out = row.is_done and not wave.is_cut_short
    if len(totals) < _DEEP_LAYER and not has_run_out:
        return row._replace(doubt=EstimateDoubt.FEW_DRAWS)

    beyond_layers = 0.0 if has_run_out else tail(totals)
    unseen = sum(totals) + beyond_layers
    below = subtotals(draws)
    open_ended = sum(below[draw.number] for draw in draws if draw.is_open_ended)
    extrapolated = [draw for draw in draws if draw.is_open_ended or not is_shuffled]
    guessed = beyond_layers + sum((1 - draw.shown) * below[draw.number] for draw in extrapolated)

    by_chance = [1 / draw.chance - 1 for draw in draws if draw.layer == 0 and draw.chance < 1]
    doubt = None
    if 0 < len(by_chance) < _FEWEST_DRAWS <= sum(by_chance):
        doubt = EstimateDoubt.FEW_DRAWS
    elif open_ended > _MOST_OPEN_ENDED * (row.found + unseen):
        doubt = EstimateDoubt.CUT_LISTS

    undrawn = sum(by_chance)
    missed = _RULE_OF_THREE * undrawn / max(len(by_chance), 1)
    undrawn_share = undrawn / max(undrawn + sum(draw.layer == 0 for draw in draws), 1)
    return row._replace(
        unseen=unseen,
        deep=sum(totals[_DEEP_LAYER:]) + beyond_layers,
        variance=variance(draws),
        guess=math.hypot(_DOUBT_OF_A_GUESS * guessed, _error_of_imputing(draws)),
        surprise=max(missed, row.star * undrawn_share),
        doubt=doubt,
    )


def pool(rows: Sequence[WaveRow], found: int) -> Pooled:
    """Combines the waves of one estimate, the latest last. `found` is the members found by now."""
    waves = usable_waves(rows)
    if not waves:
        was_cut = any(row.doubt == EstimateDoubt.CUT_LISTS for row in rows)
        reason = EstimateDoubt.CUT_LISTS if was_cut else EstimateDoubt.FEW_DRAWS
        return Pooled(found, found, math.inf, reason, math.inf)

    shares = _shares(waves)
    total = float(shares @ [wave.found + wave.unseen for wave in waves])
    sampling = math.sqrt(shares**2 @ [wave.variance for wave in waves])
    error = math.hypot(sampling, shares @ [wave.guess for wave in waves])
    surprise = math.sqrt(shares**2 @ [wave.surprise**2 for wave in waves])

    seen = float(shares @ [wave.found for wave in waves])
    fewest, most = interval(max(total - seen, 0), error, surprise)
    shortfall = max(found - total, 0)
    total += shortfall
    low = max(seen + fewest, found)
    high = max(seen + most + shortfall, total)
    imprecision = (high - low) / 2 / max(total, 1)

    beyond = rows[-1].beyond
    doubt = None
    if beyond > _MOST_BEYOND * total:
        doubt = EstimateDoubt.CUT_LISTS
    elif shares @ [wave.deep for wave in waves] > _MOST_DEEP * total and imprecision > 2 * PRECISION:
        doubt = EstimateDoubt.TOO_FAR
    elif high > _WIDEST_RATIO * low:
        doubt = EstimateDoubt.FEW_DRAWS
    return Pooled(total, low, high + beyond, doubt, imprecision)


def _shares(waves: Sequence[WaveRow]) -> Floats:
    """A wave counts for more the larger its budget, and the less it had left to estimate."""
    last = waves[-1]
    if not (last.unseen or last.surprise):  # it has read all that was left
        return np.asarray(np.eye(len(waves))[-1])
    most = max(wave.found + wave.unseen + wave.surprise for wave in waves)
    precision = np.array([wave.budget / max(most - wave.found, 1) ** 2 for wave in waves])
    return np.asarray(precision / precision.sum())


def _error_of_imputing(draws: Sequence[Draw]) -> float:
    imputed = sum(draw.members for draw in draws if draw.parents is None)
    donors = sum(1 for draw in draws if draw.layer and draw.parents and draw.unknown)
    return imputed * max(_DOUBT_OF_IMPUTING, 1 / math.sqrt(1 + donors))
