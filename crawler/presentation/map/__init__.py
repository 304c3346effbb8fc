"""A picture of a crawl and its summary, as one HTML file. docs/reference/summary.md describes it."""

from pathlib import Path
from typing import Any

from crawler.presentation.map.scene import compose
from crawler.presentation.pages import PageTemplate, save
from crawler.presentation.summary import summarise
from crawler.presentation.summary.accounts import FollowerCounts
from crawler.presentation.summary.communities import find_communities
from crawler.presentation.summary.sections import sections
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import percent
from crawler.store import open_readonly
from crawler.store.findings import read_findings

_TEMPLATE = PageTemplate(
    "presentation/map/page.html",
    styles=("presentation/map/page.css",),
    scripts=("presentation/map/paint.js", "presentation/map/controls.js"),
)


def write_map(database: Path, out: Path, now: float, *, pseudonymise: bool = False) -> dict[str, Any]:
    """Writes the page to `out`, and returns what was drawn."""
    with open_readonly(database) as db:
        findings = read_findings(db, anonymous=pseudonymise)
        counts = FollowerCounts(findings)
        communities = find_communities(findings)
        summary = summarise(Study(counts, communities, now))
        scene = compose(counts, communities, summary)

    page = _TEMPLATE.render(
        title="A network" if pseudonymise else database.name,
        pseudonymised=pseudonymise,
        now=now,
        scene=scene,
        summary=summary,
        sections=sections(summary),
        percent=percent,
    )
    save(out, page)
    return {
        "nodes": len(scene.data["names"]),
        "edges": len(scene.data["edges"]) // 2,  # the list holds two ends for each
        "shows": scene.caption,
    }
