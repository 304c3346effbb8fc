"""The accounts, and who follows whom."""

import re
from itertools import count

from tests.servers.fediverse.profiles import State

DIRECTIONS = ("followers", "following")
_ORDINARY = State()


class Person:
    """One account in a stand-in, with its state and its two lists."""

    __slots__ = ("copied_counts", "home", "index", "lists", "name", "saved", "state", "uri")

    def __init__(self, index, node, state):
        self.index = index
        self.state = state
        self.name = node if re.fullmatch(r"[A-Za-z]\w*", str(node), re.ASCII) else f"u{node}"
        self.lists = {direction: [] for direction in DIRECTIONS}
        """Pairs of a follow's id and the other person, oldest first."""
        self.saved = 0
        """Rises when its profile is saved, which is how BookWyrm orders its lists."""
        self.home = self.uri = None
        self.copied_counts = None
        """What other servers show, where that is stale."""

    @property
    def profile_url(self):
        return self.home.origin + self.home.software.profile_path.format(name=self.name)

    def count(self, direction):
        if self.home.profile.hidden_counts:
            return -1 if self.home.software.family == "mastodon" else 0
        return len(self.lists[direction])


def nodes_and_follows(graph, nodes=()):
    """From pairs or a networkx graph, where an undirected edge is a follow each way."""
    if hasattr(graph, "is_directed"):
        nodes = [*graph, *nodes]
        graph = graph.to_directed().edges()
    follows = list(dict.fromkeys(map(tuple, graph)))
    return list(dict.fromkeys([*nodes, *(node for follow in follows for node in follow)])), follows


def add_follow(follow_id, source, target):
    if all(other is not target for _, other in source.lists["following"]):
        source.lists["following"].append((follow_id, target))
        target.lists["followers"].append((follow_id, source))


def remove_follow(source, target):
    for owner, direction, other in ((source, "following", target), (target, "followers", source)):
        owner.lists[direction] = [entry for entry in owner.lists[direction] if entry[1] is not other]


def later_follow_ids():
    """Above those of any graph that `populate` is given."""
    return count(10**10, 7)


def populate(graph, nodes, states):
    nodes, follows = nodes_and_follows(graph, nodes)
    people = {node: Person(index, node, states.get(node, _ORDINARY)) for index, node in enumerate(nodes)}
    for number, (source, target) in enumerate(follows):
        follow_id = 5_000 + 7 * number
        people[source].lists["following"].append((follow_id, people[target]))
        people[target].lists["followers"].append((follow_id, people[source]))
    return people
