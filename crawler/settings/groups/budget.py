"""The settings that say how much a crawl may spend."""

import math
import operator
from dataclasses import dataclass
from typing import Annotated, ClassVar

from adapters.options import Option, OptionGroup
from adapters.options.loosening import SettingChange, limit
from adapters.rate import Rate
from crawler.budget import Unit
from crawler.settings.sizes import as_size, size_text
from crawler.settings.values import LARGEST_COUNT, as_duration, whole_number


def _is_dropped(new: int | None, old: int | None) -> bool:
    return old is not None and new is None


def _allows_more(new: Rate | None, old: Rate | None) -> bool:
    """Whether a renewing budget allows more than it did, in the long run or in a burst."""
    if old is None:
        return False
    if new is None:
        return True
    return new.interval < old.interval or new.amount > old.amount


def _reads_further(new: int, old: int) -> bool:
    """Compares two limits on pages, of which 0 is no limit."""
    return (new or math.inf) > (old or math.inf)


def _warn_of_more_memory(change: SettingChange) -> str | None:
    if change.old is None:
        return None
    remembered = f"The remembered {change.flag} {size_text(change.old)}"
    if change.new is None:
        return f"{remembered} no longer holds. To keep it, give it again"
    if change.new > change.old:
        return f"{remembered} becomes {size_text(change.new)}"
    return None


@dataclass(frozen=True, kw_only=True)
class BudgetSettings(OptionGroup):
    """The limits at which a crawl stops."""

    help_group: ClassVar[str] = "Budget"

    budget: Annotated[
        int | None,
        Option(
            help="The total for this file. A larger one extends the crawl.",
            metavar="N",
            parse_flag=whole_number,
            bounds={"ge": 0, "le": LARGEST_COUNT},
            loosens=[limit(_is_dropped)],
        ),
    ] = None
    budget_per: Annotated[
        Rate | None,
        Option(help="A budget that renews.", metavar="50000/1d", loosens=[limit(_allows_more)]),
    ] = None
    time: Annotated[
        float | None,
        Option(
            help="End this run after so long. With a budget, hurry to spend it.",
            metavar="8h",
            parse=as_duration,
            bounds={"gt": 0, "le": 1e10},
            remembered=False,
        ),
    ] = None
    """In seconds."""
    unit: Annotated[
        Unit,
        Option(help="What the budget counts. Default: requests.", loosens=[limit(operator.ne)]),
    ] = "requests"
    max_pages: Annotated[
        int,
        Option(
            help="Read at most this many pages of a list.",
            metavar="N",
            bounds={"ge": 0, "lt": 2**31},
            loosens=[limit(_reads_further)],
        ),
    ] = 0
    min_yield: Annotated[
        float,
        Option(
            help="Stop when the last 200 requests each found under X of what the goal counts.",
            metavar="X",
            bounds={"ge": 0},
            loosens=[limit(operator.lt)],
        ),
    ] = 0.0
    max_memory: Annotated[
        int | None,
        Option(
            help="Stop growing before the process takes this much. Default: 85% of what there is.",
            metavar="8G",
            parse=as_size,
            bounds={"lt": 2**63},
            loosens=[_warn_of_more_memory],
        ),
    ] = None
    """In bytes."""
