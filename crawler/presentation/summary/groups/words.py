"""What a comparison by attribute comes to, and what could bias it, in sentences."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from adapters.files.lists.cell_types import strays_among_numbers
from adapters.files.text.faults import listed
from adapters.text import counted
from crawler.presentation.summary.groups.division import COMMUNITY, Division
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts, percent

_MEND = "If that is a slip, mend your table and give it to `outprobe annotate`."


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


def warnings_about(comparison: Facts, division: Division, *, can_read_more: bool) -> Iterator[str]:
    known = comparison["pairs_known"]
    if known is not None and known < 1:
        yield _unread_lists(comparison, can_read_more=can_read_more)
    texts = [value for value in division.values if isinstance(value, str)]
    yield from _spelt_twice(texts)
    yield from _numbers_as_text(texts)
    if division.name == COMMUNITY:
        yield "Communities are drawn to hold many follows, so they are bound to beat the shuffles."
    if division.namesake:
        yield f"This is outprobe's own {division.name}. For your column, give --by {division.namesake}."


def _spelt_twice(texts: Sequence[str]) -> Iterator[str]:
    """Warns of values such as "SPD" and "spd", which are probably one group."""
    spellings: defaultdict[str, list[str]] = defaultdict(list)
    for text in sorted(texts):
        spellings["".join(text.casefold().split())].append(text)

    alike = [text for group in spellings.values() if len(group) > 1 for text in group]
    if alike:
        yield f"Some values differ only in case or spaces, and count as different: {listed(alike)}. {_MEND}"


def _numbers_as_text(texts: Sequence[str]) -> Iterator[str]:
    strays = strays_among_numbers(texts)
    if strays:
        yield f"Each number counts as a category, since the column also has {listed(strays)}. {_MEND}"


def _unread_lists(comparison: Facts, *, can_read_more: bool) -> str:
    """Names the pair of values that is known least, since uneven gaps are what biases the comparison."""
    cells = [cell for cell in comparison["mixing"] if cell["pairs"]]
    least = min(cells, key=lambda cell: cell["pairs_known"])
    between = f"from {value_in_words(least['source'])} to {value_in_words(least['target'])}"
    remedy = "--goal ties reads the members' lists that are still open."
    if not can_read_more:
        remedy = "--goal ties has read all that it could."
    return (
        f"Unread lists could bias this. Whether a follow exists is known for"
        f" {percent(comparison['pairs_known'])} of the pairs, and for {percent(least['pairs_known'])} of"
        f" those {between}. The rest count as none, so densities may be too low, and assortativity too high"
        f" or too low. {remedy}"
    )
