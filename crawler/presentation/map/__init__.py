"""A picture of a crawl and its summary, as one HTML file. docs/summary.md describes it."""

from pathlib import Path
from typing import Any

from crawler.presentation.map.scene import compose
from crawler.presentation.pages import Page, save
from crawler.presentation.summary import summarise
from crawler.presentation.summary.accounts import Accounts
from crawler.presentation.summary.communities import find_communities
from crawler.presentation.summary.sections import sections
from crawler.presentation.summary.wording import percent
from crawler.store import open_readonly
from crawler.store.findings import read_findings

_PAGE = Page(
    "presentation/map/page.html",
    styles=("presentation/map/page.css",),
    scripts=("presentation/map/paint.js", "presentation/map/controls.js"),
)


def write_map(database: Path, out: Path, now: float, *, pseudonymise: bool = False) -> dict[str, Any]:
    """Returns what was drawn."""
    with open_readonly(database) as db:
        findings = read_findings(db, anonymous=pseudonymise)
        accounts, communities = Accounts(findings), find_communities(findings)
        summary = summarise(accounts, communities, now)
        scene = compose(accounts, communities, summary)
    page = _PAGE.render(
        title="A network" if pseudonymise else database.name,
        pseudonymised=pseudonymise,
        now=now,
        scene=scene,
        summary=summary,
        sections=sections(summary),
        percent=percent,
    )
    save(out, page)
    return {"nodes": len(scene.data["names"]), "edges": len(scene.data["edges"]) // 2, "shows": scene.caption}
