"""One wave of draws. It goes outward from the frame, a layer at a time, and is a whole estimate by itself."""

from dataclasses import dataclass, field

import numpy as np

from crawler.goals.estimate.draws import Draw, Frame
from crawler.goals.estimate.estimator import systematic_sample, weight
from crawler.goals.estimate.knowledge import Knowledge
from crawler.goals.estimate.offers import Candidates, Offer, frame_candidates, make_offer, newcomers
from crawler.goals.estimate.parents import count_parents, impute_parents
from crawler.graph import FOLLOWERS, FOLLOWING

_FRAME_SHARE = 0.45
"""The share of a wave's budget that goes to layer 0."""
_LAYER_SHARE = 0.55
"""The share of what is left that goes to each deeper layer."""
_GRAIN = 0.0003
"""A sure draw must be worth this share of the members, and at least `_FINEST_GRAIN` of one member."""
_FINEST_GRAIN = 0.25
_DEEPEST_LAYER = 30


@dataclass
class Wave:
    """A frame and its draws. A layer is drawn, then read by the crawl, and then settled."""

    frame: Frame
    budget: float
    draws: list[Draw] = field(default_factory=list)
    is_cut_short: bool = False
    """Whether it ended with accounts still on offer, for lack of budget."""

    @property
    def settled(self) -> list[Draw]:
        return [draw for draw in self.draws if draw.weight is not None]

    @property
    def pending(self) -> list[Draw]:
        """The draws whose lists are being read."""
        return [draw for draw in self.draws if draw.weight is None]

    def offer(self, knowledge: Knowledge, spent: float, affordable: float) -> Offer | None:
        """What the next layer may draw, once the last is settled. None ends the wave."""
        frame = self.frame.padded(knowledge.graph.size)
        if not self.draws:
            candidates = frame_candidates(knowledge, frame)
            return _offer_if_any(knowledge, candidates, _FRAME_SHARE * self.budget, grain=0.0)

        last = self.draws[-1].layer
        candidates = newcomers(knowledge, frame, [draw for draw in self.draws if draw.layer == last])
        # A layer that cost more than was foreseen does not starve the next, if the crawl can afford it.
        foreseen = self.budget * (1 - _FRAME_SHARE) * (1 - _LAYER_SHARE) ** last
        left = min(max(self.budget - spent, foreseen), affordable)
        if left < 1 or last == _DEEPEST_LAYER:
            self.is_cut_short = len(candidates.nodes) > 0
            return None

        grain = max(_GRAIN * frame.seen.sum(), _FINEST_GRAIN)
        return _offer_if_any(knowledge, candidates, _LAYER_SHARE * left, grain)

    def draw(self, knowledge: Knowledge, offer: Offer, start: float) -> list[Draw]:
        """Draws the next layer. `start` is uniform between 0 and 1, and is all the randomness there is."""
        last = self.draws[-1] if self.draws else None
        parents = [draw for draw in self.draws if last and draw.layer == last.layer]
        number = last.number + 1 if last else 0

        drawn: list[Draw] = []
        for place in systematic_sample(offer.chances, start).tolist():
            parent = parents[offer.candidates.parent[place]] if parents else None
            drawn.append(_make_draw(knowledge, offer, place, number + len(drawn), parent))
        self.draws += drawn
        return drawn

    def settle(self, knowledge: Knowledge) -> list[Draw]:
        """Weighs the pending draws, whose lists have been read as far as they will be, and returns them."""
        pending = self.pending
        members = []
        for draw in pending:
            if knowledge.member[draw.node]:
                members.append(draw)
            else:
                draw.weight = 0.0
        if not members:
            return pending

        self._count_parents(knowledge, members)
        donors = self._donors(members[0].layer)
        for draw in members:
            parents = draw.parents or impute_parents(draw, donors)
            draw.weight = weight(draw.carried, draw.chance, parents)
        return pending

    def _count_parents(self, knowledge: Knowledge, draws: list[Draw]) -> None:
        counts: list[float | None] = [1.0] * len(draws)
        if draws[0].layer > 0:
            counts = count_parents(knowledge, self.frame.padded(knowledge.graph.size), draws)
        for draw, parents in zip(draws, counts, strict=True):
            draw.parents = parents

    def _donors(self, layer: int) -> list[Draw]:
        """The draws whose parents were counted, and can stand in for an unreadable draw of this layer."""
        if layer <= 1:
            alike = [draw for draw in self.draws if draw.layer == layer]
        else:  # all deeper layers count their parents in the same way
            alike = [draw for draw in self.draws if draw.layer > 1]
        return [draw for draw in alike if draw.parents and draw.unknown]


def _offer_if_any(knowledge: Knowledge, candidates: Candidates, budget: float, grain: float) -> Offer | None:
    if not len(candidates.nodes):
        return None
    return make_offer(knowledge, candidates, budget, grain)


def _make_draw(knowledge: Knowledge, offer: Offer, place: int, number: int, parent: Draw | None) -> Draw:
    candidates = offer.candidates
    node = int(candidates.nodes[place])
    last_pages = knowledge.graph.pages[:, node] + offer.pages[:, place]
    draw = Draw(
        number=number,
        layer=0,
        parent=None,
        node=node,
        chance=float(offer.chances[place]),
        is_new=parent is not None or not knowledge.member[node],
        carried=float(candidates.carried[place]),
        shown=float(candidates.shown[place]),
        is_open_ended=bool(candidates.is_open_ended[place]),
        unknown=float(np.sum(knowledge.unknown[:, node])),
        known_parents=int(candidates.known_parents[place]),
        followers_page=int(last_pages[FOLLOWERS]),
        following_page=int(last_pages[FOLLOWING]),
    )
    if parent:
        draw.layer = parent.layer + 1
        draw.parent = parent.number
        draw.reach = parent.reach * parent.chance * parent.shown
    return draw
