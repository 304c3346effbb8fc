"""A crawl as one workbook, with sheets for its nodes, its edges and its methods."""

import time

from adapters.files.writers.network import OutputNetwork, OutputTable, iso_time
from adapters.files.writers.workbook import Sheet, check_rows
from crawler.presentation.export.choice import Part, is_before_crawl, moment
from crawler.store import Connection
from crawler.store.findings import read_findings
from crawler.store.network import Extract

_TEXT_WIDTH = 120


def check_size(found: Extract, *, changes: bool) -> None:
    """Refuses a graph that is too large for Excel, before any time is spent on writing it."""
    check_rows("nodes", len(found.keys))
    if not changes:
        check_rows("edges", sum(map(len, found.network().batches)))


def graph_sheets(network: OutputNetwork, table: OutputTable, *, changes: bool) -> list[Sheet]:
    """The sheet of nodes, and that of `table`, which holds the edges or the changes."""
    nodes = Sheet("nodes", network.node_table())
    if changes:
        return [nodes, Sheet("changes", table)]
    return [nodes, Sheet("edges", _with_direction(table))]


def methods_sheet(db: Connection, part: Part) -> Sheet:
    """The methods paragraph of the whole crawl, and which part of the crawl the workbook holds."""
    # The summary's libraries are slow to import, and no other format needs them.
    from crawler.presentation.summary import summarise
    from crawler.presentation.summary.accounts import FollowerCounts
    from crawler.presentation.summary.communities import find_communities
    from crawler.presentation.summary.study import Study

    findings = read_findings(db, anonymous=part.get("pseudonymise", False))
    summary = summarise(Study(FollowerCounts(findings), find_communities(findings), time.time()))

    rows = [
        ("methods", summary["methods"]),
        ("this workbook", _contents(db, part)),
        ("bibtex", summary["bibtex"]),
    ]
    table = OutputTable({"item": str, "text": str}, rows, findings.directed)
    return Sheet("methods", table, widths={"text": _TEXT_WIDTH})


def _with_direction(edges: OutputTable) -> OutputTable:
    """Adds the column `type`, from which Gephi and outprobe take the direction."""
    direction = "Directed" if edges.directed else "Undirected"
    rows = ((*row, direction) for row in edges.rows)
    return OutputTable({**edges.columns, "type": str}, rows, edges.directed)


def _contents(db: Connection, part: Part) -> str:
    sentences = []
    if part.get("members_only"):
        sentences.append("It holds only members, and the edges among them.")
    if part.get("explored_only"):
        sentences.append("It holds only accounts whose lists were read to the end.")

    as_of = part.get("as_of")
    if as_of is not None:
        sentences.append(f"It shows the graph as of {iso_time(moment(as_of))}.")
        if is_before_crawl(db, moment(as_of)):
            sentences.append("That is before the crawl, so it holds only surviving follows that have a date.")
    if not sentences:
        sentences.append("It holds the whole crawl.")
    if part.get("pseudonymise"):
        sentences.append("Accounts go by pseudonyms.")
    return " ".join(sentences)
