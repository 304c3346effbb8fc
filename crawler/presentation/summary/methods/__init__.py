"""A paragraph for a paper's methods section, made from what the database recorded."""

from collections.abc import Sequence

from crawler.presentation.summary.methods.members import who_were_members
from crawler.presentation.summary.methods.results import what_changed, what_was_found, what_was_left_out
from crawler.presentation.summary.methods.start import how_it_started
from crawler.presentation.summary.methods.work import what_was_done
from crawler.presentation.summary.wording import Facts
from crawler.settings import Settings
from crawler.store.runs import Origins, PastRun

BIBTEX = """@misc{soundarajan2015maxoutprobe,
  author        = {Soundarajan, Sucheta and Eliassi-Rad, Tina and
                   Gallagher, Brian and Pinar, Ali},
  title         = {{MaxOutProbe}: An Algorithm for Increasing the Size of
                   Partially Observed Networks},
  year          = {2015},
  eprint        = {1511.06463},
  archivePrefix = {arXiv}
}"""


def methods(
    summary: Facts, settings: Settings, runs: Sequence[PastRun], origins: Origins, *, anonymous: bool
) -> str:
    """Writes the paragraph. `settings` are the last run's. If `anonymous`, no file, term or host is named."""
    if not runs:
        return " ".join(["No crawl has run on this database.", *what_was_found(summary)])

    sentences = [
        how_it_started(summary, origins, anonymous=anonymous),
        *who_were_members(settings, runs, origins, directed=summary["directed"], anonymous=anonymous),
        *what_was_done(runs),
        *what_was_found(summary),
        *what_changed(summary),
        *what_was_left_out(summary, settings, origins),
        "The accounts are not a random sample of the network.",
    ]
    return " ".join(sentences)
