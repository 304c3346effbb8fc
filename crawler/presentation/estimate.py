"""An estimate in plain words, for `status`, the summary and the pages."""

import math
from collections.abc import Iterator

from adapters.rate import DAY
from adapters.text import counted
from crawler.store.estimates import LIFETIME, EstimateDoubt, Outdated, SizeEstimate

_DOUBTS = {
    EstimateDoubt.FEW_DRAWS: "too few accounts have been drawn to say more",
    EstimateDoubt.CUT_LISTS: "long lists could not be read to their end, and may hold many more",
    EstimateDoubt.TOO_FAR: "most of the rest lie too far from those found for the draws to count them",
    EstimateDoubt.LOST_HOSTS: "servers that hold many of them have stopped answering",
}
_REMEDIES = {
    EstimateDoubt.FEW_DRAWS: "Give --goal estimate a larger --budget.",
    EstimateDoubt.CUT_LISTS: "Lift any --max-pages, and give --goal estimate a larger --budget.",
    EstimateDoubt.TOO_FAR: "Crawl further with --goal nodes, and then estimate again.",
    EstimateDoubt.LOST_HOSTS: "Run --goal estimate again when they are back.",
}
_OUTDATED = {
    Outdated.RULE: "the rule for members has changed since",
    Outdated.DECISIONS: "accounts have been included or excluded since",
    Outdated.TIME: f"it is over {LIFETIME / DAY:.0f} days old",
    Outdated.OUTGROWN: "the crawl has since found more than its interval allowed",
}


def noun(estimate: SizeEstimate) -> str:
    return "member" if estimate.of_members else "account"


def sentences(estimate: SizeEstimate) -> Iterator[str]:
    """The figure, what it counts, and anything that limits it."""
    yield headline(estimate)
    if estimate.doubt:
        yield _REMEDIES[estimate.doubt]
    yield from limits(estimate)
    if estimate.outdated:
        yield f"{outdated(estimate.outdated)} --goal estimate makes a new one."


def headline(estimate: SizeEstimate) -> str:
    found = f"Found {estimate.found:,}"
    if estimate.doubt:
        return f"{found} of {size(estimate)}: {doubt(estimate.doubt)}."
    if estimate.is_exact:
        return f"Found all that can be reached: {counted(estimate.found, noun(estimate))}."
    whole = "the group" if estimate.of_members else "the network"
    return f"{found} of {size(estimate)}, so {share_found(estimate)} of {whole}."


def size(estimate: SizeEstimate) -> str:
    """As in "about 2,620 members (95%: 2,490 to 2,810)"."""
    if estimate.total is None or estimate.high is None:
        return f"at least {counted(estimate.low, noun(estimate))}"

    # It shows no more digits than the interval warrants.
    step = 10 ** max(0, len(str(estimate.high - estimate.low)) - 2)
    low = max(estimate.low // step * step, estimate.found)
    high = math.ceil(estimate.high / step) * step
    total = max(round(estimate.total / step) * step, low)
    return f"about {counted(total, noun(estimate))} (95%: {low:,} to {high:,})"


def share_found(estimate: SizeEstimate) -> str:
    """As in "82 to 93%". The estimate must have an interval."""
    assert estimate.high is not None
    least = math.floor(100 * estimate.found / max(estimate.high, 1))
    most = math.ceil(100 * estimate.found / max(estimate.low, 1))
    return f"{least} to {most}%"


def limits(estimate: SizeEstimate) -> Iterator[str]:
    """What the figure counts, and what its interval cannot see."""
    yield _scope(estimate)
    if estimate.doubt or estimate.is_exact:
        return
    yield (
        "The interval cannot see a part that only a few links lead to, such as an unseen hub with its"
        " followers. If there is one, the true number may be far higher."
    )


def _scope(estimate: SizeEstimate) -> str:
    if not estimate.of_members:
        return (
            "That counts the accounts that readable lists lead to from those found. It cannot count any"
            " that only hidden lists or closed servers show, or that have no link to these."
        )
    return (
        "That counts the members who are joined to known members through members' readable lists. It cannot"
        " count people whom the rule misses, as when they use none of its terms, or whom no member knows."
    )


def doubt(reason: EstimateDoubt) -> str:
    return _DOUBTS[reason]


def outdated(reason: Outdated) -> str:
    return f"The estimate is outdated, because {_OUTDATED[reason]}."
