"""What a comparison by attribute comes to, and what could bias it, in sentences."""

from collections.abc import Iterator

from adapters.text import counted
from crawler.presentation.summary.groups.division import COMMUNITY, Division
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, percent


def value_in_words(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def group_sentences(study: Study, summary: Facts) -> Iterator[str]:
    """The methods' sentence on each comparison that has a result."""
    for comparison in summary["groups"].values():
        if comparison["assortativity"] is not None:
            yield result_in_words(comparison)


def result_in_words(comparison: Facts) -> str:
    name = comparison["attribute"]
    whom = f"the {counted(comparison['accounts'], 'account')} with a value of {name}"
    observed = comparison["assortativity"]
    if observed is None:
        why = "the value does not vary over their follows" if comparison["follows"] else "no follow is known"
        return f"Among {whom}, assortativity is not defined: {why}."

    measure = "Newman's assortativity"
    if comparison["numeric"]:
        measure = "the correlation between the two ends of a follow (Newman's numeric assortativity)"
    result = f"Among {whom}, {measure} was {observed:.3f}"

    shuffled = comparison["shuffled"]
    if shuffled is None:
        return f"{result}."
    middle = f"between {shuffled['low']:.3f} and {shuffled['high']:.3f}"
    shuffles = counted(shuffled["shuffles"], "shuffle")
    return f"{result}; in 95% of {shuffles} of the values it lay {middle} (p = {shuffled['p']:.3f})."


def warnings_about(comparison: Facts, division: Division) -> Iterator[str]:
    known = comparison["pairs_known"]
    if known is not None and known < 1:
        yield _unread_lists(comparison)
    if division.name == COMMUNITY:
        yield "Communities are drawn to hold many follows, so they are bound to beat the shuffles."
    if division.namesake:
        yield f"This is outprobe's own {division.name}. For your column, give --by {division.namesake}."


def _unread_lists(comparison: Facts) -> str:
    """Names the pair of values that is known least, since uneven gaps are what biases the comparison."""
    cells = [cell for cell in comparison["mixing"] if cell["pairs"]]
    least = min(cells, key=lambda cell: cell["pairs_known"])
    between = f"from {value_in_words(least['source'])} to {value_in_words(least['target'])}"
    return (
        f"Unread lists could bias this. Whether a follow exists is known for"
        f" {percent(comparison['pairs_known'])} of the pairs, and for {percent(least['pairs_known'])} of"
        f" those {between}. The rest count as none, so densities may be too low, and assortativity too high"
        " or too low. --goal ties reads the members' lists that are still open."
    )
