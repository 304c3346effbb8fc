"""The rule for members, in the words of a methods section. It must agree with `crawler.members`."""

from collections.abc import Iterator

from adapters.text import counted
from crawler.members.terms import unquoted
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, listed
from crawler.settings import Settings
from crawler.store.runs import Origins

_WAYS = {
    "both": "in either direction",
    "following": "along following lists",
    "followers": "along followers lists",
}


def who_were_members(study: Study, summary: Facts) -> Iterator[str]:
    """Tells the last run's rule, which is the one that stands, and then any other that a run crawled by."""

    def members_under(rule: Settings) -> str | None:
        return _members(rule, study.origins, directed=summary["directed"], anonymous=study.anonymous)

    last = members_under(study.settings)
    if last is not None:
        yield f"The members of the study were {last}."

    of_each_stage = dict.fromkeys(members_under(run.settings) for run in study.runs if run.row.rounds)
    for earlier in of_each_stage:
        if earlier not in (None, last):
            yield f"In an earlier stage the members were {earlier}."


def _members(settings: Settings, origins: Origins, *, directed: bool, anonymous: bool) -> str | None:
    """Who is a member under these settings. None if every account is."""
    rule = settings.member_rule()
    if rule.takes_all:
        return None

    groups = []
    if origins.seeds:
        groups.append("the seeds")
    if origins.samples and not rule.matches:  # a match rule judges them like anyone else
        groups.append("the accounts of the sample")

    conditions = _conditions(settings, has_starts=bool(groups), directed=directed, anonymous=anonymous)
    if conditions:
        groups.append(f"every account found {', and '.join(conditions)}")
    return listed(groups) if groups else "no account"


def _conditions(settings: Settings, *, has_starts: bool, directed: bool, anonymous: bool) -> list[str]:
    """What an account that was found must meet to be a member. Empty if none can be."""
    matches = _matches(settings, anonymous)
    if settings.depth is None:
        if settings.member_rule().others == "read" and not matches:
            return ["that had a list which we read to its end"]
        return matches

    if settings.depth == 0 or not has_starts:
        return []
    near = f"that lay within {counted(settings.depth, 'step')} of them in the graph that we read"
    if directed:
        near += f", {_WAYS[settings.direction]}"
    return [*matches, near]


def _matches(settings: Settings, anonymous: bool) -> list[str]:
    """The condition that --match and --match-host make together, if either is given."""
    ways = []
    if settings.match:
        quoted = [f'"{unquoted(term)}"' for term in settings.match]
        terms = "one of our terms" if anonymous else listed(quoted, "or")
        place = "labels" if settings.labels else "name, bio or profile fields"
        ways.append(f"whose {place} held {terms}")
    if settings.match_hosts:
        domains = "a chosen domain" if anonymous else listed(settings.match_hosts, "or")
        ways.append(f"whose server or handle was on {domains}")
    return [" or ".join(ways)] if ways else []
