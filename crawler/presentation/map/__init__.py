"""A picture of a crawl and its summary, as one HTML file. docs/guides/map.md describes it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from crawler.presentation.map.below import estimate_chart, mixing_tables, other_sections
from crawler.presentation.map.cards import LinkFinder, keys_as_links
from crawler.presentation.map.columns import Wishes, check_wishes
from crawler.presentation.map.scene import compose
from crawler.presentation.outputs import HTML_SUFFIXES, check_output
from crawler.presentation.pages import PageTemplate, save
from crawler.presentation.summary import summarise
from crawler.presentation.summary.accounts import FollowerCounts
from crawler.presentation.summary.communities import find_communities
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import percent
from crawler.store import open_readonly
from crawler.store.findings import read_findings

_SCRIPTS = (
    "text",
    "graph",
    "palette",
    "camera",
    "pens",
    "ties",
    "painter",
    "viewer",
    "pointer",
    "keyboard",
    "matching",
    "search",
    "card",
    "legend",
    "slider",
    "figure",
    "main",
)
_TEMPLATE = PageTemplate(
    "presentation/map/page.html",
    styles=("presentation/map/page.css",),
    scripts=tuple(f"presentation/map/scripts/{name}.js" for name in _SCRIPTS),
)


def write_map(
    database: Path,
    out: Path,
    now: float,
    *,
    colour: str | None = None,
    pseudonymise: bool = False,
    keep: Sequence[str] = (),
    force: bool = False,
    find_links: LinkFinder = keys_as_links,
) -> dict[str, Any]:
    """Writes the page to `out`, and returns what was drawn."""
    check_output(out, [database], HTML_SUFFIXES, force=force)
    wishes = check_wishes(database, Wishes(colour, pseudonymise, keep))

    with open_readonly(database) as db:
        findings = read_findings(db, anonymous=pseudonymise)
        study = Study(FollowerCounts(findings), find_communities(findings), now)
        scene = compose(study, wishes, find_links)

        first_view = scene.colourings[0]
        if colour is not None and first_view.is_comparable:
            study.by = [first_view.name]
        summary = summarise(study)
        mixing = mixing_tables(study, summary, scene.colourings)

    page = _TEMPLATE.render(
        title="A network" if pseudonymise else database.name,
        pseudonymised=pseudonymise,
        now=now,
        scene=scene,
        summary=summary,
        mixing=mixing,
        curve=estimate_chart(summary),
        sections=other_sections(summary, scene.community_names),
        percent=percent,
    )
    save(out, page)
    return {"map": str(out), "nodes": scene.accounts, "edges": scene.edges, "shows": scene.caption}
