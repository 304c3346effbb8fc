"""Finds the strategy that `--strategy` names: built in, or through an entry point."""

from typing import cast

from adapters.errors import BadInput
from adapters.registry import load_plugin
from crawler.strategies.contract import Strategy

_GROUP = "outprobe.strategies"
DEFAULT = "maxout-adaptive"
BUILT_IN = {
    DEFAULT: "crawler.strategies.adaptive:MaxOutAdaptive",
    "maxout": "crawler.strategies.maxout:MaxOut",
    "high-degree": "crawler.strategies.simple:HighDegree",
    "low-degree": "crawler.strategies.simple:LowDegree",
    "high-dispersion": "crawler.strategies.structure:HighDispersion",
    "low-dispersion": "crawler.strategies.structure:LowDispersion",
    "cross-community": "crawler.strategies.structure:CrossCommunity",
    "high-clustering": "crawler.strategies.structure:HighClustering",
    "low-clustering": "crawler.strategies.structure:LowClustering",
    "random": "crawler.strategies.simple:Random",
    "bfs": "crawler.strategies.simple:BreadthFirst",
    "random-walk": "crawler.strategies.walk:RandomWalk",
    "top-count": "crawler.strategies.simple:TopCount",
    "snowball": "crawler.strategies.members:Snowball",
    "most-members": "crawler.strategies.members:MostMembers",
}
_UNDER_A_MATCH_RULE = BUILT_IN | {DEFAULT: "crawler.strategies.members:MemberWeighted"}


def load_strategy(name: str, *, matching: bool = False) -> Strategy:
    """Makes the strategy of this name.

    With `matching`, a rule picks out members, and the default strategy looks for those and not for any node.
    """
    built_in = _UNDER_A_MATCH_RULE if matching else BUILT_IN
    found = load_plugin("strategy", name, _GROUP, built_in)

    is_strategy = isinstance(found, type) and hasattr(found, "choose")
    if not is_strategy:
        raise BadInput(f"The strategy plug-in {name!r} must name a class with a `choose` method.")
    return cast(type[Strategy], found)()
