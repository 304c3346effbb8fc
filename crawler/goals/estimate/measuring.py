"""Turns one wave's draws into figures: the unseen members, and how far that may be off."""

import math
from collections.abc import Sequence

import numpy as np

from crawler.goals.estimate import estimator
from crawler.goals.estimate.draws import Draw, Frame
from crawler.goals.estimate.knowledge import Knowledge
from crawler.goals.estimate.wave import Wave
from crawler.graph import COMPLETE
from crawler.store.estimates import EstimateDoubt
from crawler.store.rows import WaveRow

_FEWEST_DRAWS = 20
_FEWEST_LAYERS = 3
_FIRST_DEEP_LAYER = 3
_RULE_OF_THREE = 3
"""What n draws all missed may, at 95%, be as common as three in n."""
_SKEW = 4
"""Draws that miss the rare rich lists also understate their variance, by this times U / √n."""
_SKEW_WITHOUT_COUNTS = 10
"""Without counts the chances cannot favour the hubs, which are missed far more often."""
_LEAST_COUNTED = 0.5
"""With counts for no more than this share of the members, a source is taken to give none."""
_ERROR_OF_A_GUESS = 0.5
"""The standard error of what is extrapolated, as a share of it."""
_LEAST_ERROR_OF_IMPUTING = 0.15
_MOST_OPEN_ENDED = 0.03
"""The share of the members that may come from lists of unknown length."""


def members_beyond_reach(knowledge: Knowledge, frame: Frame) -> float:
    """A guess at the members in the rest of lists that were begun, and can be read no further.

    The rest is taken to be like the part that was read. Without a count it may be endless.
    """
    graph = knowledge.graph
    is_stuck = ~knowledge.is_whole & ~frame.lists & (knowledge.entries_read > 0)
    ended_early = (graph.state == COMPLETE) & (graph.pages > 1) & (graph.counts > 2 * graph.known)
    is_cut = (is_stuck | ended_early) & knowledge.member & knowledge.leads_on
    has_one_link = knowledge.member & (graph.degree == 1)

    beyond = 0.0
    for direction in graph.directions:
        owners = np.flatnonzero(is_cut[direction])
        known = np.maximum(graph.known[direction, owners], 1)
        shown_alone = knowledge.entries(direction, owners) @ has_one_link.astype(float)
        unread = graph.counts[direction, owners] - known
        is_open_ended = unread < 0
        if shown_alone[is_open_ended].sum() > _MOST_OPEN_ENDED * knowledge.member.sum():
            return math.inf
        beyond += float(shown_alone @ np.where(is_open_ended, 1, unread / known))
    return beyond


def measure(row: WaveRow, wave: Wave, knowledge: Knowledge) -> WaveRow:
    """Fills in the row's figures, from the layers that are settled."""
    draws = wave.settled
    totals = estimator.layer_totals(draws) if draws else [0.0]
    has_run_out = row.is_done and not wave.is_cut_short
    if len(totals) < _FEWEST_LAYERS and not has_run_out:
        return row._replace(doubt=EstimateDoubt.FEW_DRAWS)

    tail = 0.0 if has_run_out else estimator.tail(totals)
    outlier = estimator.outlier(draws)
    unseen = sum(totals) + tail - outlier
    deep = sum(totals[_FIRST_DEEP_LAYER:]) + 2 * tail  # twice, since layers shrink ever more slowly

    below = estimator.subtotals(draws)
    unfair_samples = [draw for draw in draws if draw.is_open_ended or not knowledge.is_shuffled]
    extrapolated = tail + sum((1 - draw.shown) * below[draw.number] for draw in unfair_samples)
    open_ended = sum(below[draw.number] for draw in draws if draw.is_open_ended)

    first = [draw for draw in draws if draw.layer == 0]
    undrawn = max(_size_of(wave.frame, row.found) - len(first), 0)
    by_chance = sum(draw.chance < 1 for draw in first)
    missed = _RULE_OF_THREE * undrawn / max(by_chance, 1)

    is_thin_in_the_frame = by_chance < _FEWEST_DRAWS <= undrawn
    has_barely_begun = len(draws) < _FEWEST_DRAWS and not has_run_out
    doubt = None
    if is_thin_in_the_frame or has_barely_begun:
        doubt = EstimateDoubt.FEW_DRAWS
    elif open_ended > _MOST_OPEN_ENDED * (row.found + unseen):
        doubt = EstimateDoubt.CUT_LISTS
    return row._replace(
        unseen=unseen,
        deep=min(deep, unseen),
        variance=estimator.variance(draws),
        guess=math.hypot(_ERROR_OF_A_GUESS * extrapolated, _error_of_imputing(draws)),
        surprise=max(missed, outlier, _skew(draws, unseen, knowledge)),
        doubt=doubt,
    )


def _size_of(frame: Frame, found: int) -> int:
    """How many accounts layer 0 drew from. It may be a few too low if some of them were undecided."""
    undecided = frame.seen.sum() - found
    return int(max(frame.lists.any(axis=0).sum(), undecided))


def _skew(draws: Sequence[Draw], unseen: float, knowledge: Knowledge) -> float:
    """How many members may lie in rare, rich lists that no draw hit."""
    if all(draw.chance == 1 for draw in draws):
        return 0.0
    needed_a_request = sum(1 for draw in draws if draw.unknown)
    is_counted = knowledge.has_count[:, knowledge.member].any(axis=0).mean() > _LEAST_COUNTED
    skew = _SKEW if is_counted else _SKEW_WITHOUT_COUNTS
    return skew * unseen / math.sqrt(max(needed_a_request, 1))


def _error_of_imputing(draws: Sequence[Draw]) -> float:
    """The standard error of the draws whose parents had to be guessed."""
    imputed = sum(draw.members for draw in draws if draw.parents is None)
    donors = sum(1 for draw in draws if draw.layer and draw.parents and draw.unknown)
    return imputed * max(_LEAST_ERROR_OF_IMPUTING, 1 / math.sqrt(1 + donors))
