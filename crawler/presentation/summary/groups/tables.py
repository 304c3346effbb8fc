"""A comparison by attribute, laid out as the tables of a paper."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from adapters.text import counted
from crawler.presentation.summary.groups.division import NO_MEMBER
from crawler.presentation.summary.groups.words import result_in_words, value_in_words
from crawler.presentation.summary.layout import Cells, Measure, Section
from crawler.presentation.summary.wording import Facts, listed, share

_MOST_ROWS = 20
_MOST_COLUMNS = 10
_WIDEST_HEADINGS = 60
_REASONS = {
    "not_found": "not found",
    "deactivated": "deactivated",
    "suspended": "suspended",
    "deleted": "deleted",
    "opted_out": "opted out",
    "excluded": "on an excluded server",
    "robots": "barred by robots.txt",
    "login": "behind a login",
    "unanswered": "unanswered",
    "untried": "not yet tried",
    "no_account": "with no account given",
    "no_node": "not in the graph",
    "other": "not looked up",
    NO_MEMBER: "not a member",
}


def group_sections(summary: Facts, *, whole: bool = False) -> Iterator[Section]:
    """The tables of every comparison. Unless `whole`, they are cut to the size of a screen."""
    for number, comparison in enumerate(summary["groups"].values(), 1):
        tables = _GroupTables(comparison, f"groups-{number}", directed=summary["directed"], whole=whole)
        yield tables.accounts()
        yield tables.follows()
        yield tables.densities()
        yield tables.result()


class _GroupTables:
    """Makes the sections of one comparison."""

    def __init__(self, comparison: Facts, id_prefix: str, *, directed: bool, whole: bool) -> None:
        self._comparison = comparison
        self._id = id_prefix
        self._directed = directed
        self._whole = whole
        self._name = comparison["attribute"]
        self._values = comparison["values"]

    def accounts(self) -> Section:
        places = range(len(self._values))
        shown = self._shown(places, _MOST_ROWS)
        rows = [self._accounts_row(row) for row in shown]
        headings = (self._name, "accounts", "density within", "to others", "missing", "why")
        notes = [*self._cut_note(shown, places), *self._notes_on_the_rest()]
        return Section(f"{self._id}-accounts", f"Accounts by {self._name}", " ".join(notes), headings, rows)

    def follows(self) -> Section:
        note = "From the row's accounts to the column's." if self._directed else "Each tie counts once."
        return self._matrix("follows", f"Follows by {self._name}", note, int)

    def densities(self) -> Section:
        note = "The share of the possible follows that exist."
        return self._matrix("density", f"Density by {self._name}", note, Measure)

    def result(self) -> Section:
        comparison = self._comparison
        points = [result_in_words(comparison)]
        as_categories = comparison["assortativity_as_categories"]
        is_unbanded = all(value["distinct_values"] == 1 for value in self._values)
        may_be_codes = comparison["numeric"] and is_unbanded
        if may_be_codes and as_categories is not None:
            points.append(f"If the numbers only name categories, the assortativity is {as_categories:.3f}.")
        points.extend(f"Warning: {warning}" for warning in comparison["warnings"])
        return Section(f"{self._id}-result", f"Assortativity by {self._name}", points=points)

    def _shown(self, places: Sequence[int], most: int) -> Sequence[int]:
        """Those of these places among the values that there is room for."""
        return places if self._whole else places[:most]

    def _cut_note(self, shown: Sequence[int], places: Sequence[int]) -> Iterator[str]:
        if len(shown) < len(places):
            total = sum(self._values[place]["distinct_values"] for place in places)
            yield f"These are the first {len(shown)} of {total:,} values; --table and --json have more."

    def _notes_on_the_rest(self) -> Iterator[str]:
        without_value = self._comparison["without_value"]
        if without_value:
            yield f"Left out for lack of a value: {counted(without_value, 'account')}."
        missing = self._comparison["missing_without_value"]
        if missing:
            yield f"Seeds that are missing, and whose value is not known: {_in_words(missing)}."

    def _cells_from(self, row: int) -> Sequence[Facts]:
        count = len(self._values)
        return list(self._comparison["mixing"][row * count : (row + 1) * count])

    def _accounts_row(self, row: int) -> Cells:
        value = self._values[row]
        others = list(self._cells_from(row))
        within = others.pop(row)
        to_others = share(sum(cell["follows"] for cell in others), sum(cell["pairs"] for cell in others))
        missing = value["missing"]
        return (
            value_in_words(value["value"]),
            value["accounts"],
            _cell(within["density"], Measure),
            _cell(to_others, Measure),
            sum(missing.values()) or None,
            _in_words(missing) if missing else None,
        )

    def _matrix(self, key: str, title: str, note: str, kind: Callable[[float], float]) -> Section:
        """A square table of the values that have accounts."""
        with_accounts = [place for place, value in enumerate(self._values) if value["accounts"]]
        shown = self._shown(with_accounts, _MOST_COLUMNS)
        names = [value_in_words(self._values[place]["value"]) for place in shown]
        headings = names
        is_too_wide = sum(map(len, names)) > _WIDEST_HEADINGS
        if is_too_wide and not self._whole:
            headings = [f"({number})" for number in range(1, len(shown) + 1)]
            names = [f"{heading} {name}" for heading, name in zip(headings, names, strict=True)]

        rows: list[Cells] = []
        for row, name in zip(shown, names, strict=True):
            cells = self._cells_from(row)
            rows.append([name, *(_cell(cells[column][key], kind) for column in shown)])
        notes = [note, *self._cut_note(shown, with_accounts)]
        return Section(f"{self._id}-{key}", title, " ".join(notes), [self._name, *headings], rows)


def _cell(number: float | None, kind: Callable[[float], float]) -> float | None:
    return None if number is None else kind(number)


def _in_words(missing: Mapping[str, int]) -> str:
    return listed(f"{count:,} {_REASONS.get(why, why)}" for why, count in missing.items())
