"""What the contract suite gives an adapter's author, and what it gets back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from adapters.context import Context
from adapters.contract import Adapter
from adapters.types import Direction, EndReason


@dataclass(frozen=True)
class Graph:
    """A network to serve. Names are lower-case letters and digits, and every node has a follow."""

    follows: Sequence[tuple[str, str]]
    """Pairs of follower and followed."""
    refused: Mapping[str, EndReason] = field(default_factory=dict)
    """Nodes that appear in others' lists, while their own must end for this reason."""

    @property
    def nodes(self) -> list[str]:
        return list(dict.fromkeys(node for follow in self.follows for node in follow))

    def neighbours(self, node: str, direction: str) -> list[str]:
        """The names in one of the node's lists."""
        if direction == Direction.FOLLOWERS:
            return [source for source, target in self.follows if target == node]
        return [target for source, target in self.follows if source == node]


@dataclass(frozen=True, kw_only=True)
class Served:
    """How to read a graph that is being served."""

    adapter: Callable[[Context], Adapter]
    """Usually the class."""
    context: Context = field(default_factory=Context)
    """The argument, options, transport and resolver. The suite replaces the rest."""
    key: Callable[[str], str] = str
    """The key that a node must get."""
    seed: Callable[[str], str] = str
    """What a user would type for a node. Also asked for "nobody", who is not in the graph."""
    since: Callable[[str, str], float] | None = None
    """For a source with dates: when the first node came to follow the second, in Unix time."""
    requests: Callable[[], int] | None = None
    """How many requests the source has received, by its own count."""
    set_failing: Callable[[bool], object] | None = None
    """Makes every request fail in a way that may pass, such as with a 503, or stops doing so."""
