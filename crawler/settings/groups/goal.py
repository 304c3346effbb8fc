"""The settings that say what a crawl looks for, and who is a member."""

import operator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from adapters.options import Option, OptionGroup, RunFacts, UnusedWhen
from adapters.options.loosening import drops_items, limit
from crawler.attributes import ProfileField

if TYPE_CHECKING:
    from crawler.members.rule import Others, Rule

GOALS: dict[str, "Others"] = {
    "nodes": "all",
    "ties": "none",
    "changes": "read",
    "estimate": "all",
}
"""Each names a module of `crawler.goals`, and says who is a member beyond the seeds if no rule does."""

if TYPE_CHECKING:
    GoalName = str
else:
    GoalName = Literal[*GOALS]


def _reaches_further(new: int | None, old: int | None) -> bool:
    if old is None:
        return False
    return new is None or new > old


def _check_term(term: str, flag: str) -> None:
    from crawler.members.terms import check_term

    check_term(term, flag)


def _has_seeds_alone(run: RunFacts) -> bool:
    rule = run.settings.member_rule()
    return bool(rule.leaves_it_to_the_goal and rule.others == "none" and not run.has_sample)


@dataclass(frozen=True, kw_only=True)
class GoalSettings(OptionGroup):
    """What counts as a gain, and which accounts the study is about."""

    help_group: ClassVar[str] = "Goal"

    goal: Annotated[
        GoalName,
        Option(
            help="Find accounts or members (the default), the follows among members, what has changed,"
            " or how many there are in all."
        ),
    ] = "nodes"
    watch: Annotated[
        Literal["lists", "ties"],
        Option(
            help="With --goal changes: all the members' lists (the default), or one side for their ties.",
            unused=[UnusedWhen(lambda run: run.settings.goal != "changes", "which is for --goal changes")],
        ),
    ] = "lists"
    depth: Annotated[
        int | None,
        Option(
            help="Members are at most N steps from a seed.",
            metavar="N",
            bounds={"ge": 0, "le": 10**6},
            loosens=[limit(_reaches_further)],
        ),
    ] = None
    match: Annotated[
        list[str],
        Option(
            help="Members have this in their name, bio or fields. Repeats.",
            metavar="TERM",
            bounds={"max_length": 1000},
            item_bounds={"max_length": 200},
            check_item=partial(_check_term, flag="--match"),
        ),
    ] = field(default_factory=list)
    exclude: Annotated[
        list[str],
        Option(
            help="Accounts with this in their name, bio or fields are no members, unless seeds. Repeats.",
            metavar="TERM",
            bounds={"max_length": 1000},
            item_bounds={"max_length": 200},
            check_item=partial(_check_term, flag="--exclude"),
            loosens=[drops_items],
            unused=[
                UnusedWhen(_has_seeds_alone, "since seeds stay members; `outprobe review` rules one out")
            ],
        ),
    ] = field(default_factory=list)
    match_hosts: Annotated[
        list[str],
        Option(
            help="Accounts on this server are members. Repeats.",
            flag="--match-host",
            metavar="HOST",
            names_hosts=True,
            loosens=[drops_items],
        ),
    ] = field(default_factory=list)
    min_member_followers: Annotated[
        int,
        Option(
            help="Members are followed by at least K members, growing from the seeds.",
            metavar="K",
            bounds={"ge": 0, "le": 10**6},
            loosens=[limit(operator.lt)],
        ),
    ] = 0
    profile: Annotated[
        list[ProfileField],
        Option(
            help="Store members' name, bio, created, last_post, posts, bot or locked. Repeats.",
            metavar="FIELD",
            loosens=[drops_items],
        ),
    ] = field(default_factory=list)
    prune_profiles: Annotated[
        bool,
        Option(help="Erase the stored profiles of accounts that are no longer members.", remembered=False),
    ] = False

    @property
    def wants_profiles(self) -> bool:
        return bool(self.match or self.exclude or self.profile)

    @property
    def gain(self) -> str:
        """What the goal counts, in the plural."""
        seeks_members = self.goal == "nodes" and self.member_rule().is_selective
        return "members" if seeks_members else self.goal

    def member_rule(self) -> "Rule":
        """The rule that says who is a member."""
        from crawler.members import Rule, Terms

        return Rule(
            terms=Terms(self.match),
            excluded=Terms(self.exclude),
            hosts=frozenset(self.match_hosts),
            depth=self.depth,
            min_member_followers=self.min_member_followers,
            others=GOALS[self.goal],
            profile=tuple(self.profile),
        )
