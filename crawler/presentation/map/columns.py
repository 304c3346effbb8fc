"""The attributes that a map may show, and the drawn accounts' values of them."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from adapters.errors import BadInput
from adapters.text import printable
from crawler.attributes import Attribute, AttributeValue, Origin
from crawler.presentation.summary.groups.division import COMMUNITY
from crawler.store import open_readonly
from crawler.store.attributes import Attributes, Selection
from crawler.store.findings import Findings, Numbers
from crawler.store.header import read_header

_ORDER = (Origin.TABLE, Origin.PROFILE, Origin.CRAWL)
_LONGEST_NAME = 60


class Wishes(NamedTuple):
    """What the user has asked of a map."""

    colour: str | None
    """The attribute that colours the first view."""
    pseudonymise: bool
    keep: Sequence[str]
    """The user's columns that go with the pseudonyms."""


class DrawnColumn(NamedTuple):
    """An attribute, with a value or None for each account that is drawn."""

    attribute: Attribute
    values: Sequence[AttributeValue]


def check_wishes(database: Path, wishes: Wishes) -> Wishes:
    """Refuses a wish that cannot be met, before any work. It returns each name as its column spells it."""
    if wishes.keep and not wishes.pseudonymise:
        raise BadInput("--keep names a column to keep with --pseudonymise. Without that, all are kept.")

    with open_readonly(database) as db:
        header = read_header(db)
        attributes = Attributes(db, header, Selection())
        if wishes.keep:
            kept = Attributes(db, header, Selection(pseudonymise=True, keep=wishes.keep))
            wishes = wishes._replace(keep=[kept.named(name).name for name in wishes.keep])

    if wishes.colour is None:
        return wishes
    if wishes.colour.strip().casefold() == COMMUNITY:
        return wishes._replace(colour=COMMUNITY)

    attribute = attributes.named(wishes.colour, others=[COMMUNITY])
    if wishes.pseudonymise and attribute.name not in wishes.keep:
        raise _would_identify(attribute)
    return wishes._replace(colour=attribute.name)


def _would_identify(attribute: Attribute) -> BadInput:
    name = printable(attribute.name, _LONGEST_NAME)
    remedy = "Colour by community, or by a column of your own."
    if attribute.origin is Origin.TABLE:
        remedy = f"If its values name nobody, add --keep '{name}'."
    return BadInput(f"--pseudonymise leaves out '{name}', which could identify people. {remedy}")


def read_columns(findings: Findings, drawn: Numbers, wishes: Wishes) -> dict[str, DrawnColumn]:
    """The columns by name, with the user's first. Pseudonyms have only those that are kept."""
    attributes = Attributes(findings.db, findings.header, Selection())
    names = wishes.keep if wishes.pseudonymise else attributes.columns
    shown = sorted(map(attributes.named, names), key=lambda attribute: _ORDER.index(attribute.origin))

    nodes = findings.ids[drawn].tolist()
    columns = {}
    for attribute in shown:
        values = dict(attributes.values(attribute, nodes))
        columns[attribute.name] = DrawnColumn(attribute, [values.get(node) for node in nodes])
    return columns
