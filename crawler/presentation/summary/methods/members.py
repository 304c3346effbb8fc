"""The rule for members, in the words of a methods section. It must agree with `crawler.members`."""

from collections.abc import Iterator

from adapters.text import counted
from crawler.members.terms import unquoted
from crawler.presentation.summary.methods.stages import stages
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, listed
from crawler.settings import Settings
from crawler.store.population import count_undecided, has_read_beyond_its_start

_WAYS = {
    "both": "in either direction",
    "following": "along following lists",
    "followers": "along followers lists",
}


def who_were_members(study: Study, summary: Facts) -> Iterator[str]:
    """Tells the last run's rule, which is the one that stands, and then any other that a run crawled by."""
    undecided = count_undecided(study.db, study.findings.header)
    standing = _members(study, study.settings, all_judged=not undecided)
    if standing is not None:
        yield f"The members of the study were {standing}."
    if undecided:
        yield (
            f"We left {undecided:,} of the {counted(summary['nodes'], 'account')} undecided, for lack of a"
            " profile to judge, and counted none of those as a member."
        )

    last = _members(study, study.settings)
    for members, stage in stages(study.runs, lambda run: _members(study, run.settings)).items():
        if members not in (None, last):
            yield f"In {stage.name}, the members were {members}."


def _members(study: Study, settings: Settings, *, all_judged: bool = False) -> str | None:
    """Who is a member under these settings. None if every account is."""
    rule = settings.member_rule()
    if rule.takes_all:
        return None

    groups = []
    if study.origins.seeds:
        groups.append("the seeds")
    if study.origins.samples and not rule.matches:  # a match rule judges them like anyone else
        groups.append(" ".join(["the accounts of the sample", *_exclusion(study, settings)]))

    conditions = _conditions(study, settings, has_starts=bool(groups))
    if conditions:
        may_lack_verdicts = rule.judges_profiles and not all_judged
        whom = "every account that we could judge" if may_lack_verdicts else "every account found"
        groups.append(f"{whom} {', and '.join(conditions)}")
    return listed(groups) if groups else "no account"


def _conditions(study: Study, settings: Settings, *, has_starts: bool) -> list[str]:
    """What an account that was found must meet to be a member. Empty if none can be."""
    rule = settings.member_rule()
    if rule.leaves_it_to_the_goal and rule.others != "all":
        own = _by_default(study, settings)
        return [*own, *_exclusion(study, settings)] if own else []
    if rule.is_bounded and (settings.depth == 0 or not has_starts):
        return []

    conditions = [*_matches(study, settings), *_exclusion(study, settings)]
    if settings.depth is not None:
        near = f"that lay within {counted(settings.depth, 'step')} of them in the graph that we read"
        conditions.append(f"{near}, {_WAYS[settings.direction]}" if study.findings.directed else near)
    if settings.min_member_followers:
        conditions.append(_backing(study, settings.min_member_followers))
    return conditions


def _backing(study: Study, least: int) -> str:
    tie = "followed by" if study.findings.directed else "linked to"
    members = counted(least, "member")
    return f"that was {tie} at least {members} in the graph that we read, as the group grew from its start"


def _by_default(study: Study, settings: Settings) -> list[str]:
    """The goal's own condition. It is told only if someone met it, so the same people keep the same words."""
    takes_owners = settings.member_rule().others == "read"
    if takes_owners and has_read_beyond_its_start(study.db, study.findings.header):
        return ["that had a list which we read to its end"]
    return []


def _matches(study: Study, settings: Settings) -> list[str]:
    """The condition that --match and --match-host make together, if either is given."""
    ways = []
    if settings.match:
        terms = "one of our terms" if study.anonymous else _any_of(settings.match)
        ways.append(f"whose {_place(settings)} held {terms}")
    if settings.match_hosts:
        domains = "a chosen domain" if study.anonymous else listed(settings.match_hosts, "or")
        ways.append(f"whose server or handle was on {domains}")
    return [" or ".join(ways)] if ways else []


def _exclusion(study: Study, settings: Settings) -> list[str]:
    """The condition that --exclude makes, if it is given."""
    if not settings.exclude:
        return []
    terms = "a term that we excluded" if study.anonymous else _any_of(settings.exclude)
    return [f"whose {_place(settings)} did not hold {terms}"]


def _any_of(terms: list[str]) -> str:
    return listed([f'"{unquoted(term)}"' for term in terms], "or")


def _place(settings: Settings) -> str:
    return "labels" if settings.labels else "name, bio or profile fields"
