"""The setting that asks when each follow was made."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from adapters.options import Option, OptionGroup
from crawler.settings.groups.goal import GoalSettings


@dataclass(frozen=True, kw_only=True)
class DateSettings(OptionGroup):
    """Whether follows are dated, beside whatever the goal is."""

    help_group: ClassVar[str] = GoalSettings.help_group

    dates: Annotated[
        bool,
        Option(help="Read when each member's follows were made, where the source says."),
    ] = False
