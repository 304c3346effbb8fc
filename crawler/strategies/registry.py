"""Finds the strategy that `--strategy` names: built in, or through an entry point."""

from typing import cast

from adapters.errors import BadInput
from adapters.registry import load_plugin
from crawler.strategies.contract import Strategy

_GROUP = "outprobe.strategies"
BUILT_IN = {
    "maxout-adaptive": "crawler.strategies.adaptive:MaxOutAdaptive",
    "maxout": "crawler.strategies.maxout:MaxOut",
    "high-degree": "crawler.strategies.simple:HighDegree",
    "random": "crawler.strategies.simple:Random",
    "bfs": "crawler.strategies.simple:BreadthFirst",
}


def load_strategy(name: str) -> Strategy:
    found = load_plugin("strategy", name, _GROUP, BUILT_IN)
    if not (isinstance(found, type) and hasattr(found, "choose")):
        raise BadInput(f"The strategy plug-in {name!r} must name a class with a `choose` method.")
    return cast(Strategy, found())
