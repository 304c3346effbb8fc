"""The settings that say which lists are read, how they are chosen, and how many at once."""

import operator
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

from adapters.options import HttpOptions, Option, OptionGroup, UnusedWhen
from adapters.options.loosening import limit
from crawler.settings.groups.goal import GoalSettings
from crawler.settings.values import LARGEST_COUNT


def _reads_other_lists(new: str, old: str) -> bool:
    return old not in ("both", new)


@dataclass(frozen=True, kw_only=True)
class StrategySettings(OptionGroup):
    """Which lists may be read, and how the next ones are chosen."""

    help_group: ClassVar[str] = GoalSettings.help_group

    direction: Annotated[
        Literal["both", "followers", "following"],
        Option(
            help="The lists that a probe reads. Default: both.",
            loosens=[limit(_reads_other_lists)],
            unused=[UnusedWhen(lambda run: not run.traits.directed, "since the graph is undirected")],
        ),
    ] = "both"
    strategy: Annotated[
        str,
        Option(help="How to choose probes. Default: maxout-adaptive.", metavar="NAME"),
    ] = "maxout-adaptive"
    batch: Annotated[
        int,
        Option(
            help="Picks in a round. Default: the strategy chooses.",
            metavar="N",
            bounds={"ge": 0, "le": LARGEST_COUNT},
        ),
    ] = 0
    random_seed: Annotated[
        int,
        Option(help="Seeds every random choice. Default: 0.", metavar="N", bounds={"ge": 0, "lt": 2**63}),
    ] = 0


@dataclass(frozen=True, kw_only=True)
class ConcurrencySettings(OptionGroup):
    """How much the crawl does at once, over all hosts."""

    help_group: ClassVar[str] = HttpOptions.help_group

    concurrency: Annotated[
        int,
        Option(
            help="Reads under way at once. Default: 32.",
            metavar="N",
            bounds={"ge": 1, "le": 1024},
            loosens=[limit(operator.gt)],
        ),
    ] = 32
