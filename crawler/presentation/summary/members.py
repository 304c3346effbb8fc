"""The rule for members, in the words of a methods section. It must agree with `Members.includes`."""

from collections.abc import Mapping
from typing import Any

from adapters.text import counted
from crawler.members.terms import unquoted
from crawler.presentation.summary.wording import listed
from crawler.store.runs import Origins

_STEPS = {"following": "along following lists", "followers": "along followers lists"}


def who_is_a_member(
    settings: Mapping[str, Any], origins: Origins, *, directed: bool, anonymous: bool
) -> str | None:
    """None where every account is one."""
    depth, goal = settings.get("depth"), settings.get("goal", "nodes")
    conditions = _matches(settings, anonymous)
    if not conditions and depth is None and goal == "nodes":
        return None
    starts = ["the seeds"] if origins.seeds else []
    if origins.samples and not conditions:  # a match rule judges them like anyone else
        starts.append("the accounts of the sample")
    if depth == 0 or (depth and not starts):
        conditions = []
    elif depth:
        way = f", {_STEPS.get(settings.get('direction', ''), 'in either direction')}" if directed else ""
        conditions.append(f"that lay within {counted(depth, 'step')} of them in the graph that we read{way}")
    elif goal == "changes" and not conditions:
        conditions = ["that had a list which we read to its end"]
    others = [f"every account found {', and '.join(conditions)}"] if conditions else []
    return listed([*starts, *others]) if starts or others else "no account"


def _matches(settings: Mapping[str, Any], anonymous: bool) -> list[str]:
    ways = []
    if terms := settings.get("match"):
        words = "one of our terms" if anonymous else listed((f'"{unquoted(term)}"' for term in terms), "or")
        place = "labels" if settings.get("labels") else "name, bio or profile fields"
        ways.append(f"whose {place} held {words}")
    if hosts := settings.get("match_hosts"):
        ways.append(
            f"whose server or handle was on {'a chosen domain' if anonymous else listed(hosts, 'or')}"
        )
    return [" or ".join(ways)] if ways else []
