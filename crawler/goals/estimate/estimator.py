"""The formulas of docs/methods/estimating.md, numbered as they are there. Nothing here knows of a crawl."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from crawler.goals.estimate.draws import Draw, Floats, Nodes

_Z_95 = 1.96
_SLOWEST_DECAY = 0.9
_OUTLIER_RATIO = 3


def efforts(value: Floats, cost: Floats, budget: float) -> Floats:
    """(1) Scales value / √cost so that, cut off at 1, it gives chances whose cost is the budget."""
    score = value / np.sqrt(cost)
    is_sure = np.zeros(len(score), bool)
    while not is_sure.all():
        scale = (budget - cost[is_sure].sum()) / (score * cost)[~is_sure].sum()
        becomes_sure = ~is_sure & (scale * score >= 1)
        if not becomes_sure.any():
            break
        is_sure |= becomes_sure
    return np.asarray(scale * score)


def systematic_sample(chances: Floats, start: float) -> Nodes:
    """The places that are drawn. With `start` uniform from 0 to 1, each is drawn with exactly its chance."""
    passed = np.floor(start + np.cumsum(chances))
    return np.flatnonzero(np.diff(passed, prepend=0))


def weight(carried: float, chance: float, parents: float) -> float:
    """(2) How many members a draw stands for, if `parents` lists could have led to it."""
    return carried / (chance * parents)


def layer_totals(draws: Sequence[Draw]) -> list[float]:
    """(3) The unseen members that each layer stands for. Their sum is the estimate."""
    layers = [draw.layer for draw in draws]
    return list(np.bincount(layers, [draw.members for draw in draws]).tolist())


def subtotals(draws: Sequence[Draw]) -> dict[int, float]:
    """By number: the members that a draw stands for, together with all the draws that it led to."""
    totals: defaultdict[int, float] = defaultdict(float)
    for draw in reversed(draws):
        totals[draw.number] += draw.members
        if draw.parent is not None:
            totals[draw.parent] += totals[draw.number]
    return totals


def variance(draws: Sequence[Draw]) -> float:
    """(4) Horvitz and Thompson's variance, less Hájek's term for the fixed size of layer 0's sample."""
    z = subtotals(draws)
    independent = sum(draw.reach * (1 - draw.chance * draw.shown) * z[draw.number] ** 2 for draw in draws)

    first = [draw for draw in draws if draw.layer == 0 and draw.chance < 1]
    if not first:
        return independent
    spread = sum((1 - draw.chance) * z[draw.number] for draw in first)
    saved = spread**2 / sum(1 - draw.chance for draw in first)
    return max(0.0, independent - saved)


def tail(totals: Sequence[float]) -> float:
    """(5) The members beyond the last layer, if the layers go on shrinking as they have."""
    layers = totals[2:]
    if len(layers) < 2:  # layer 1 is unlike the deeper ones, so it is used only for lack of them
        layers = totals[1:]

    earlier = sum(layers[:-1])
    later = sum(layers[1:])
    if not earlier:
        return 0.0
    ratio = min(later / earlier, _SLOWEST_DECAY)
    return totals[-1] * ratio / (1 - ratio)


def outlier(draws: Sequence[Draw]) -> float:
    """(6) By how much the weightiest draw of layer 0 exceeds three times the runner-up."""
    z = subtotals(draws)
    by_chance = sorted((1 - draw.chance) * z[draw.number] for draw in draws if draw.layer == 0)
    if len(by_chance) < 2:
        return 0.0
    return max(0.0, by_chance[-1] - _OUTLIER_RATIO * by_chance[-2])


def interval(unseen: float, error: float, surprise: float) -> tuple[float, float]:
    """(7) A log-normal 95% interval with this standard error. `surprise` widens it upward alone."""
    if not unseen:
        return 0.0, surprise
    factor = math.exp(_Z_95 * math.sqrt(math.log1p((error / unseen) ** 2)))
    return unseen / factor, unseen + math.hypot(unseen * (factor - 1), surprise)
