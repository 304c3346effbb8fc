"""What the appendix of MaxOutProbe's paper tells of the whole network, from a sample of known design."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from crawler.presentation.summary.accounts import largest
from crawler.presentation.summary.layout import Measure, Section, name_of
from crawler.presentation.summary.parts import SummaryPart, Topic
from crawler.presentation.summary.study import Study
from crawler.presentation.summary.wording import Facts
from crawler.store.estimates import sample_degrees
from crawler.store.rows import SampleRow
from crawler.store.stored import Stored
from crawler.strategies.contract import KnownSample
from crawler.strategies.estimation import chances_in_sample

_ACCOUNTS = 10
_FIGURES = {
    "nodes": "accounts",
    "edges": "linked pairs",
    "triangles": "triangles",
    "wedges": "paths of two steps",
}


def _facts(study: Study) -> Facts:
    """The chances hold for one sample, so with several there is nothing to say."""
    designs = list(filter(None, (run.settings.sampling() for run in study.runs)))
    samples = list(Stored(study.db).rows(SampleRow))
    if not designs or len(samples) != 1:
        return {"known_sample": None}

    design = designs[-1]
    degree = sample_degrees(study.db, study.findings.header)
    figures = _whole_network(samples[0], design, degree)
    highest = _highest_degrees(study, np.array(degree)[study.findings.ids] / design.fraction)
    return {
        "known_sample": {"method": design.method, "fraction": design.fraction, **figures, "degrees": highest}
    }


def _whole_network(sample: SampleRow, design: KnownSample, degree: list[int]) -> Facts:
    """Each count in the sample, over the chance that such a thing gets into it."""
    chances = chances_in_sample(design)
    wedges = sum(each * (each - 1) // 2 for each in degree) / chances.wedge
    figures: Facts = {
        "nodes": None,
        "edges": round(sum(degree) / 2 / chances.edge),
        "triangles": None,
        "wedges": round(wedges),
        "clustering": None,
    }
    if design.method == "node" and sample.explored:
        figures["nodes"] = round(sample.explored / design.fraction)
    if sample.triangles is not None and wedges:
        triangles = sample.triangles / chances.triangle
        figures["triangles"] = round(triangles)
        figures["clustering"] = min(1.0, 3 * triangles / wedges)
    return figures


def _highest_degrees(study: Study, degree: NDArray[np.float64]) -> list[Facts]:
    """Of the accounts that were not read in full, since the others' degrees need no estimate."""
    findings = study.findings
    is_explored = findings.followers.complete & findings.following.complete
    estimated = np.where(is_explored, 0, degree.round()).astype(np.int64)

    accounts = []
    for account in largest(estimated, _ACCOUNTS):
        key, handle = findings.name(account)
        accounts.append({"key": key, "handle": handle, "degree": int(estimated[account])})
    return accounts


def _sections(summary: Facts) -> Iterator[Section]:
    facts = summary["known_sample"]
    if facts is None:
        return
    rows = [[label, facts[key]] for key, label in _FIGURES.items() if facts[key] is not None]
    if facts["clustering"] is not None:
        rows.append(["global clustering", Measure(facts["clustering"])])
    note = "By the appendix of MaxOutProbe's paper, at no cost. It holds if the sample is as declared."
    yield Section("known-sample", "The whole network, from the sample", note, ["", "estimate"], rows)
    yield Section(
        "known-sample-degrees",
        "Highest degrees, from the sample",
        "Among accounts not read in full: their degree in the sample, over its fraction.",
        ["account", "estimate"],
        [[name_of(account), account["degree"]] for account in facts["degrees"]],
    )


def _methods(study: Study, summary: Facts) -> Iterator[str]:
    facts = summary["known_sample"]
    if facts is None or facts["clustering"] is None:
        return
    yield (
        f"From the sample's design we estimate {facts['edges']:,} linked pairs in the whole network, and"
        f" a global clustering coefficient of {Measure(facts['clustering'])}"
        " (Soundarajan et al., 2015, appendix)."
    )


PART = SummaryPart(facts=_facts, sections=_sections, sentences={Topic.FINDINGS: _methods})
