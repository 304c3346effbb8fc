"""The settings that say what a crawl looks for, and who is a member."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from adapters.options import Option, OptionGroup
from adapters.options.loosening import drops_items, limit
from crawler.attributes import ProfileField

if TYPE_CHECKING:
    from crawler.members.rule import Others, Rule

GOALS: dict[str, "Others"] = {
    "nodes": "all",
    "ties": "none",
    "changes": "read",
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


def _check_term(term: str) -> None:
    from crawler.members.terms import check_term

    check_term(term)


@dataclass(frozen=True, kw_only=True)
class GoalSettings(OptionGroup):
    """What counts as a gain, and which accounts the study is about."""

    help_group: ClassVar[str] = "Goal"

    goal: Annotated[
        GoalName,
        Option(
            help="Find accounts or members (the default), the follows among members, or what has changed."
        ),
    ] = "nodes"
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
            check_item=_check_term,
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
    profile: Annotated[
        list[ProfileField],
        Option(
            help="Store members' name, bio, created, last_post, posts, bot or locked. Repeats.",
            metavar="FIELD",
            loosens=[drops_items],
        ),
    ] = field(default_factory=list)

    @property
    def wants_profiles(self) -> bool:
        return bool(self.match or self.profile)

    def member_rule(self) -> "Rule":
        """The rule that says who is a member."""
        from crawler.members import Rule, Terms

        return Rule(
            terms=Terms(self.match),
            hosts=frozenset(self.match_hosts),
            depth=self.depth,
            others=GOALS[self.goal],
            profile=tuple(self.profile),
        )
