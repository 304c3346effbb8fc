"""A paragraph for a paper's methods section, made from what the database recorded."""

from crawler.presentation.summary.methods.members import who_were_members
from crawler.presentation.summary.methods.results import what_was_found, what_was_left_out
from crawler.presentation.summary.methods.start import how_it_started
from crawler.presentation.summary.methods.work import what_was_done
from crawler.presentation.summary.parts import Sentences, Topic, parts
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts

BIBTEX = """@misc{soundarajan2015maxoutprobe,
  author        = {Soundarajan, Sucheta and Eliassi-Rad, Tina and
                   Gallagher, Brian and Pinar, Ali},
  title         = {{MaxOutProbe}: An Algorithm for Increasing the Size of
                   Partially Observed Networks},
  year          = {2015},
  eprint        = {1511.06463},
  archivePrefix = {arXiv}
}"""


_CAVEAT = "The accounts that a crawl finds are not a random sample of the network."
_OWN_SENTENCES: dict[Topic, Sentences] = {
    Topic.START: how_it_started,
    Topic.MEMBERS: who_were_members,
    Topic.WORK: what_was_done,
    Topic.FINDINGS: what_was_found,
    Topic.LEFT_OUT: what_was_left_out,
}


def methods(study: Study, summary: Facts) -> str:
    """Writes the paragraph, a topic at a time."""
    if not study.runs:
        return " ".join(["No crawl has run on this database.", *what_was_found(study, summary)])

    writers = [_OWN_SENTENCES, *(part.sentences for part in parts())]
    sentences: list[str] = []
    for topic in Topic:
        for writer in writers:
            if topic in writer:
                sentences.extend(writer[topic](study, summary))
    return " ".join([*sentences, _CAVEAT])
