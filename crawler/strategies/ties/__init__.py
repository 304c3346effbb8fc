"""The arithmetic of `--goal ties`: which lists show every follow among members, and which show the most."""

from crawler.strategies.ties.cover import best_within, share_within
from crawler.strategies.ties.group import Group, GroupGraph
from crawler.strategies.ties.pairs import TiePlan, plan_of_lists, plan_with_tests
from crawler.strategies.ties.strategy import CountingFirst, MostTies

__all__ = [
    "CountingFirst",
    "Group",
    "GroupGraph",
    "MostTies",
    "TiePlan",
    "best_within",
    "plan_of_lists",
    "plan_with_tests",
    "share_within",
]
